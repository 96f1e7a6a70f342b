import { noop, type Cancel } from '../abort.js';
import { combineErrors, GopiError, show, toError } from '../errors.js';
import type { Supervisor } from '../supervision/supervisor.js';
import { Backoff } from '../sync/backoff.js';
import type { AppInstance } from './app.js';
import { ModuleSlot, type OwnContext } from './module-slot.js';
import { checkReferences, type Module, type ModuleContext, type ModuleReference } from './module.js';
import { chanceOn } from './scoped-clock.js';
import { isSingleType } from './type-words.js';

/** Decides which of an app's modules are open. Changes take turns, and always go in dependency order. */
export class ModuleHost {
  /** In the order of opening. */
  readonly slots: readonly ModuleSlot[];
  readonly #app: AppInstance;
  readonly #env: ModuleContext['env'];
  readonly #supervisor: Supervisor;
  readonly #byModule = new Map<Module | undefined, ModuleSlot>();
  /** Those that the app has stopped by name. */
  readonly #held = new Set<ModuleSlot>();
  /** Those that wait to be tried again. */
  readonly #retries = new Map<ModuleSlot, Cancel>();
  readonly #backoffs = new Map<ModuleSlot, Backoff>();
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(app: AppInstance, env: ModuleContext['env'], supervisor: Supervisor) {
    this.#app = app;
    this.#env = env;
    this.#supervisor = supervisor;
    this.slots = app.registry.modules.map(
      (module) => new ModuleSlot(module, app.registry.isOptional(module), supervisor),
    );
    for (const slot of this.slots) this.#byModule.set(slot.module, slot);
  }

  /** Whether a module has failed to open, and has not succeeded or been stopped since. */
  get degraded(): boolean {
    return this.slots.some((slot) => slot.isFailing);
  }

  driver(reference: ModuleReference): unknown {
    return this.#find(reference)?.driver;
  }

