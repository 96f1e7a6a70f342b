import { abortBecause } from '../abort.js';
import { checkFunction, checkInteger } from '../checks.js';
import type { Clock } from '../clock.js';
import { parseDelay, type Duration } from '../duration.js';
import { GopiError } from '../errors.js';
import { checkKnown, MAX_CAPACITY, readClock, readLimits, type ClockOptions, type WaitOptions } from './options.js';
import type { TaskContext } from '../task-scope.js';
import { Line, Waiter } from './waiter.js';

/** Options of a {@link OncePerKey}. */
export interface OncePerKeyOptions extends ClockOptions {
  /** How long a result is kept. The default is for ever. With 0, only calls that overlap share one. */
  readonly keepFor?: Duration | undefined;
  /** How many keys it holds before it refuses new ones, up to 2²⁴. The default is 4,096. */
  readonly capacity?: number | undefined;
}

interface Run<V> {
  readonly callers: Line<V>;
  controller: AbortController;
}

/** Runs a task once for each key, and shares the result. A failure is shared too, but not kept. */
export class OncePerKey<K, V> {
  readonly #runs = new Map<K, Run<V>>();
  /** In the order of expiry, since all are kept equally long. */
  readonly #kept = new Map<K, { readonly value: V; readonly until: number }>();
  readonly #task: (key: K, context: TaskContext) => V | PromiseLike<V>;
  readonly #keepFor: number;
  readonly #capacity: number;
  readonly #clock: Clock;

  /** The task's signal aborts when every caller has given up. */
  constructor(task: (key: K, context: TaskContext) => V | PromiseLike<V>, options: OncePerKeyOptions = {}) {
    checkFunction('The task', task);
    checkKnown('a once-per-key', options, ['keepFor', 'capacity', 'clock']);
    const { keepFor = Infinity, capacity = 4096 } = options;
    this.#task = task;
    this.#keepFor = parseDelay(keepFor, 'keepFor');
    this.#capacity = checkInteger('capacity', capacity, 1, MAX_CAPACITY);
    this.#clock = readClock(options);
  }

  /** Returns the kept result, or waits for the run in progress, or starts one. */
  async get(key: K, options?: WaitOptions): Promise<V> {
    const limits = readLimits('get', options);
    const kept = this.#lookUp(key);
    if (kept) return kept.value;
    const current = this.#runs.get(key);
    const run = current ?? this.#addRun(key);
    const result = new Waiter<V>().join(run.callers, undefined).wait(limits, this.#clock, () => {
      if (!run.callers.first()) abortBecause(run.controller, 'Every caller has given up');
    });
    if (!current) void this.#execute(key, run);
    return await result;
  }

  /** Returns the kept result, if there is one, and starts nothing. */
  tryGet(key: K): V | undefined {
    return this.#lookUp(key)?.value;
  }

  /** Makes the next `get` start afresh. A run in progress still answers its own callers. */
  forget(key: K): void {
    this.#kept.delete(key);
    this.#runs.delete(key);
  }

  #lookUp(key: K): { readonly value: V } | undefined {
    const kept = this.#kept.get(key);
    if (!kept || kept.until === Infinity || kept.until > this.#clock.now()) return kept;
    this.#kept.delete(key);
    return undefined;
  }

  #addRun(key: K): Run<V> {
    const isFull = (): boolean => this.#kept.size + this.#runs.size >= this.#capacity;
    if (isFull()) for (const old of this.#kept.keys()) if (this.#lookUp(old)) break;
    // Dropping a result to make room would run its task a second time.
    if (isFull()) {
      const advice = 'Forget some, set keepFor, or raise the capacity.';
      throw new GopiError('Busy', `This once-per-key holds ${this.#capacity} keys already. ${advice}`);
    }
    const run = { callers: new Line<V>(), controller: new AbortController() };
    this.#runs.set(key, run);
    return run;
  }

  async #execute(key: K, run: Run<V>): Promise<void> {
    const task = this.#task;
    const { signal } = run.controller;
    try {
      const value = await task(key, { signal });
      if (this.#retire(key, run) && this.#keepFor > 0) {
        this.#kept.set(key, { value, until: this.#clock.now() + this.#keepFor });
      }
      run.callers.resolveAll(value);
    } catch (error) {
      // Callers who came after the others gave up did not ask for that abort, so they get a run of their own.
      if (signal.aborted && run.callers.first()) {
        run.controller = new AbortController();
        void this.#execute(key, run);
        return;
      }
      this.#retire(key, run);
      run.callers.rejectAll(error);
    }
  }

  /** Returns false for a run that was forgotten. */
  #retire(key: K, run: Run<V>): boolean {
    return this.#runs.get(key) === run && this.#runs.delete(key);
  }
}
