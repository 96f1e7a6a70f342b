/// <reference lib="esnext.disposable" preserve="true" />
import { noop, onAbort, type Cancel } from '../abort.js';
import { checkChoice, checkOptions } from '../checks.js';
import type { Clock } from '../clock.js';
import type { Duration } from '../duration.js';
import { combineErrors, GopiError, isAbortOf, isGopiError } from '../errors.js';
import { Publisher } from '../events/publisher.js';
import type { Subscribable } from '../events/subscribable.js';
import type { FlagSet } from '../flags/flag-set.js';
import type { FlagDeclarations, FlagValues } from '../flags/flag.js';
import type { Logger } from '../logger/logger.js';
import { Crew } from '../supervision/crew.js';
import { appHealth, HealthRecord, type AppHealth } from '../supervision/health.js';
import { formatStatus, type AppStatus } from '../supervision/status.js';
import { Supervisor } from '../supervision/supervisor.js';
import type { Workers } from '../supervision/workers.js';
import { configure, type Configuration } from './configure.js';
import { ModuleHost } from './module-host.js';
import type { CoreFlags, DriverOf, Drivers, Module, ModuleReference, NoFlags } from './module.js';
import { APP_OPTIONS, type AppOptions } from './options.js';
import type { Params } from './params.js';
import type { Registry } from './registry.js';
import { reloadFlags, type ReloadEvent } from './reload.js';
import { ScopedClock } from './scoped-clock.js';
import { checkTasks, runTasks, TASK_OPTIONS, type Tasks } from './tasks.js';

type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** An open app, typed by its list of modules and its own flags. */
export type App<Modules extends readonly Module[] = [], Flags extends FlagDeclarations = NoFlags> = AppInstance<
  CoreFlags & FlagValues<Flags> & FlagValues<Intersection<Modules[number]['flags']>>
> &
  Drivers<Modules>;

/** An app with its modules open. Each driver is a property, named by its module's type word. */
export class AppInstance<Values extends CoreFlags = CoreFlags> implements AsyncDisposable {
  readonly name: string;
  /** The value of each flag. */
  readonly flags: Values;
  /** Which flags were supplied and from where, and the help text. */
  readonly flagSet: FlagSet<Values>;
  /** The command line's positional arguments. */
  readonly args: readonly string[];
  readonly params: Params;
  readonly registry: Registry;
  /** When it started, on its clock. */
  readonly startTime: number;
  /** Whatever is still waiting on it when the app has closed is cancelled. */
  readonly clock: Clock;
  /** Takes the failures that no caller was told of, just before the logger closes. @internal */
  logUnreported = (errors: readonly Error[]): void => {
    for (const { message } of errors) this.logger.error('%s', message);
  };
  /** Whether `stop` was called. @internal */
  toldToStop = false;
  /** Whether every module has opened and run its hook. @internal */
  hasStarted = false;
  /** Called once the modules have closed, but for the logger. They must not throw. @internal */
  readonly atEnd: (() => void)[] = [];
  readonly #configuration: Configuration;
  readonly #scopedClock: ScopedClock;
  readonly #supervisor: Supervisor;
  readonly #health: HealthRecord;
  readonly #host: ModuleHost;
  #crew: Crew | undefined;
  #healthView: AppHealth | undefined;
  #reloads: Publisher<ReloadEvent> | undefined;
  #lastReload = Promise.resolve<string[]>([]);
  #stopListening: Cancel = noop;
  #running: Promise<void> | undefined;
  #closing: Promise<void> | undefined;
  /** How many of the failures a caller has been told of. */
  #reported = 0;

  private constructor(configuration: Configuration) {
    const { name, registry, flagSet, args, params, env, limits, jobLimit } = configuration;
    this.name = name;
    this.flagSet = flagSet as FlagSet<never>;
    this.flags = this.flagSet.values;
    this.args = args;
    this.params = params;
    this.registry = registry;
    this.clock = this.#scopedClock = new ScopedClock(limits.clock);
    this.#configuration = configuration;
    this.#supervisor = new Supervisor(this.clock, { ...limits, onStopTimeout: () => this.logStatus() }, jobLimit);
    this.#health = new HealthRecord(null, this.#supervisor);
    this.#host = new ModuleHost(this, env, this.#supervisor);
    this.startTime = this.clock.now();
  }

