import type { Clock } from '../clock.js';
import type { Limits } from './options.js';
import { Line, Waiter } from './waiter.js';

/** A count that is handed out strictly in order: what locks and semaphores are made of. */
export class Permits {
  readonly #line = new Line<undefined, number>();
  readonly #clock: Clock;
  #available: number;

  constructor(size: number, clock: Clock) {
    this.#available = size;
    this.#clock = clock;
  }

  get available(): number {
    return this.#available;
  }

  /** Takes `weight` if that passes nobody. */
  tryTake(weight: number): boolean {
    if (weight > this.#available || this.#line.size > 0) return false;
    this.#available -= weight;
    return true;
  }

  /** Waits for `weight`, after `tryTake` has failed. */
  wait(weight: number, limits: Limits): Promise<undefined> {
    return new Waiter<undefined>().join(this.#line, weight).wait(limits, this.#clock, this.#serve);
  }

  give(weight: number): void {
    this.#available += weight;
    this.#serve();
  }

  readonly #serve = (): void => {
    for (let place = this.#line.first(); place && place.detail <= this.#available; place = this.#line.first()) {
      this.#available -= place.detail;
      place.waiter.resolve(undefined);
    }
  };
}
