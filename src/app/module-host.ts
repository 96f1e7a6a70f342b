import { abortBecause, noop, onAbort, type Cancel } from '../abort.js';
import { GopiError, show, toError } from '../errors.js';
import { fallbackLogger } from '../logger/fallback.js';
import { LEVELS, type Logger } from '../logger/logger.js';
import type { AppInstance } from './app.js';
import { onProcessExit } from './exit-hooks.js';
import type { Module, ModuleContext, ModuleReference } from './module.js';
import type { Registry } from './registry.js';
import { within, type TimeLimits } from './time-limit.js';
import { isSingleType } from './type-words.js';

interface OpenModule {
  readonly driver: unknown;
  readonly lifetime: AbortController;
  readonly cancelHalt: Cancel;
}

type SharedContext = Pick<ModuleContext, 'flags' | 'params' | 'env' | 'clock'>;

/** Opens an app's modules in order, holds their drivers, and closes them in reverse. */
export class ModuleHost {
  /** The app's logger once that has opened. */
  logger: Logger = fallbackLogger;
  readonly #registry: Registry;
  readonly #limits: TimeLimits;
  readonly #shared: SharedContext;
  readonly #open = new Map<Module, OpenModule>();

  constructor(registry: Registry, limits: TimeLimits, shared: SharedContext) {
    this.#registry = registry;
    this.#limits = limits;
    this.#shared = shared;
  }

  driver(reference: ModuleReference): unknown {
    const module = this.#registry.find(reference);
    return module && this.#open.get(module)?.driver;
  }

  /** Opens every module. After a failure the caller must still `closeAll`. */
  async openAll(signal: AbortSignal): Promise<void> {
    for (const module of this.#registry.modules) {
      signal.throwIfAborted();
      const driver = await this.#openOne(module, signal);
      if (module.type === 'logger') this.logger = checkLogger(module, driver);
      this.logger.debug('Opened %s', module.name);
    }
  }

  async runHooks(app: AppInstance): Promise<void> {
    for (const [{ name, hooks }, { driver }] of this.#open) {
      app.signal.throwIfAborted();
      await within(this.#limits, 'startTimeout', hooks.run?.(driver, app), () => ({
        problem: `The run hook of ${show(name)} did not return`,
      }));
    }
  }

  /** Never rejects: a failure is logged, and the rest still close. */
  async closeAll(): Promise<void> {
    for (const [module, { driver, lifetime, cancelHalt }] of [...this.#open].reverse()) {
      this.logger.debug('Closing %s', module.name);
      abortBecause(lifetime, `${module.name} is closing`);
      await this.#closeDriver(module, driver);
      cancelHalt();
      this.#open.delete(module);
    }
  }

  async #openOne(module: Module, signal: AbortSignal): Promise<unknown> {
    const lifetime = new AbortController();
    const stopListening = onAbort(signal, () => lifetime.abort(signal.reason));
    let opening: unknown;
    try {
      opening = module.hooks.open?.(this.#contextFor(module, lifetime.signal));
      const driver = await within(this.#limits, 'startTimeout', opening, () => ({
        problem: `Module ${show(module.name)} did not open`,
      }));
      const cancelHalt = module.hooks.halt ? onProcessExit(() => this.#halt(module, driver)) : noop;
      this.#open.set(module, { driver, lifetime, cancelHalt });
      return driver;
    } catch (error) {
      lifetime.abort(error);
      // An open that ran out of time may yet produce a driver, which nobody else would close.
      if (opening) Promise.resolve(opening).then((driver) => this.#closeDriver(module, driver), noop);
      throw error;
    } finally {
      stopListening();
    }
  }

  #contextFor(module: Module, signal: AbortSignal): ModuleContext {
    const required = module.requires.flatMap((reference) => this.#registry.find(reference) ?? []);
    const drivers: Record<string, unknown> = {};
    for (const other of required) if (isSingleType(other.type)) drivers[other.type] = this.driver(other);
    for (const word of module.requires) if (typeof word === 'string') drivers[word] = this.driver(word);
    const lookUp = (reference: ModuleReference): unknown => {
      const other = this.#registry.find(reference);
      if (other && required.includes(other)) return this.driver(other);
      const name = typeof reference === 'string' ? reference : reference.name;
      throw new GopiError('NotFound', `${show(module.name)} asked for ${show(name)}. Add that to its requires.`);
    };
    const own = { logger: this.logger, signal, module: lookUp as ModuleContext['module'] };
    return { ...drivers, ...this.#shared, ...own };
  }

  async #closeDriver(module: Module, driver: unknown): Promise<void> {
    try {
      await within(this.#limits, 'stopTimeout', dispose(driver), () => ({ problem: 'It did not finish' }));
    } catch (error) {
      this.logger.error('Closing %s failed: %s', module.name, toError(error).message);
      this.#halt(module, driver);
    }
  }

  #halt(module: Module, driver: unknown): void {
    try {
      module.hooks.halt?.(driver);
    } catch (error) {
      this.logger.error('Halting %s failed: %s', module.name, toError(error).message);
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
