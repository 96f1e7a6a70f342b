import type { AbortOptions } from '../abort.js';
import { badValue, checkFunction, checkSignal } from '../checks.js';
import { GopiError, show } from '../errors.js';
import { Job, type JobOptions } from './job.js';
import type { WorkFunction, WorkOwner } from './work.js';
import { Worker, type WorkerOptions } from './worker.js';

const MAX_MEMBERS = 100_000;

/** Starts the workers and jobs of the app or of one module. They are stopped, and waited for, before it closes. */
export class Workers {
  readonly #owner: WorkOwner;

  /** @internal */
  constructor(owner: WorkOwner) {
    this.#owner = owner;
  }

  /** Starts a worker at once. If its owner is stopping, it never runs. */
  start(name: string, task: WorkFunction, options: WorkerOptions = {}): Worker {
    this.#check(name, task, options);
    return new Worker(this.#owner, name, task, options);
  }

  /** Adds a job. It never runs inside this call. */
  job(name: string, task: WorkFunction, options: JobOptions = {}): Job {
    this.#check(name, task, options);
    return new Job(this.#owner, name, task, options);
  }

  #check(name: unknown, task: unknown, options: AbortOptions): void {
    checkSignal('signal', (Object(options) as AbortOptions).signal);
    if (typeof name !== 'string' || name === '') throw badValue("A worker's or job's name", name, 'a short name');
    checkFunction(`The task of ${show(name)}`, task);
    if (this.#owner.members.size < MAX_MEMBERS) return;
    throw new GopiError(
      'Busy',
      `${show(name)} would be over the limit of ${MAX_MEMBERS} workers and jobs. Cancel old ones.`,
    );
  }
}
