import { checkInteger } from '../checks.js';
import type { Clock } from '../clock.js';
import { GopiError } from '../errors.js';
import { checkKnown, readClock, readLimits, type ClockOptions, type WaitOptions } from './options.js';
import { Line, Waiter } from './waiter.js';

/** Counts unfinished work that has no promise to wait for, such as work that ends in a callback. */
export class WaitGroup {
  readonly #line = new Line<undefined>();
  readonly #clock: Clock;
  #count = 0;

  constructor(options: ClockOptions = {}) {
    checkKnown('a wait group', options, ['clock']);
    this.#clock = readClock(options);
  }

  /** How much work is unfinished. */
  get count(): number {
    return this.#count;
  }

  /** Raises the count. */
  add(count = 1): void {
    this.#count += checkInteger('The count to add', count, 0, Number.MAX_SAFE_INTEGER - this.#count);
  }

  /** Lowers the count by one. */
  done(): void {
    if (this.#count === 0) throw new GopiError('OutOfOrder', 'done() has no work to finish. Call add() first.');
    if (--this.#count === 0) this.#line.resolveAll(undefined);
  }

  /** Waits until the count is zero. */
  async wait(options?: WaitOptions): Promise<void> {
    const limits = readLimits('wait', options);
    if (this.#count > 0) await new Waiter<undefined>().join(this.#line, undefined).wait(limits, this.#clock);
  }
}
