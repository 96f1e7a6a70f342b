/// <reference lib="esnext.disposable" preserve="true" />
import { abortBecause, noop, onAbort, type Cancel } from '../abort.js';
import { isAbortOf, show, toError } from '../errors.js';
import type { TaskContext, TaskScope } from '../task-scope.js';
import type { HealthRecord } from './health.js';
import type { LastError, WorkerStatus } from './status.js';
import type { Supervisor } from './supervisor.js';

/** What a worker or a job does. It should end soon after its signal aborts. */
export type WorkFunction = (context: TaskContext) => unknown;

/** What work needs of the app or module that owns it. @internal */
export interface WorkOwner {
  readonly supervisor: Supervisor;
  readonly health: HealthRecord;
  readonly group: TaskScope;
  readonly members: Set<Work>;
}

/** What workers and jobs have in common. */
export abstract class Work implements Disposable {
  readonly name: string;
  /** Resolves once it has ended, for whatever reason. */
  readonly done: Promise<void>;
  /** @internal */
  protected readonly owner: WorkOwner;
  /** @internal */
  protected state: WorkerStatus['state'] = 'waiting';
  readonly #kind: WorkerStatus['kind'];
  readonly #task: WorkFunction;
  /** Names need not be unique. */
  readonly #serial: number;
  readonly #controller = new AbortController();
  #resolveDone = noop;
  #stopListening: Cancel[] = [];
  #runs = 0;
  #failures = 0;
  #lastError: LastError | null = null;

  /** @internal */
  protected constructor(owner: WorkOwner, kind: WorkerStatus['kind'], name: string, task: WorkFunction) {
    this.name = name;
    this.done = new Promise((resolve) => (this.#resolveDone = resolve));
    this.owner = owner;
    this.#kind = kind;
    this.#task = task;
    this.#serial = ++owner.supervisor.workCount;
  }

  /** Aborts a run that is under way, and starts no more. */
  cancel(): void {
    abortBecause(this.#controller, `${this.title} was cancelled`);
  }

  /** The same as `cancel`. */
  close(): void {
    this.cancel();
  }

  [Symbol.dispose](): void {
    this.cancel();
  }

  /** @internal */
  status(): WorkerStatus {
    const { name, state } = this;
    const restarts = this.#kind === 'worker' ? Math.max(0, this.#runs - 1) : 0;
    return {
      name,
      kind: this.#kind,
      state,
      runs: this.#runs,
      restarts,
      failures: this.#failures,
      lastError: this.#lastError,
    };
  }

  /** @internal */
  protected get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** @internal */
  protected get title(): string {
    return `${this.#kind === 'job' ? 'Job' : 'Worker'} ${show(this.name)}`;
  }

  /** The id of the warning that stands while it is failing. @internal */
  protected get problemId(): string {
    return `${this.#kind}:${this.name}#${this.#serial}`;
  }

  /** Joins the owner, and is cancelled with it or by `signal`. @internal */
  protected enlist(signal: AbortSignal | undefined): void {
    this.owner.members.add(this);
    this.#stopListening = [this.owner.group.signal, signal].map((each) => onAbort(each, () => this.cancel()));
  }

  /** Runs the task once, in the owner's group, and returns its failure. @internal */
  protected async attempt(signal = this.signal): Promise<Error | undefined> {
    const guarded = async (): Promise<Error | undefined> => {
      this.state = 'running';
      this.#runs++;
      try {
        await this.#task({ signal });
        return undefined;
      } catch (thrown) {
        if (isAbortOf(this.signal, thrown)) return undefined;
        const error = toError(thrown);
        this.#failures++;
        this.#lastError = this.owner.health.noteError(error);
        this.failed(error);
        return error;
      }
    };
    // It rejects only if the owner is stopping, and then the task never ran.
    return this.owner.group.run(guarded, this.name).catch(() => undefined);
  }

  /** Called while the owner still waits for the run. @internal */
  protected abstract failed(error: Error): void;

  /** @internal */
  protected finish(): void {
    for (const stop of this.#stopListening) stop();
    this.cancel();
    this.owner.members.delete(this);
    if (this.#failures > 0) this.owner.health.resolve(this.problemId, true);
    this.#resolveDone();
  }
}
