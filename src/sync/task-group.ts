/// <reference lib="esnext.disposable" preserve="true" />
import { noop } from '../abort.js';
import { checkChoice, checkInteger, checkSignal } from '../checks.js';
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
  readonly #parent: AbortSignal | undefined;
  #waking: Promise<void> | undefined;
  #reported = false;

  constructor(options: TaskGroupOptions = {}) {
    checkKnown('a task group', options, ['signal', 'limit', 'onError', 'clock']);
    if (options.limit !== undefined && options.limit !== Infinity) checkInteger('limit', options.limit, 1, 2 ** 32);
    checkSignal('signal', options.signal);
    super(options);
    this.#parent = options.signal;
    this.#collects = checkChoice('onError', options.onError ?? 'cancel', ['cancel', 'collect']) === 'collect';
    this.#clock = readClock(options);
  }

  /**
   * Waits for every task, also those added meanwhile. It rejects with the first error, or under `collect` with all.
   * If the group's own signal cut a task short, it rejects with that signal's reason.
   * A wait that is aborted or runs out of time leaves the tasks running.
   */
  async wait(options?: WaitOptions): Promise<void> {
    const limits = readLimits('wait', options);
    const deadline = this.#clock.now() + limits.timeout;
    // Whoever awaited the last task may have started another before this wakes.
    for (let timeout = limits.timeout; this.#watchForIdle(); timeout = Math.max(0, deadline - this.#clock.now())) {
      await new Waiter<undefined>().join(this.#line, undefined).wait({ ...limits, timeout }, this.#clock);
    }
    const error = this.#collects ? combineErrors(this.errors) : this.errors[0];
    const cutShort = this.interrupted && this.#parent?.aborted === true && this.signal.reason === this.#parent.reason;
    this.#reported = error !== undefined || cutShort;
    if (error) throw error;
    if (cutShort) this.signal.throwIfAborted();
  }

  /** Cancels what is left, and waits for it. It throws a failure only if no `wait` has. */
  async [Symbol.asyncDispose](): Promise<void> {
    const reported = this.#reported;
    this.cancel();
    await (reported ? this.wait().catch(noop) : this.wait());
  }

  /** Returns false if no task is left. */
  #watchForIdle(): boolean {
    this.#waking ??= this.idle()?.then(async () => {
      // A next tick comes after every promise reaction that is due, however long their chain.
      await new Promise((resolve) => process.nextTick(resolve));
      this.#waking = undefined;
      this.#line.resolveAll(undefined);
    });
    return this.#waking !== undefined;
  }
}
