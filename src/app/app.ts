/// <reference lib="esnext.disposable" preserve="true" />
import { abortBecause, noop, onAbort, type Cancel } from '../abort.js';
import { checkOptions } from '../checks.js';
import type { Clock } from '../clock.js';
import type { Duration } from '../duration.js';
import { GopiError, isAbortOf } from '../errors.js';
import type { FlagSet } from '../flags/flag-set.js';
import type { FlagDeclarations, FlagValues } from '../flags/flag.js';
import type { Logger } from '../logger/logger.js';
import { configure, type Configuration } from './configure.js';
import { ModuleHost } from './module-host.js';
import type { CoreFlags, DriverOf, Drivers, Module, ModuleReference, NoFlags } from './module.js';
import { APP_OPTIONS, type AppOptions } from './options.js';
import type { Params } from './params.js';
import type { Registry } from './registry.js';
import { ScopedClock } from './scoped-clock.js';
import { checkTasks, runTasks, TASK_OPTIONS, type Tasks } from './tasks.js';
import type { TimeLimits } from './time-limit.js';
import { isSingleType } from './type-words.js';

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
  /** Whatever is still waiting on it when the app has closed is cancelled. */
  readonly clock: Clock;
  /** Whether `stop` was called. @internal */
  toldToStop = false;
  readonly #scopedClock: ScopedClock;
  readonly #limits: TimeLimits;
  readonly #host: ModuleHost;
  readonly #stop = new AbortController();
  #stopListening: Cancel = noop;
  #running: Promise<void> | undefined;
  #closing: Promise<void> | undefined;

  private constructor({ name, registry, flagSet, args, params, env, limits }: Configuration) {
    this.name = name;
    this.flagSet = flagSet as FlagSet<never>;
    this.flags = this.flagSet.values;
    this.args = args;
    this.params = params;
    this.registry = registry;
    this.clock = this.#scopedClock = new ScopedClock(limits.clock);
    this.#limits = limits;
    this.#host = new ModuleHost(registry, limits, { flags: this.flags, params, env, clock: this.clock });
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

  get logger(): Logger {
    return this.#host.logger;
  }

  /** The signal that the tasks get. It also aborts on `close`. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** Returns the driver of a module, name or type word, if the app has it open. */
  module<Reference extends ModuleReference>(reference: Reference): DriverOf<Reference> | undefined {
    return this.#host.driver(reference) as DriverOf<Reference> | undefined;
  }

  /** Runs tasks, once, and settles when all have ended. It rejects with `main`'s error, then the others'. */
  async run(tasks: Tasks<this>): Promise<void> {
    checkOptions('run', tasks, TASK_OPTIONS);
    checkTasks(tasks);
    if (this.#running ?? this.#closing) {
      throw new GopiError('OutOfOrder', `This app ${this.#closing ? 'is closed' : 'has run already'}. Open a new one.`);
    }
    // Set before any task starts, since a task can call close.
    this.#running = Promise.resolve().then(() => runTasks(this, tasks, this.#stop, this.#limits));
    await this.#running;
  }

  /** Tells the tasks to stop, as SIGTERM does. Call this from a task, and not `close`, which waits for the task. */
  stop(): void {
    this.toldToStop = true;
    abortBecause(this.#stop, 'The app was told to stop');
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
    this.#closing ??= Promise.resolve(this.#running)
      .catch(noop) // The caller of `run` gets that error.
      .then(() => this.#host.closeAll())
      .then(() => this.#scopedClock.cancelAll());
    this.#stopListening();
    abortBecause(this.#stop, 'The app is closing');
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** After a failure the caller must still `close`. @internal */
  async start(signal: AbortSignal | undefined): Promise<void> {
    this.#stopListening = onAbort(signal, () => this.#stop.abort(signal?.reason));
    await this.#host.openAll(this.signal);
    for (const { type } of this.registry.modules) {
      if (!isSingleType(type) || type === 'logger') continue;
      Object.defineProperty(this, type, { value: this.module(type), enumerable: true, configurable: true });
    }
    await this.#host.runHooks(this);
  }
}
