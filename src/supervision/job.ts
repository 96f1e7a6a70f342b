import { noop, onAbort, type AbortOptions, type Cancel } from '../abort.js';
import { badValue, checkOptions } from '../checks.js';
import { formatDuration, parseDelay, parsePeriod, type Duration } from '../duration.js';
import { GopiError } from '../errors.js';
import type { Turn } from './job-queue.js';
import { Work, type WorkFunction, type WorkOwner } from './work.js';

/** When a job runs. With neither `delay` nor `every`, it runs only when triggered. The signal cancels it. */
export interface JobOptions extends AbortOptions {
  /** The time until its first run. Without `every`, that is its only one. */
  readonly delay?: Duration | undefined;
  /** Its period. Beats that pass while it is queued or running are skipped. */
  readonly every?: Duration | undefined;
  /** Its period in sleep mode. Without this, it pauses. */
  readonly everyAsleep?: Duration | undefined;
  /** When jobs must wait for a turn, the highest goes first. The default is 0. */
  readonly priority?: number | undefined;
  /** How long a run may take before its signal aborts and it gives up its turn. The default is 5 minutes. */
  readonly timeout?: Duration | undefined;
}

/** A short task that runs on a schedule or on demand, and never overlaps itself. A failure does not end it. */
export class Job extends Work {
  readonly #turn: Turn;
  readonly #everyMs: number | undefined;
  readonly #asleepMs: number | undefined;
  readonly #runsOnce: boolean;
  readonly #timeoutMs: number;
  /** The time of the delayed first run, until then. */
  #firstDue: number | undefined;
  /** The beat from which the next is counted. */
  #beat: number;
  #disarm: Cancel = noop;
  #runAgain = false;

  /** @internal */
  constructor(owner: WorkOwner, name: string, task: WorkFunction, options: JobOptions) {
    super(owner, 'job', name, task);
    checkOptions('a job', options, ['delay', 'every', 'everyAsleep', 'priority', 'timeout', 'signal']);
    const { delay, every, everyAsleep, priority = 0 } = options;
    if (!Number.isFinite(priority)) throw badValue('priority', priority, 'a number');
    if (every === undefined && everyAsleep !== undefined)
      throw badValue('every', every, 'a period, since everyAsleep is given');
    this.#everyMs = every === undefined ? undefined : parsePeriod(every, 'every');
    this.#asleepMs = everyAsleep === undefined ? undefined : parsePeriod(everyAsleep, 'everyAsleep');
    this.#beat = owner.supervisor.clock.now();
    this.#firstDue = delay === undefined ? undefined : this.#beat + parseDelay(delay, 'delay');
    this.#timeoutMs = parseDelay(options.timeout ?? 300_000, 'timeout');
    this.#runsOnce = delay !== undefined && every === undefined;
    this.#turn = { priority, order: 0, heapIndex: -1, run: () => new Promise((endTurn) => void this.#run(endTurn)) };

    if (every !== undefined) owner.supervisor.jobs.sleepListeners.add(this.#arm);
    this.#arm();
    onAbort(this.signal, () => this.#withdraw());
    this.enlist(options.signal);
  }

  /** Runs it as soon as it gets a turn, or once more after the run that is under way. Its beat does not move, but a job
   * that runs only once has then had its run. */
  trigger(): void {
    if (this.signal.aborted) return;
    if (this.state === 'running') this.#runAgain = true;
    else if (this.state !== 'queued') this.#enqueue();
  }

  /** @internal */
  protected override failed(error: Error): void {
    const { supervisor, health } = this.owner;
    const message = `${this.title} failed: ${error.message}`;
    // No later run could resolve a warning.
    if (this.#runsOnce || this.signal.aborted) supervisor.logger.error('%s', health.label(message));
    else health.raise(this.problemId, 'warning', message);
  }

  get #period(): number | undefined {
    return this.owner.supervisor.jobs.sleepMode ? this.#asleepMs : this.#everyMs;
  }

  readonly #arm = (): void => {
    if (this.state === 'running' || this.state === 'queued') return;
    this.#disarm();
    const period = this.#period;
    this.state = this.#everyMs !== undefined && period === undefined ? 'paused' : 'waiting';
    const due = this.#firstDue ?? (period === undefined ? undefined : this.#beat + period);
    if (this.state === 'paused' || due === undefined) return;
    this.#disarm = this.owner.supervisor.clock.at(due, () => {
      this.#firstDue = undefined;
      this.#beat = due;
      this.#enqueue();
    });
  };

  #runSoon(): void {
    this.state = 'queued';
    this.#disarm = this.owner.supervisor.clock.after(0, () => this.#enqueue());
  }

  #enqueue(): void {
    this.#disarm();
    this.state = 'queued';
    this.owner.supervisor.jobs.add(this.#turn);
  }

  async #run(endTurn: () => void): Promise<void> {
    const { clock } = this.owner.supervisor;
    const run = new AbortController();
    const unlink = onAbort(this.signal, () => run.abort(this.signal.reason));
    // A run that ignores its signal keeps this job from running again, but must not hold up the others.
    const cancelLimit = clock.after(this.#timeoutMs, () => {
      const error = new GopiError('DeadlineExceeded', `It took over ${formatDuration(this.#timeoutMs)}.`);
      this.failed(error);
      run.abort(error);
      endTurn();
    });
    const failure = await this.attempt(run.signal);
    cancelLimit();
    unlink();
    endTurn();
    this.state = 'waiting';
    if (this.signal.aborted || (this.#runsOnce && !this.#runAgain)) {
      this.finish();
      return;
    }
    const [period, again] = [this.#period, this.#runAgain];
    this.#runAgain = false;
    if (period) this.#beat += Math.floor((this.owner.supervisor.clock.now() - this.#beat) / period) * period;
    // Through the clock, so that a job which triggers itself cannot starve the event loop.
    if (again) this.#runSoon();
    else this.#arm();
    // Last, since a listener to the change may trigger or cancel this job.
    if (!failure) this.owner.health.resolve(this.problemId);
  }

  #withdraw(): void {
    const { jobs } = this.owner.supervisor;
    this.#disarm();
    jobs.remove(this.#turn);
    jobs.sleepListeners.delete(this.#arm);
    if (this.state !== 'running') this.finish();
  }
}
