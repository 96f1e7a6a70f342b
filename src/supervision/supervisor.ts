import type { TimeLimits } from '../app/time-limit.js';
import type { Clock } from '../clock.js';
import { Publisher } from '../events/publisher.js';
import { fallbackLogger } from '../logger/fallback.js';
import type { Logger } from '../logger/logger.js';
import { TaskScope } from '../task-scope.js';
import { SEVERITIES, type HealthEvent } from './health.js';
import { JobQueue } from './job-queue.js';
import type { Severity } from './status.js';

/** What the app, its modules and all their workers share. */
export class Supervisor {
  /** The app's logger once that has opened. */
  logger: Logger = fallbackLogger;
  readonly clock: Clock;
  readonly limits: TimeLimits;
  /** The app's tasks. Its signal is the app's, and its errors are the app's failures. */
  readonly tasks = new TaskScope();
  /** How many workers and jobs there have been. */
  workCount = 0;
  readonly #jobLimit: number;
  readonly #problemCounts = { hint: 0, warning: 0, error: 0 };
  #jobs: JobQueue | undefined;
  #events: Publisher<HealthEvent> | undefined;

  constructor(clock: Clock, limits: TimeLimits, jobLimit: number) {
    this.clock = clock;
    this.limits = limits;
    this.#jobLimit = jobLimit;
  }

  get jobs(): JobQueue {
    return (this.#jobs ??= new JobQueue(this.#jobLimit));
  }

  /** Made on first use, by when the logger is open. */
  get events(): Publisher<HealthEvent> {
    return (this.#events ??= new Publisher({ name: 'health', logger: this.logger }));
  }

  get level(): Severity | 'ok' {
    return SEVERITIES.findLast((severity) => this.#problemCounts[severity] > 0) ?? 'ok';
  }

  countProblems(gone: Severity | undefined, come: Severity | undefined): void {
    if (gone) this.#problemCounts[gone]--;
    if (come) this.#problemCounts[come]++;
  }

  emit(event: HealthEvent): void {
    this.#events?.emit(event);
  }

  close(): void {
    this.#events?.close();
  }
}
