import { noop, onAbort, type Cancel } from '../abort.js';
import type { Clock } from '../clock.js';
import { GopiError } from '../errors.js';
import { timedOut, type Limits } from './options.js';

const MAX_WAITERS = 2 ** 20;

/** A waiter's place in one line. A select has one in several. */
export interface Place<Result, Detail> {
  readonly waiter: Waiter<Result>;
  readonly detail: Detail;
  readonly line: Line<Result, Detail>;
  readonly sibling: Place<Result, unknown> | undefined;
  before: Place<Result, Detail> | undefined;
  behind: Place<Result, Detail> | undefined;
}

/**
 * One wait. It leaves its lines in the same step in which it settles, so whatever it is given it also returns, and
 * once it has given up nothing can be given to it.
 */
export class Waiter<Result> {
  #lastPlace: Place<Result, unknown> | undefined;
  #signal: AbortSignal | undefined;
  #resolve: (result: Result) => void = noop;
  #reject: (error: unknown) => void = noop;
  #stopListening: Cancel = noop;
  #stopTimer: Cancel = noop;

  /** False once it has settled. */
  get waiting(): boolean {
    return this.#lastPlace !== undefined;
  }

  /** Goes to the back of a line. If that is full, it leaves all its lines and throws. */
  join<Detail>(line: Line<Result, Detail>, detail: Detail): this {
    if (line.size === MAX_WAITERS) {
      this.#leave();
      throw new GopiError('Busy', `${MAX_WAITERS} calls are waiting already. Await each before making more.`);
    }
    const place = { waiter: this, detail, line, sibling: this.#lastPlace, before: undefined, behind: undefined };
    line.add(place);
    this.#lastPlace = place;
    return this;
  }

  /** Starts the wait. `onGiveUp` runs after an abort or a timeout, which can clear the way for those behind. */
  wait(limits: Limits, clock: Clock, onGiveUp: () => void = noop): Promise<Result> {
    const promise = new Promise<Result>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    if (limits.signal !== undefined || limits.timeout !== Infinity) this.#arm(limits, clock, onGiveUp);
    return promise;
  }

  resolve(result: Result): void {
    this.#leave();
    this.#resolve(result);
  }

  reject(error: unknown): void {
    this.#leave();
    this.#reject(error);
  }

  /** A signal tells its listeners one by one, so an earlier one can act while this waiter has yet to hear. */
  rejectIfAborted(): boolean {
    if (this.#signal?.aborted !== true) return false;
    this.reject(this.#signal.reason);
    return true;
  }

  #arm(limits: Limits, clock: Clock, onGiveUp: () => void): void {
    const { signal, timeout } = limits;
    const giveUp = (error: unknown): void => {
      this.reject(error);
      onGiveUp();
    };
    this.#signal = signal;
    if (timeout !== Infinity) this.#stopTimer = clock.after(timeout, () => giveUp(timedOut(limits)));
    if (signal) this.#stopListening = onAbort(signal, () => giveUp(signal.reason));
  }

  #leave(): void {
    for (let place = this.#lastPlace; place; place = place.sibling) place.line.remove(place);
    this.#lastPlace = undefined;
    this.#stopListening();
    this.#stopTimer();
  }
}

/** Waiters in the order of their arrival. The links let any of them leave in constant time. */
export class Line<Result, Detail = undefined> {
  #front: Place<Result, Detail> | undefined;
  #back: Place<Result, Detail> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  /** Returns the first place whose waiter has not aborted. */
  first(): Place<Result, Detail> | undefined {
    while (this.#front?.waiter.rejectIfAborted());
    return this.#front;
  }

  resolveAll(result: Result): void {
    for (let place = this.first(); place; place = this.first()) place.waiter.resolve(result);
  }

  rejectAll(error: unknown): void {
    for (let place = this.first(); place; place = this.first()) place.waiter.reject(error);
  }

  add(place: Place<Result, Detail>): void {
    place.before = this.#back;
    if (this.#back) this.#back.behind = place;
    else this.#front = place;
    this.#back = place;
    this.#size++;
  }

  remove(place: Place<Result, Detail>): void {
    const { before, behind } = place;
    if (before) before.behind = behind;
    else this.#front = behind;
    if (behind) behind.before = before;
    else this.#back = before;
    place.before = place.behind = undefined;
    this.#size--;
  }
}
