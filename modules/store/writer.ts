import { GopiError, type Cancel, type Clock, type Health } from '../../src/index.js';
import { noop, toError } from '../../src/internal.js';

// Lets a burst of updates share a write.
const SETTLE_MS = 100;
const FAILING = 'failing-writes';

/** What a {@link Writer} writes to. */
export interface Destination {
  readonly path: string;
  /** Resolves once the text would outlast a power cut. Calls do not overlap. */
  write(text: string): Promise<void>;
  /** Writes at once. A `write` in progress cannot undo it. */
  writeLast(text: string): void;
  close(): void;
}

interface WriterOptions {
  readonly clock: Clock;
  readonly period: number;
  readonly health: Health;
}

/** Decides when to write: one write at a time, one a period unless flushed, and no timer while all is written. */
export class Writer {
  readonly path: string;
  readonly #destination: Destination;
  readonly #snapshot: () => string;
  readonly #options: WriterOptions;
  #changes = 0;
  #written = 0;
  #nextWrite = -Infinity;
  #cancelTimer: Cancel | undefined;
  #attempt: { readonly changes: number; readonly done: Promise<void> } | undefined;
  #stopped = false;

  constructor(destination: Destination, snapshot: () => string, options: WriterOptions) {
    this.path = destination.path;
    this.#destination = destination;
    this.#snapshot = snapshot;
    this.#options = options;
  }

  changed(): void {
    this.#changes++;
    this.#schedule();
  }

  /** Resolves once every change made before the call is written. Callers that wait together share a write. */
  async flush(): Promise<void> {
    const wanted = this.#changes;
    while (this.#written < wanted) {
      if (this.#stopped)
        throw new GopiError('OutOfOrder', `${this.path}: closed before its last changes were written.`);
      const { changes, done } = (this.#attempt ??= { changes: this.#changes, done: this.#write() });
      await done.catch((error: unknown) => {
        // The failure of an earlier write says nothing of these changes.
        if (changes >= wanted && this.#written < wanted) throw error;
      });
    }
  }

  /** Writes what is left without waiting for anything, and stops. */
  halt(): void {
    try {
      if (this.#stopped || this.#written === this.#changes) return;
      this.#destination.writeLast(this.#snapshot());
      this.#written = this.#changes;
    } finally {
      this.stop();
    }
  }

  /** Gives up the destination. */
  stop(): void {
    this.#stopped = true;
    this.#unschedule();
    this.#destination.close();
  }

  async #write(): Promise<void> {
    const { clock, period, health } = this.#options;
    const changes = this.#changes;
    this.#unschedule();
    this.#nextWrite = clock.now() + period;
    try {
      await this.#destination.write(this.#snapshot());
      this.#written = Math.max(this.#written, changes);
      health.resolve(FAILING);
    } catch (error) {
      const message = `${toError(error).message} Changes are held in memory until a write succeeds.`;
      // Not an error, for which the watchdog would reset the machine again and again, and lose what is in memory.
      if (!this.#stopped) health.raise(FAILING, 'warning', message);
      throw error;
    } finally {
      this.#attempt = undefined;
      this.#schedule();
    }
  }

  #schedule(): void {
    if (this.#stopped || this.#attempt || this.#cancelTimer || this.#written === this.#changes) return;
    const { clock } = this.#options;
    this.#cancelTimer = clock.at(Math.max(clock.now() + SETTLE_MS, this.#nextWrite), () => {
      this.flush().catch(noop); // The write reports its own failure.
    });
  }

  #unschedule(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }
}
