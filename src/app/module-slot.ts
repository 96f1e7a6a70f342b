import { noop, onAbort, type Cancel } from '../abort.js';
import { GopiError, show, toError } from '../errors.js';
import { LEVELS, type Logger } from '../logger/logger.js';
import { Crew } from '../supervision/crew.js';
import { HealthRecord } from '../supervision/health.js';
import type { ModuleState, ModuleStatus } from '../supervision/status.js';
import type { Supervisor } from '../supervision/supervisor.js';
import type { AppInstance } from './app.js';
import { onProcessExit } from './exit-hooks.js';
import type { Module, ModuleContext } from './module.js';
import { within } from './time-limit.js';

/** The id of the problem that stands while a module cannot open. */
const OPEN_PROBLEM = 'gopi:open';

/** The parts of a module's context that belong to one opening. */
export type OwnContext = Pick<ModuleContext, 'signal' | 'health' | 'workers' | 'use' | 'fail'>;

/** One module's place in an app: its state and its driver, through any number of openings. */
export class ModuleSlot {
  readonly module: Module;
  readonly optional: boolean;
  /** Set from the end of the open to the end of the close. */
  driver: unknown;
  #state: ModuleState = 'stopped';
  readonly #supervisor: Supervisor;
  readonly #health: HealthRecord;
  #crew: Crew | undefined;
  #cancelHalt: Cancel = noop;
  #openings = 0;
  #resources: unknown[] = [];

  constructor(module: Module, optional: boolean, supervisor: Supervisor) {
    this.module = module;
    this.optional = optional;
    this.#supervisor = supervisor;
    this.#health = new HealthRecord(module.name, supervisor);
  }

  get state(): ModuleState {
    return this.#state;
  }

  get isFailing(): boolean {
    return this.#health.problems.some(({ id }) => id === OPEN_PROBLEM);
  }

  status(): ModuleStatus {
    const { module, state, optional } = this;
    const { problems, lastError } = this.#health;
    const restarts = Math.max(0, this.#openings - 1);
    const workers = this.#crew?.status() ?? [];
    return { name: module.name, type: module.type ?? null, state, optional, restarts, lastError, problems, workers };
  }

  /** Opens the driver. After a failure its workers and what it gave to `use` are gone. `exposed` is called before anybody hears of success. */
  async open(app: AppInstance, contextFor: (own: OwnContext) => ModuleContext, exposed: () => void): Promise<void> {
    const { module } = this;
    const { limits, tasks } = this.#supervisor;
    const crew = (this.#crew = new Crew(this.#supervisor, this.#health));
    const stopListening = onAbort(tasks.signal, () => crew.group.abort(tasks.signal.reason));
    let opening: unknown;
    this.#enter('starting');
    try {
      const health = this.#health.view(() => this.#crew === crew);
      const use: OwnContext['use'] = (resource) => {
        // An open that ran out of time may still be taking things.
        if (this.#crew === crew) this.#resources.push(resource);
        else void this.#dispose(resource);
        return resource;
      };
      const fail = (error: unknown): void => tasks.fail(error);
      opening = module.hooks.open?.(
        contextFor({ signal: crew.group.signal, health, workers: crew.workers, use, fail }),
      );
      const describe = (): { problem: string } => ({ problem: `Module ${show(module.name)} did not open` });
      const driver = await within(limits, 'startTimeout', opening, describe);
      if (module.hooks.observe) await within(limits, 'startTimeout', module.hooks.observe(driver, app), describe);
      if (module.type === 'logger') this.#supervisor.logger = checkLogger(module, driver);
      this.driver = driver;
    } catch (error) {
      await crew.stop(`${module.name} did not open`);
      // An open that ran out of time may yet produce a driver, which nobody else would close.
      if (opening) Promise.resolve(opening).then((driver) => this.#closeDriver(driver), noop);
      await this.#closeResources();
      this.#forget();
      throw error;
    } finally {
      stopListening();
    }
    if (module.hooks.halt) this.#cancelHalt = onProcessExit(() => this.#halt(this.driver));
    this.#openings++;
    this.#supervisor.logger.debug('Opened %s', module.name);
    this.#state = 'running';
    exposed();
    this.#enter('running');
  }

  async runHook(app: AppInstance): Promise<void> {
    const { name, hooks } = this.module;
    await within(this.#supervisor.limits, 'startTimeout', hooks.run?.(this.driver, app), () => ({
      problem: `The run hook of ${show(name)} did not return`,
    }));
    this.#health.resolve(OPEN_PROBLEM);
  }

  /** Stops the workers, then closes the driver. It never rejects. `hidden` is called once the driver is gone. */
  async close(hidden: () => void): Promise<void> {
    if (this.#state === 'failed') this.#giveUp();
    if (this.#state !== 'running') return;
    this.#supervisor.logger.debug('Closing %s', this.module.name);
    this.#enter('stopping');
    await this.#crew?.stop(`${this.module.name} is closing`);
    await this.#closeDriver(this.driver);
    await this.#closeResources();
    this.#cancelHalt();
    this.driver = undefined;
    hidden();
    this.#forget();
  }

  /** Records that it could not be started, and will be tried again. */
  markFailed(error: Error): void {
    this.#health.noteError(error);
    this.#health.raise(
      OPEN_PROBLEM,
      this.optional ? 'warning' : 'error',
      `Did not open, and will be tried again: ${error.message}`,
    );
    this.#enter('failed');
  }

  #giveUp(): void {
    this.#health.resolve(OPEN_PROBLEM, true);
    this.#enter('stopped');
  }

  #forget(): void {
    this.#crew = undefined;
    for (const { id } of this.#health.problems) if (id !== OPEN_PROBLEM) this.#health.resolve(id, true);
    this.#enter('stopped');
  }

  #enter(state: ModuleState): void {
    this.#state = state;
    this.#supervisor.emit({ type: 'state', module: this.module.name, state, timestamp: this.#supervisor.clock.now() });
  }

  async #closeResources(): Promise<void> {
    while (this.#resources.length > 0) await this.#dispose(this.#resources.pop());
  }

  async #closeDriver(driver: unknown): Promise<void> {
    if (!(await this.#dispose(driver))) this.#halt(driver);
  }

  /** Logs a failure, and tells whether there was none. */
  async #dispose(resource: unknown): Promise<boolean> {
    try {
      await within(this.#supervisor.limits, 'stopTimeout', dispose(resource), () => ({ problem: 'It did not finish' }));
      return true;
    } catch (thrown) {
      const { message } = this.#health.noteError(toError(thrown));
      this.#supervisor.logger.error('Closing %s failed: %s', this.module.name, message);
      return false;
    }
  }

  #halt(driver: unknown): void {
    try {
      this.module.hooks.halt?.(driver);
    } catch (error) {
      this.#supervisor.logger.error('Halting %s failed: %s', this.module.name, toError(error).message);
    }
  }
}

function dispose(driver: unknown): unknown {
  const methods = Object(driver) as Record<PropertyKey, unknown>;
  const method = methods.close ?? methods[Symbol.asyncDispose] ?? methods[Symbol.dispose];
  return typeof method === 'function' ? method.call(driver) : undefined;
}

function checkLogger({ name }: Module, driver: unknown): Logger {
  const missing = LEVELS.filter((level) => typeof (Object(driver) as Partial<Logger>)[level] !== 'function');
  if (missing.length === 0) return driver as Logger;
  throw new GopiError('BadParameter', `The driver of ${show(name)} is not a Logger. Add ${missing.join(', ')}.`);
}
