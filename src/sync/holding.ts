/// <reference lib="esnext.disposable" preserve="true" />
import { GopiError } from '../errors.js';
import type { Permits } from './permits.js';

/** A share of a semaphore, held until it is released or its `using` block ends. */
export interface Permit extends Disposable {
  /** Gives it back. A second call does nothing. */
  release(): void;
}

/** A lock that others may hold too. Its value can be read until it is released. */
export interface ReadLock<T> extends Permit {
  readonly value: T;
}

/** A lock held alone. Its value can be read and replaced until it is released. */
export interface Lock<T> extends Permit {
  value: T;
}

/** @internal */
export class HeldPermit implements Permit {
  #permits: Permits | undefined;
  readonly #weight: number;

  constructor(permits: Permits, weight: number) {
    this.#permits = permits;
    this.#weight = weight;
  }

  release(): void {
    const permits = this.#permits;
    this.#permits = undefined;
    permits?.give(this.#weight);
  }

  [Symbol.dispose](): void {
    this.release();
  }

  protected checkHeld(): void {
    if (!this.#permits) throw new GopiError('OutOfOrder', 'This lock is released. Lock again to use the value.');
  }
}

/** The weight of a write lock, which leaves no room for a reader, whose weight is one. @internal */
export const EXCLUSIVE = 2 ** 30 - 1;

/** @internal */
export class HeldLock<T> extends HeldPermit implements Lock<T> {
  readonly #guarded: { value: T };
  readonly #exclusive: boolean;

  constructor(permits: Permits, weight: number, guarded: { value: T }) {
    super(permits, weight);
    this.#guarded = guarded;
    this.#exclusive = weight === EXCLUSIVE;
  }

  get value(): T {
    this.checkHeld();
    return this.#guarded.value;
  }

  set value(value: T) {
    this.checkHeld();
    if (!this.#exclusive) throw new GopiError('OutOfOrder', 'A read lock cannot replace the value. Use lock().');
    this.#guarded.value = value;
  }
}
