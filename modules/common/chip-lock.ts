import { Queue } from '../../src/internal.js';

interface Turn {
  readonly exclusive: boolean;
  readonly start: () => void;
}

/** Lets single calls to a chip overlap and gives an exclusive sequence the chip alone, first come first served. */
export class ChipLock {
  /** Whether a sequence has the chip, or only waits for earlier calls to end. */
  reserved = false;
  readonly #waiting = new Queue<Turn>();
  #calls = 0;
  #startSequence: (() => void) | undefined;

  /** Calls `start` when it is the caller's turn. The caller then ends it with `leave`. */
  enter(exclusive: boolean, start: () => void): void {
    if (this.reserved || this.#waiting.size > 0) this.#waiting.push({ exclusive, start });
    else this.#admit(exclusive, start);
  }

  leave(exclusive: boolean): void {
    if (exclusive) {
      this.reserved = false;
      this.#admitWaiting();
    } else if (--this.#calls === 0) {
      const start = this.#startSequence;
      this.#startSequence = undefined;
      start?.();
    }
  }

  #admitWaiting(): void {
    while (!this.reserved && this.#waiting.size > 0) {
      const { exclusive, start } = this.#waiting.shift();
      this.#admit(exclusive, start);
    }
  }

  #admit(exclusive: boolean, start: () => void): void {
    if (exclusive) this.reserved = true;
    else this.#calls++;
    if (exclusive && this.#calls > 0) this.#startSequence = start;
    else start();
  }
}
