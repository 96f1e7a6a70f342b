import { checkFunction } from '../checks.js';
import type { Clock } from '../clock.js';
import { GopiError } from '../errors.js';
import { checkKnown, readClock, readLimits, type ClockOptions, type WaitOptions } from './options.js';
import { Line, Waiter } from './waiter.js';

type Test = () => unknown;

const always: Test = () => true;

/** Wakes those who wait for a change. A notice that finds no waiter is not kept. */
export class Condition {
  readonly #line = new Line<unknown, Test>();
  readonly #clock: Clock;
  #notifying = false;

  constructor(options: ClockOptions = {}) {
    checkKnown('a condition', options, ['clock']);
    this.#clock = readClock(options);
  }

  /** Waits for the next notice. */
  async wait(options?: WaitOptions): Promise<void> {
    const limits = readLimits('wait', options);
    await new Waiter<unknown>().join(this.#line, always).wait(limits, this.#clock);
  }

  /** Calls `test` now and inside each notice, until it returns something truthy, and returns that. */
  async waitFor<T>(test: () => T | false | null | undefined, options?: WaitOptions): Promise<T> {
    checkFunction('The test', test);
    const limits = readLimits('waitFor', options);
    const result = runTest(test) || (await new Waiter<unknown>().join(this.#line, test).wait(limits, this.#clock));
    return result as T;
  }

  /** Wakes the first waiter whose test passes, and tells whether there was one. */
  notifyOne(): boolean {
    return this.#notify(1) === 1;
  }

  /** Wakes every waiter whose test passes, and returns their number. */
  notifyAll(): number {
    return this.#notify(Infinity);
  }

  #notify(most: number): number {
    if (this.#notifying) throw new GopiError('OutOfOrder', 'A test cannot notify its own condition. Notify after it.');
    this.#notifying = true;
    let woken = 0;
    for (let place = this.#line.first(); place && woken < most;) {
      const { waiter, detail: test } = place;
      let { behind } = place;
      try {
        const result = !waiter.rejectIfAborted() && runTest(test);
        if (result && waiter.waiting) {
          waiter.resolve(result);
          woken++;
        }
      } catch (error) {
        waiter.reject(error);
      }
      // A test can abort other waiters, and one that has left no longer leads to the rest.
      if (behind && !behind.waiter.waiting) behind = this.#line.first();
      place = behind;
    }
    this.#notifying = false;
    return woken;
  }
}

function runTest(test: Test): unknown {
  const result = test();
  if (!(result instanceof Promise)) return result;
  throw new GopiError('BadParameter', 'The test returned a promise, which would always pass. Make it synchronous.');
}
