import { AsyncLocalStorage } from 'node:async_hooks';
import { GopiError } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import type { BusQueue } from './bus-queue.js';
import { ChipLock } from './chip-lock.js';

/** An exclusive sequence, with the one that it runs inside. */
interface Sequence {
  lock: ChipLock | undefined;
  readonly outer: Sequence | undefined;
}

// Follows a sequence across its awaits. It slows every promise, so it is on only while one runs.
const currentSequence = new AsyncLocalStorage<Sequence>();
let sequenceCount = 0;

function isInside(sequence: Sequence | undefined, lock: ChipLock): boolean {
  return sequence !== undefined && (sequence.lock === lock || isInside(sequence.outer, lock));
}

/** One user's way to a chip on a bus: what I2C and SPI devices have in common. */
export class ChipHandle<Request> {
  /** Such as `I2C 0x76 on bus 1`. */
  readonly name: string;
  readonly #queue: BusQueue<Request>;
  readonly #lock: ChipLock;
  readonly #retries: number;
  readonly #release: () => void;
  #unfinished = 0;
  #closing: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;

  constructor(name: string, queue: BusQueue<Request>, lock: ChipLock, retries: number, release: () => void) {
    this.name = name;
    this.#queue = queue;
    this.#lock = lock;
    this.#retries = retries;
    this.#release = release;
  }

  /** Queues requests that no others come between. */
  run(requests: Iterable<Request>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#begin();
      const done = (error?: Error): void => {
        if (error) reject(error);
        else resolve();
        this.#end(false);
      };
      const job = { requests: requests[Symbol.iterator](), retries: this.#retries, done };
      this.#lock.enter(false, () => this.#queue.add(job));
    });
  }

  runSync(request: Request): void {
    if (this.#closing || this.#lock.reserved) throw this.#syncError();
    this.#queue.runSync(request, this.#retries);
  }

  runAllSync(requests: Iterable<Request>): void {
    if (this.#closing || this.#lock.reserved) throw this.#syncError();
    this.#queue.runAllSync(requests, this.#retries);
  }

  /** Runs `sequence` with a handle of its own, while every other handle on the chip waits. */
  async exclusive<T>(sequence: (handle: ChipHandle<Request>) => T | PromiseLike<T>): Promise<T> {
    this.#begin();
    await new Promise<void>((start) => this.#lock.enter(true, start));
    const inner = new ChipHandle(this.name, this.#queue, new ChipLock(), this.#retries, noop);
    const own: Sequence = { lock: this.#lock, outer: currentSequence.getStore() };
    sequenceCount++;
    try {
      return await currentSequence.run(own, sequence, inner);
    } finally {
      own.lock = undefined;
      if (--sequenceCount === 0) currentSequence.disable();
      await inner.close();
      this.#end(true);
    }
  }

  /** Refuses new calls, and lets go of the chip once the earlier ones have ended. */
  close(): Promise<void> {
    return (this.#closing ??= new Promise((resolve) => {
      this.#onIdle = () => {
        this.#release();
        resolve();
      };
      if (this.#unfinished === 0) this.#onIdle();
    }));
  }

  /** Blocks until the earlier calls have ended, but for those that wait for an exclusive sequence. */
  finishSync(): void {
    if (this.#unfinished > 0) this.#queue.drain();
  }

  #begin(): void {
    if (this.#closing) throw this.#closedError();
    if (this.#lock.reserved && isInside(currentSequence.getStore(), this.#lock)) {
      const problem = `A call to ${this.name} would wait forever for the exclusive sequence that made it.`;
      throw new GopiError('OutOfOrder', `${problem} Use the device that the sequence is given.`);
    }
    this.#queue.admit();
    this.#unfinished++;
  }

  #end(exclusive: boolean): void {
    this.#queue.dismiss();
    this.#lock.leave(exclusive);
    if (--this.#unfinished === 0) this.#onIdle?.();
  }

  #syncError(): GopiError {
    if (this.#closing) return this.#closedError();
    const advice = 'Use the promise form, or inside the sequence the device that it was given.';
    return new GopiError('Busy', `${this.name} is in an exclusive sequence, which a Sync call cannot await. ${advice}`);
  }

  #closedError(): GopiError {
    const advice = 'Make calls before it is closed, and before its exclusive sequence or the app ends.';
    return new GopiError('OutOfOrder', `This handle on ${this.name} is closed. ${advice}`);
  }
}
