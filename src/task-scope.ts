import { abortBecause, noop, onAbort, type AbortOptions, type Cancel } from './abort.js';
import { checkFunction } from './checks.js';
import { GopiError, isAbortOf, toError } from './errors.js';
import { Queue } from './queue.js';

/** What every task is given. */
export interface TaskContext {
  /** Aborts when the task should end. */
  readonly signal: AbortSignal;
}

/** How a set of tasks runs. The signal cancels it. */
export interface TaskScopeOptions extends AbortOptions {
  /** How many tasks run at once. The others wait, in order. The default is no limit. */
  readonly limit?: number | undefined;
  /** With `cancel`, the default, a failure cancels the rest. With `collect` they go on, and `wait` reports every error. */
  readonly onError?: 'cancel' | 'collect' | undefined;
}

const MAX_ERRORS = 10_000;
const MAX_WAITING = 2 ** 20;

/** Tasks that share a signal and are all waited for: the one mechanism beneath tasks, workers, jobs and `TaskGroup`. */
export class TaskScope {
  /** The failures so far, in order. @internal */
  readonly errors: Error[] = [];
  /** Whether an abort has cut a task short, or kept it from starting. @internal */
  interrupted = false;
  readonly #controller = new AbortController();
  readonly #options: TaskScopeOptions;
  readonly #running = new Set<{ readonly name: string }>();
  readonly #waiting = new Queue<() => void>();
  #idleWaiters: (() => void)[] = [];
  /** Set while the group listens to its parent's signal, which is only while it has work. */
  #unlink: Cancel | undefined;

  constructor(options: TaskScopeOptions = {}) {
    this.#options = options;
  }

  /** The signal that the tasks get. */
  get signal(): AbortSignal {
    if (this.#options.signal?.aborted) this.#controller.abort(this.#options.signal.reason);
    return this.#controller.signal;
  }

  /** The names of the tasks that are running. */
  get running(): string[] {
    return Array.from(this.#running, ({ name }) => name);
  }

  /**
   * Starts a task, or queues it at the limit. Once the group is cancelled no more start.
   * The promise has the task's own outcome, and can be ignored.
   */
  run<T>(task: (context: TaskContext) => T, name?: string): Promise<Awaited<T>> {
    checkFunction('A task', task);
    if (this.#waiting.size === MAX_WAITING) {
      throw new GopiError(
        'Busy',
        `${MAX_WAITING} tasks are waiting already. Use a pool, which takes items as it has room.`,
      );
    }
    const outcome = new Promise<Awaited<T>>((resolve) => {
      const start = (): void => resolve(this.#execute(task, name ?? (task.name || 'task')));
      if (this.#running.size < (this.#options.limit ?? Infinity) && this.#waiting.size === 0) start();
      else this.#waiting.push(start);
    });
    outcome.catch(noop);
    return outcome;
  }

  /** Aborts the tasks' signal. That is no failure. */
  cancel(): void {
    this.abort('The tasks were cancelled');
  }

  /** Takes a sentence, or another signal's reason. @internal */
  abort(why: unknown): void {
    if (typeof why === 'string') abortBecause(this.#controller, why);
    else this.#controller.abort(why);
  }

  /** Records a failure, unless it only reports the group's own abort. @internal */
  fail(error: unknown): void {
    if (isAbortOf(this.signal, error)) return;
    if (this.errors.length < MAX_ERRORS) this.errors.push(toError(error));
    if (this.#options.onError !== 'collect') this.abort('A task failed');
  }

  /** Returns nothing if no task is left, so that callers can skip a timer. @internal */
  idle(): Promise<void> | undefined {
    return this.#running.size > 0 ? new Promise((resolve) => this.#idleWaiters.push(resolve)) : undefined;
  }

  async #execute<T>(task: (context: TaskContext) => T, name: string): Promise<Awaited<T>> {
    const { signal } = this;
    const entry = { name };
    this.#running.add(entry);
    this.#unlink ??= onAbort(this.#options.signal, () => this.signal);
    try {
      signal.throwIfAborted();
      return await task({ signal });
    } catch (error) {
      this.interrupted ||= isAbortOf(signal, error);
      this.fail(error);
      // A task that throws at once would otherwise start the next from inside this call, as deep as the queue is long.
      await Promise.resolve();
      throw error;
    } finally {
      this.#running.delete(entry);
      if (this.#waiting.size > 0) this.#waiting.shift()();
      else if (this.#running.size === 0) this.#becomeIdle();
    }
  }

  #becomeIdle(): void {
    this.#unlink?.();
    this.#unlink = undefined;
    const waiters = this.#idleWaiters;
    this.#idleWaiters = [];
    for (const wake of waiters) wake();
  }
}
