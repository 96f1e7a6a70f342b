/// <reference lib="esnext.disposable" preserve="true" />
import { checkChoice, checkInteger } from '../checks.js';
import type { Clock } from '../clock.js';
import { combineErrors } from '../errors.js';
import { TaskScope, type TaskScopeOptions } from '../task-scope.js';
import { checkKnown, readClock, readLimits, type ClockOptions, type WaitOptions } from './options.js';
import { Line, Waiter } from './waiter.js';

/** Options of a {@link TaskGroup}. */
export interface TaskGroupOptions extends TaskScopeOptions, ClockOptions {}

/** Tasks that succeed or fail together, and are all waited for. */
export class TaskGroup extends TaskScope implements AsyncDisposable {
  readonly #line = new Line<undefined>();
  readonly #clock: Clock;
  readonly #collects: boolean;
  #waking: Promise<void> | undefined;

  constructor(options: TaskGroupOptions = {}) {
    checkKnown('a task group', options, ['signal', 'limit', 'onError', 'clock']);
    if (options.limit !== undefined && options.limit !== Infinity) checkInteger('limit', options.limit, 1, 2 ** 32);
    super(options);
    this.#collects = checkChoice('onError', options.onError ?? 'cancel', ['cancel', 'collect']) === 'collect';
    this.#clock = readClock(options);
  }

  /**
   * Waits for every task, also those added meanwhile. It rejects with the first error, or under `collect` with all.
   * A wait that is aborted or runs out of time leaves the tasks running.
   */
  async wait(options?: WaitOptions): Promise<void> {
    const limits = readLimits('wait', options);
    this.#waking ??= this.idle()?.then(() => {
      this.#waking = undefined;
      this.#line.resolveAll(undefined);
    });
    if (this.#waking) await new Waiter<undefined>().join(this.#line, undefined).wait(limits, this.#clock);
    const error = this.#collects ? combineErrors(this.errors) : this.errors[0];
    if (error) throw error;
  }

  /** Cancels what is left, and waits for it. */
  [Symbol.asyncDispose](): Promise<void> {
    this.cancel();
    return this.wait();
  }
}
