import { checkFunction } from '../checks.js';
import { Clock } from '../clock.js';
import { GopiError } from '../errors.js';
import { EXCLUSIVE, HeldLock, type Lock, type ReadLock } from './holding.js';
import { checkKnown, readClock, readLimits, type ClockOptions, type WaitOptions } from './options.js';
import { Permits } from './permits.js';

/** Guards a value, which one holder at a time can reach. It is not re-entrant. */
export class Mutex<T = void> {
  readonly #permits: Permits;
  readonly #guarded: { value: T };

  constructor(value: T, options?: ClockOptions);
  constructor(...none: undefined extends T ? [] : [value: T]);
  constructor(value?: T, given?: ClockOptions) {
    if (
      !given &&
      (value as ClockOptions | undefined)?.clock instanceof Clock &&
      Object.keys(value as object).length === 1
    ) {
      throw new GopiError('BadParameter', "A mutex's value comes before its options. Pass (undefined, { clock }).");
    }
    const options = given ?? {};
    checkKnown('a mutex', options, ['clock']);
    this.#permits = new Permits(EXCLUSIVE, readClock(options));
    this.#guarded = { value: value as T };
  }

  /** Waits for the lock. */
  lock(options?: WaitOptions): Promise<Lock<T>> {
    return this.take('lock', EXCLUSIVE, options);
  }

  /** Returns the lock if that takes no wait. */
  tryLock(): Lock<T> | undefined {
    return this.tryTake(EXCLUSIVE);
  }

  /** Holds the lock until `callback` has finished, and returns its result. The options limit only the wait. */
  withLock<R>(callback: (lock: Lock<T>) => R, options?: WaitOptions): Promise<Awaited<R>> {
    return this.hold('withLock', EXCLUSIVE, callback, options);
  }

  /** @internal */
  protected async take(call: string, weight: number, options: WaitOptions | undefined): Promise<Lock<T>> {
    const limits = readLimits(call, options);
    if (!this.#permits.tryTake(weight)) await this.#permits.wait(weight, limits);
    return new HeldLock(this.#permits, weight, this.#guarded);
  }

  /** @internal */
  protected tryTake(weight: number): Lock<T> | undefined {
    return this.#permits.tryTake(weight) ? new HeldLock(this.#permits, weight, this.#guarded) : undefined;
  }

  /** @internal */
  protected async hold<R>(
    call: string,
    weight: number,
    callback: (lock: Lock<T>) => R,
    options: WaitOptions | undefined,
  ): Promise<Awaited<R>> {
    checkFunction('The callback', callback);
    const lock = await this.take(call, weight, options);
    try {
      return await callback(lock);
    } finally {
      lock.release();
    }
  }
}

/** A mutex that readers can share. A reader waits behind a writer that came first, so neither starves. */
export class RWMutex<T = void> extends Mutex<T> {
  /** Waits for a lock that only other readers can hold too. */
  readLock(options?: WaitOptions): Promise<ReadLock<T>> {
    return this.take('readLock', 1, options);
  }

  /** Returns a read lock if that takes no wait. */
  tryReadLock(): ReadLock<T> | undefined {
    return this.tryTake(1);
  }

  /** Holds a read lock until `callback` has finished, and returns its result. The options limit only the wait. */
  withReadLock<R>(callback: (lock: ReadLock<T>) => R, options?: WaitOptions): Promise<Awaited<R>> {
    return this.hold('withReadLock', 1, callback, options);
  }
}
