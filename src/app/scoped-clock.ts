import type { Cancel } from '../abort.js';
import { Clock } from '../clock.js';
import { parseDelay, type Duration } from '../duration.js';

/** Keeps an app's timers in step with a recording of it. */
export interface Pacer {
  /** Called before each timer's callback. */
  timerFired(): void;
  /** Returns how long a wait of `delay` from now should be. */
  stretch(delay: number): number;
}

/** A view of a clock that knows its own timers, so that none outlives the app. */
export class ScopedClock extends Clock {
  /** The clock beneath, whose timers are not the app's. */
  readonly base: Clock;
  pacer: Pacer | undefined;
  /** Takes the jitter out of restarts, so that a run can be repeated. */
  isRepeatable = false;
  readonly #pending = new Set<Cancel>();

  constructor(clock: Clock) {
    super();
    this.base = clock;
  }

  override now(): number {
    return this.base.now();
  }

  override date(): Date {
    return this.base.date();
  }

  override at(deadline: number, callback: () => void): Cancel {
    const cancel = this.base.at(deadline, () => {
      this.#pending.delete(cancel);
      this.pacer?.timerFired();
      callback();
    });
    this.#pending.add(cancel);
    return () => {
      if (this.#pending.delete(cancel)) cancel();
    };
  }

  override after(delay: Duration, callback: () => void): Cancel {
    return super.after(this.pacer ? this.pacer.stretch(parseDelay(delay, 'A delay')) : delay, callback);
  }

  cancelAll(): void {
    for (const cancel of this.#pending) cancel();
    this.#pending.clear();
  }
}

/** The source of chance for the waits of an app's restarts. */
export function chanceOn(clock: Clock): () => number {
  return () => (clock instanceof ScopedClock && clock.isRepeatable ? 0 : Math.random());
}