  /**
   * Reads the flags and opens the modules. It handles no signals and sets no exit code. After a failure, whatever had
   * opened is closed. For `-help` or `-version`, it rejects with a Help error whose message is the text.
   */
  static async open<const Modules extends readonly Module[] = [], Flags extends FlagDeclarations = NoFlags>(
    options: AppOptions<Modules, Flags> = {},
  ): Promise<App<Modules, Flags>> {
    checkOptions('AppInstance.open', options, APP_OPTIONS);
    const app = AppInstance.unopened(await configure(options));
    try {
      await app.start(options.signal);
    } catch (error) {
      await app.close();
      throw error;
    }
    return app as App<Modules, Flags>;
  }

  /** @internal */
  static unopened(configuration: Configuration): AppInstance {
    return new AppInstance(configuration);
  }

  /** `app.clock`, with the means to pace its timers. @internal */
  static clockOf(app: AppInstance): ScopedClock {
    return app.#scopedClock;
  }

  get logger(): Logger {
    return this.#supervisor.logger;
  }

  /** The signal that the tasks get. It also aborts on `close`. */
  get signal(): AbortSignal {
    return this.#supervisor.tasks.signal;
  }

  /** The app's own workers and jobs. They stop with the tasks. */
  get workers(): Workers {
    if (!this.#crew) {
      const { group } = (this.#crew = new Crew(this.#supervisor, this.#health));
      onAbort(this.signal, () => group.abort(this.signal.reason));
    }
    return this.#crew.workers;
  }

  /** The app's own problems, and the events of all changes in health and in the state of modules. */
  get health(): AppHealth {
    return (this.#healthView ??= appHealth(this.#health, this.#supervisor));
  }

  /** An event for each reload that changed a flag. */
  get reloads(): Subscribable<ReloadEvent> {
    return (this.#reloads ??= new Publisher({ name: 'reloads', logger: this.logger }));
  }

  /** Whether repeating jobs are slowed or paused. It can be set. */
  get sleepMode(): boolean {
    return this.#supervisor.jobs.sleepMode;
  }

  set sleepMode(on: boolean) {
    this.#supervisor.jobs.sleepMode = checkChoice('sleepMode', on, [false, true]);
  }

  /** Everything that has made the app fail, in the order to report it. @internal */
  get failures(): readonly Error[] {
    return this.#supervisor.tasks.errors;
  }

  /** Returns the driver of a module, name or type word, if the app has it open. */
  module<Reference extends ModuleReference>(reference: Reference): DriverOf<Reference> | undefined {
    return this.#host.driver(reference) as DriverOf<Reference> | undefined;
  }

  /** Closes a module, after those that depend on it. They all stay closed until it is started. */
  stopModule(reference: ModuleReference): Promise<void> {
    return this.#host.change(reference, { stop: true, start: false });
  }

  /** Opens a module now, with what it requires and the dependents that stopped with it. It rejects if one fails. */
  startModule(reference: ModuleReference): Promise<void> {
    return this.#host.change(reference, { stop: false, start: true });
  }

  /** Stops a module and starts it again. It and its dependents get new drivers. */
  restartModule(reference: ModuleReference): Promise<void> {
    return this.#host.change(reference, { stop: true, start: true });
  }

  /** Takes new values of reloadable flags from the file, and resolves to their names. A bad value keeps the old. */
  async reload(): Promise<string[]> {
    const reload = (): Promise<string[]> => reloadFlags(this, this.#configuration, this.#host.slots, this.#health);
    const changed = await (this.#lastReload = this.#lastReload.then(reload));
    if (changed.length > 0) this.#reloads?.emit({ type: 'reload', changed, timestamp: this.clock.now() });
    return changed;
  }

  /** A snapshot of the modules, workers, problems, restarts and last errors. */
  status(): AppStatus {
    const modules = this.#host.slots.map((slot) => slot.status());
    return {
      name: this.name,
      health: this.#supervisor.level,
      degraded: this.#host.degraded,
      failed: this.failures.some((error) => !isGopiError(error, 'Help')),
      sleepMode: this.sleepMode,
      uptime: this.clock.now() - this.startTime,
      tasks: this.#supervisor.tasks.running,
      problems: this.#health.problems,
      workers: this.#crew?.status() ?? [],
      lastError: this.#health.lastError,
      modules,
    };
  }

  /** Runs tasks, once, and settles when all have ended. It rejects with `main`'s error, then the others'. */
  run(tasks: Tasks<this>): Promise<void> {
    return this.runWith(tasks, noop);
  }

  /** Stops the app as a failed task would, with this error. */
  fail(error: unknown): void {
    this.#supervisor.tasks.fail(error);
  }

  /** Tells the tasks to stop, as SIGTERM does. Call this from a task, and not `close`, which waits for the task. */
  stop(): void {
    this.toldToStop = true;
    this.#supervisor.tasks.abort('The app was told to stop');
  }

  /** Resolves to true when the app is told to stop, or to false when `timeout` passes first. */
  async waitForSignal(timeout: Duration = Infinity): Promise<boolean> {
    try {
      await this.clock.sleep(timeout, { signal: this.signal });
      return false;
    } catch (error) {
      if (isAbortOf(this.signal, error)) return true;
      throw error;
    }
  }

  /** Stops the tasks, waits for them, and closes the modules in reverse. Failures are logged, not thrown. */
  close(): Promise<void> {
    this.#closing ??= Promise.resolve(this.#running).then(() => this.#shutDown());
    this.#stopListening();
    this.#supervisor.tasks.abort('The app is closing');
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** After a failure the caller must still `close`. @internal */
  async start(signal: AbortSignal | undefined): Promise<void> {
    this.#stopListening = onAbort(signal, () => this.#supervisor.tasks.abort(signal?.reason));
    try {
      await this.#host.openAll();
      this.hasStarted = true;
    } catch (error) {
      this.fail(error);
      throw this.#takeFailures() ?? error;
    }
  }

  /** Like `run`, and calls back once the tasks are under way. @internal */
  async runWith(tasks: Tasks<this>, onUnderWay: () => void): Promise<void> {
    checkOptions('run', tasks, TASK_OPTIONS);
    checkTasks(tasks);
    if (this.#running ?? this.#closing) {
      throw new GopiError('OutOfOrder', `This app ${this.#closing ? 'is closed' : 'has run already'}. Open a new one.`);
    }
    // Set before any task starts, since a task can call close.
    this.#running = Promise.resolve().then(async () => {
      await runTasks(this, tasks, this.#supervisor.tasks, this.#supervisor.limits, onUnderWay);
      await this.#crew?.stop('The app is stopping');
    });
    await this.#running;
    const failure = this.#takeFailures();
    if (failure) throw failure;
  }

  /** As a warning, since it is asked for and must show at every level. @internal */
  logStatus(): void {
    for (const line of formatStatus(this.status(), this.clock.now())) this.logger.warn('%s', line);
  }

  #takeFailures(): Error | undefined {
    this.#reported = this.failures.length;
    return combineErrors(this.failures);
  }

  async #shutDown(): Promise<void> {
    if (!this.#running) await this.#crew?.stop('The app is closing');
    // The logger closes last, and nobody else would hear of a worker that failed with no `run` left to reject.
    await this.#host.closeAll(() => {
      for (const callback of this.atEnd) callback();
      this.logUnreported(this.failures.slice(this.#reported));
    });
    this.#supervisor.close();
    this.#reloads?.close();
    this.#scopedClock.cancelAll();
  }
}
