import type { Clock } from '../../src/index.js';
import type { Countdown, WatchdogBackend } from './backend.js';

/** The simulated countdown, which can be read after the app has closed. */
export interface WatchdogSimulator {
  readonly armed: boolean;
  /** Whether a real one would have reset the machine by now. */
  readonly expired: boolean;
}

/** A countdown that needs no timer, since it is only ever looked at. @internal */
export class SimulatedWatchdog implements WatchdogBackend, WatchdogSimulator {
  readonly #clock: Clock;
  #deadline = Infinity;
  #expiredEarlier = false;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get armed(): boolean {
    return this.#deadline !== Infinity;
  }

  get expired(): boolean {
    return this.#expiredEarlier || this.#clock.now() >= this.#deadline;
  }

  arm(timeoutSeconds: number): Countdown {
    const timeoutMs = timeoutSeconds * 1000;
    const allow = (milliseconds: number): void => {
      this.#expiredEarlier = this.expired;
      this.#deadline = this.#clock.now() + milliseconds;
    };
    allow(timeoutMs);
    // The kernel also feeds it once at a close that does not disarm.
    return { timeoutMs, feed: () => allow(timeoutMs), close: (disarm) => allow(disarm ? Infinity : timeoutMs) };
  }
}
