import { noop, type AbortOptions } from '../abort.js';
import { checkInteger, checkOptions } from '../checks.js';
import { formatDuration, parseDelay, type Duration } from '../duration.js';
import { GopiError } from '../errors.js';
import { chanceOn } from '../app/scoped-clock.js';
import { Backoff, type BackoffOptions } from '../sync/backoff.js';
import { Work, type WorkFunction, type WorkOwner } from './work.js';

/** How a worker is started again after a failure. */
export interface RestartOptions extends BackoffOptions {
  /** How many restarts in a row there can be before the app fails. The default is 10, and it can be `Infinity`. */
  readonly limit?: number | undefined;
  /** How long a run must last for the count and the waits to start again. The default is a minute. */
  readonly resetAfter?: Duration | undefined;
}

/** Options of a worker. The signal cancels it. */
export interface WorkerOptions extends AbortOptions {
  /** Whether it is restarted after a failure. Without this, its first failure fails the app. */
  readonly restart?: boolean | RestartOptions | undefined;
}

/** A long-lived task under supervision. It is over once it returns. */
export class Worker extends Work {
  readonly #backoff: Backoff;
  readonly #limit: number;
  readonly #resetAfterMs: number;
  /** The wait before the next run, once a failure has earned one. */
  #delayMs: number | undefined;

  /** @internal */
  constructor(owner: WorkOwner, name: string, task: WorkFunction, options: WorkerOptions) {
    super(owner, 'worker', name, task);
    checkOptions('a worker', options, ['restart', 'signal']);
    const { restart = false } = options;
    const policy: RestartOptions = typeof restart === 'boolean' ? { limit: restart ? undefined : 0 } : restart;
    checkOptions('restart', policy, ['limit', 'resetAfter', 'initial', 'max', 'factor', 'jitter', 'random']);
    const { limit = 10, resetAfter = 60_000, ...backoff } = policy;
    this.#limit = limit === Infinity ? limit : checkInteger('limit', limit, 0, Number.MAX_SAFE_INTEGER);
    this.#resetAfterMs = parseDelay(resetAfter, 'resetAfter');
    this.#backoff = new Backoff({ random: chanceOn(owner.supervisor.clock), ...backoff });
    this.enlist(options.signal);
    void this.#supervise();
  }

  /** @internal */
  protected override failed(error: Error): void {
    const { supervisor, health } = this.owner;
    const restarts = this.#backoff.attempts;
    if (restarts < this.#limit && !this.signal.aborted) {
      this.#delayMs = this.#backoff.next();
      const wait = formatDuration(Math.round(this.#delayMs));
      health.raise(this.problemId, 'warning', `${this.title} failed, and restarts in ${wait}: ${error.message}`);
      return;
    }
    const message = health.label(
      `${this.title} failed${restarts > 0 ? ` after ${restarts} restarts` : ''}: ${error.message}`,
    );
    // One that would have been restarted is not worth the app's exit code.
    if (restarts < this.#limit) supervisor.logger.warn('%s', message);
    else supervisor.tasks.fail(new GopiError('AppError', message, { cause: error }));
  }

  async #supervise(): Promise<void> {
    const { clock } = this.owner.supervisor;
    while (!this.signal.aborted) {
      const cancelReset = this.#backoff.attempts > 0 ? clock.after(this.#resetAfterMs, () => this.#recovered()) : noop;
      await this.attempt();
      cancelReset();
      const delayMs = this.#delayMs;
      if (delayMs === undefined) break;
      this.#delayMs = undefined;
      this.state = 'waiting';
      await clock.sleep(delayMs, { signal: this.signal }).catch(noop);
    }
    this.finish();
  }

  #recovered(): void {
    this.#backoff.reset();
    this.owner.health.resolve(this.problemId);
  }
}
