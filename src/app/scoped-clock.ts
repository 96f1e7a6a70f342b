import type { Cancel } from '../abort.js';
import { Clock } from '../clock.js';

/** A view of a clock that knows its own timers, so that none outlives the app. */
export class ScopedClock extends Clock {
  readonly #clock: Clock;
  readonly #pending = new Set<Cancel>();

  constructor(clock: Clock) {
    super();
    this.#clock = clock;
  }

  override now(): number {
    return this.#clock.now();
  }

  override date(): Date {
    return this.#clock.date();
  }

  override at(deadline: number, callback: () => void): Cancel {
    const cancel = this.#clock.at(deadline, () => {
      this.#pending.delete(cancel);
      callback();
    });
    this.#pending.add(cancel);
    return () => {
      if (this.#pending.delete(cancel)) cancel();
    };
  }

  cancelAll(): void {
    for (const cancel of this.#pending) cancel();
    this.#pending.clear();
  }
}
