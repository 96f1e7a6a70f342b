import { checkFunction, checkInteger } from '../checks.js';
import { HeldPermit, type Permit } from './holding.js';
import { checkKnown, readClock, readLimits, WAIT_OPTIONS, type ClockOptions, type WaitOptions } from './options.js';
import { Permits } from './permits.js';

/** Options of a wait for a {@link Semaphore}. */
export interface AcquireOptions extends WaitOptions {
  /** How much to take. The default is 1. */
  readonly weight?: number | undefined;
}

const ACQUIRE_OPTIONS = [...WAIT_OPTIONS, 'weight'];

/** Shares out a fixed amount. A light request waits behind a heavy one that came first, so that none starves. */
export class Semaphore {
  readonly #permits: Permits;
  readonly #size: number;

  constructor(size: number, options: ClockOptions = {}) {
    checkKnown('a semaphore', options, ['clock']);
    this.#size = checkInteger("A semaphore's size", size, 1, Number.MAX_SAFE_INTEGER);
    this.#permits = new Permits(size, readClock(options));
  }

  /** How much nobody holds. */
  get available(): number {
    return this.#permits.available;
  }

  /** Waits for a permit. */
  acquire(options?: AcquireOptions): Promise<Permit> {
    return this.#take('acquire', options);
  }

  /** Returns a permit if that takes no wait. */
  tryAcquire(options: Pick<AcquireOptions, 'weight'> = {}): Permit | undefined {
    checkKnown('tryAcquire', options, ['weight']);
    const weight = this.#weigh(options);
    return this.#permits.tryTake(weight) ? new HeldPermit(this.#permits, weight) : undefined;
  }

  /** Holds a permit until `callback` has finished, and returns its result. The options limit only the wait. */
  async withPermit<R>(callback: () => R, options?: AcquireOptions): Promise<Awaited<R>> {
    checkFunction('The callback', callback);
    const permit = await this.#take('withPermit', options);
    try {
      return await callback();
    } finally {
      permit.release();
    }
  }

  async #take(call: string, options: AcquireOptions | undefined): Promise<Permit> {
    const limits = readLimits(call, options, ACQUIRE_OPTIONS);
    const weight = this.#weigh(options);
    if (!this.#permits.tryTake(weight)) await this.#permits.wait(weight, limits);
    return new HeldPermit(this.#permits, weight);
  }

  #weigh(options: AcquireOptions | undefined): number {
    return options?.weight === undefined ? 1 : checkInteger('weight', options.weight, 1, this.#size);
  }
}