  /** The first start. After a failure the caller must still `closeAll`. */
  openAll(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#openWanted(true);
    });
  }

  /** Never rejects: a failure is logged, and the rest still close. */
  closeAll(beforeLogger: () => void): Promise<void> {
    const loggerCount = this.slots.findIndex(({ module }) => module.type === 'logger') + 1;
    return this.#inTurn(async () => {
      await this.#close(this.slots.slice(loggerCount), false);
      beforeLogger();
      await this.#close(this.slots.slice(0, loggerCount), false);
    });
  }

  /** Stops a module and its dependents, starts it with all that it needs and that waits for it, or both. */
  change(reference: ModuleReference, steps: { stop: boolean; start: boolean }): Promise<void> {
    const outcome = this.#change(reference, steps);
    // A worker that asks for its own restart cannot await it, and a failure is a health problem already.
    outcome.catch((error: unknown) => this.#app.logger.debug('%s', toError(error).message));
    return outcome;
  }

  async #change(reference: ModuleReference, { stop, start }: { stop: boolean; start: boolean }): Promise<void> {
    checkReferences('A module to stop or start', [reference]);
    const slot = this.#find(reference);
    const name = typeof reference === 'string' ? reference : reference.name;
    if (!slot) throw new GopiError('NotFound', `There is no module ${show(name)} in this app. List it in modules.`);
    const affected = this.#withDependents(slot);
    if (stop && affected.some(({ module }) => module.type === 'logger')) {
      throw new GopiError('BadParameter', `${show(name)} cannot be stopped, since the logger would go with it.`);
    }
    await this.#inTurn(async () => {
      this.#app.signal.throwIfAborted();
      if (stop) await this.#close(affected, true);
      if (!start) {
        this.#held.add(slot);
        return;
      }
      for (const needed of this.#app.registry.withDependencies(slot.module).flatMap((each) => this.#find(each) ?? [])) {
        this.#held.delete(needed);
        this.#cancelRetry(needed);
      }
      const failure = combineErrors(await this.#openWanted(false));
      if (failure) throw failure;
    });
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const outcome = this.#lastChange.then(change);
    this.#lastChange = outcome.catch(noop);
    return outcome;
  }

  #find(reference: ModuleReference): ModuleSlot | undefined {
    return this.#byModule.get(this.#app.registry.find(reference));
  }

  #requirements({ module }: ModuleSlot): ModuleSlot[] {
    return module.requires.flatMap((reference) => this.#find(reference) ?? []);
  }

  #withDependents(slot: ModuleSlot): ModuleSlot[] {
    const found = new Set([slot]);
    for (const other of this.slots) if (this.#requirements(other).some((needed) => found.has(needed))) found.add(other);
    return [...found];
  }

  /** Opens every module that should run and can, then calls their hooks. It returns the failures that it outlived. */
  async #openWanted(isFirstStart: boolean): Promise<Error[]> {
    const { signal } = this.#app;
    const failures: Error[] = [];
    const attempt = async (slot: ModuleSlot, step: () => Promise<void>): Promise<void> => {
      signal.throwIfAborted();
      try {
        await step();
      } catch (thrown) {
        if (signal.aborted || (isFirstStart && !slot.optional)) throw thrown;
        failures.push(toError(thrown));
        if (slot.state === 'running') await this.#close(this.#withDependents(slot), true);
        this.#retryLater(slot, toError(thrown));
      }
    };

    const tried: ModuleSlot[] = [];
    for (const slot of this.slots) {
      if (slot.state === 'running' || this.#held.has(slot) || this.#retries.has(slot)) continue;
      if (!this.#requirements(slot).every(({ state }) => state === 'running')) continue;
      tried.push(slot);
      await attempt(slot, () =>
        slot.open(
          this.#app,
          (own) => this.#contextFor(slot, own),
          () => this.#expose(slot),
        ),
      );
    }
    for (const slot of tried) {
      if (slot.state !== 'running') continue;
      await attempt(slot, async () => {
        await slot.runHook(this.#app);
        this.#backoffs.delete(slot);
      });
    }
    return failures;
  }

  // At the very end a closed driver stays on the app, where a test can still ask its simulator.
  async #close(slots: readonly ModuleSlot[], hide: boolean): Promise<void> {
    for (const slot of [...slots].reverse()) {
      this.#cancelRetry(slot);
      await slot.close(hide ? () => this.#expose(slot) : noop);
    }
  }

  #retryLater(slot: ModuleSlot, error: Error): void {
    const backoff =
      this.#backoffs.get(slot) ??
      new Backoff({ random: chanceOn(this.#app.clock), ...this.#app.registry.retryOptions(slot.module) });
    const retry = async (): Promise<void> => {
      // A change that came first may have settled the matter.
      if (this.#retries.get(slot) === cancel && this.#retries.delete(slot)) await this.#openWanted(false);
    };
    // It rejects only because the app is stopping.
    const cancel = this.#supervisor.clock.after(backoff.next(), () => void this.#inTurn(retry).catch(noop));
    this.#backoffs.set(slot, backoff);
    this.#retries.set(slot, cancel);
    slot.markFailed(error);
  }

  #cancelRetry(slot: ModuleSlot): void {
    this.#retries.get(slot)?.();
    this.#retries.delete(slot);
  }

  /** Makes the app's property for a module tell its present driver. */
  #expose({ module: { name, type }, state, driver, optional }: ModuleSlot): void {
    if (!isSingleType(type) || type === 'logger') return;
    const refuse = (): never => {
      throw new GopiError('OutOfOrder', `app.${type} is gone, because ${name} is not running. Start it again first.`);
    };
    const isValue = state === 'running' || optional;
    const property = isValue ? { value: driver, enumerable: true } : { get: refuse, enumerable: false };
    Object.defineProperty(this.#app, type, { ...property, configurable: true });
  }

  #contextFor(slot: ModuleSlot, own: OwnContext): ModuleContext {
    const { module } = slot;
    const required = this.#requirements(slot);
    const drivers: Record<string, unknown> = {};
    for (const other of required) if (isSingleType(other.module.type)) drivers[other.module.type] = other.driver;
    for (const word of module.requires) if (typeof word === 'string') drivers[word] = this.driver(word);
    const lookUp = (reference: ModuleReference): unknown => {
      const other = this.#find(reference);
      if (other && required.includes(other)) return other.driver;
      const name = typeof reference === 'string' ? reference : reference.name;
      throw new GopiError('NotFound', `${show(module.name)} asked for ${show(name)}. Add that to its requires.`);
    };
    const { flags, params, clock, logger, startTime } = this.#app;
    return {
      ...drivers,
      flags,
      params,
      env: this.#env,
      clock,
      startTime,
      logger,
      ...own,
      module: lookUp as ModuleContext['module'],
    };
  }
}
