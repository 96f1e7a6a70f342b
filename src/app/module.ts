/// <reference lib="esnext.disposable" preserve="true" />
import { badValue, checkFunction, checkOptions } from '../checks.js';
import type { Clock } from '../clock.js';
import { GopiError, show } from '../errors.js';
import type { Environment } from '../flags/environment.js';
import type { FlagDeclarations, FlagValues } from '../flags/flag.js';
import type { Logger } from '../logger/logger.js';
import type { Health } from '../supervision/health.js';
import type { Workers } from '../supervision/workers.js';
import { Backoff, type BackoffOptions } from '../sync/backoff.js';
import type { AppInstance } from './app.js';
import type { Params } from './params.js';
import { checkNames, typeWord } from './type-words.js';

declare const driverType: unique symbol;

/** A part of an app, which opens into a driver. {@link defineModule} makes one; it holds no state. */
export interface Module<
  Type extends string | undefined = string | undefined,
  Driver = unknown,
  Flags extends FlagDeclarations = FlagDeclarations,
> {
  readonly name: string;
  readonly type: Type;
  readonly requires: readonly ModuleReference[];
  readonly flags: Flags;
  /** Carries the driver's type. It has no value. */
  readonly [driverType]?: Driver;
  /** @internal */
  readonly hooks: ModuleHooks;
  /** Set on what `optional` returns. @internal */
  readonly optional?: { readonly module: Module; readonly retry: BackoffOptions };
}

/** @internal */
export interface ModuleHooks {
  open?(context: ModuleContext): unknown;
  observe?(driver: unknown, app: AppInstance): unknown;
  run?(driver: unknown, app: AppInstance): unknown;
  reload?(driver: unknown, changed: readonly string[]): unknown;
  halt?(driver: unknown): void;
}

/** A module itself, its name or its type word. */
export type ModuleReference = Module | string;

/** The driver that a module opens into. */
export type DriverOf<M> = M extends Module<string | undefined, infer Driver> ? Driver : unknown;

type PropertyOf<Word> = string extends Word ? never : Exclude<Word, undefined | 'service' | 'client'> & string;

/** The drivers of some modules, each under its type word. */
export type Drivers<References extends readonly ModuleReference[]> = {
  readonly [M in References[number] as PropertyOf<M extends Module ? M['type'] : M>]: DriverOf<M>;
};

/** The flags of every app. */
export interface CoreFlags {
  readonly debug: boolean;
  readonly verbose: boolean;
}

/** What `open` is given, beside the drivers that it requires. */
export interface ModuleContext<Values = CoreFlags> {
  readonly flags: Values;
  readonly logger: Logger;
  readonly clock: Clock;
  readonly params: Params;
  readonly env: Environment;
  /** When the app started, on the clock. */
  readonly startTime: number;
  /** Aborts when the open is given up, or when the module starts to close. */
  readonly signal: AbortSignal;
  /** The module's problems, which are cleared when it closes. */
  readonly health: Health;
  /** The module's workers and jobs, which end before its driver is closed. */
  readonly workers: Workers;
  /** Returns `resource`, and closes it after the driver, or when the open fails. The last is closed first. */
  readonly use: <Resource extends { close(): unknown } | Disposable | AsyncDisposable>(resource: Resource) => Resource;
  /** Stops the app as a failed task would. */
  readonly fail: (error: unknown) => void;
  /** Returns the driver of one of this module's requirements, also one that has no type word. */
  readonly module: <Reference extends ModuleReference>(reference: Reference) => DriverOf<Reference>;
}

/** What {@link defineModule} takes. */
export interface ModuleDefinition<
  Type extends string | undefined,
  Driver,
  Flags extends FlagDeclarations,
  Requires extends readonly ModuleReference[],
> {
  /** Unique in an app, such as `'acme/thermostat'`. */
  readonly name: string;
  /** The driver's property on the app. An app has one module of each type, but any number of `service` or `client`. */
  readonly type?: Type;
  /** Modules that open before this one and close after it. One given by value is a default that the app can replace. */
  readonly requires?: Requires;
  readonly flags?: Flags;
  /** Makes the driver. The app ends it with its `close`, `Symbol.asyncDispose` or `Symbol.dispose` method. */
  readonly open?: (context: ModuleContext<FlagValues<Flags> & CoreFlags> & Drivers<Requires>) => Driver;
  /**
   * Called as the last step of its opening. A module with this hook opens before the other listed ones and closes after
   * them, so that it can watch all that they do.
   */
  readonly observe?: (driver: Awaited<Driver>, app: AppInstance<FlagValues<Flags> & CoreFlags>) => unknown;
  /** Called when all modules are open, before any task. */
  readonly run?: (driver: Awaited<Driver>, app: AppInstance<FlagValues<Flags> & CoreFlags>) => unknown;
  /** Called when some of its reloadable flags have new values. If it fails, they get their old ones back. */
  readonly reload?: (driver: Awaited<Driver>, changed: readonly (keyof Flags & string)[]) => unknown;
  /** Makes the hardware safe when the process exits with the driver still open. Only synchronous work gets done. */
  readonly halt?: (driver: Awaited<Driver>) => void;
}

/** Stands for no flags. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export type NoFlags = {};

const HOOKS: readonly (keyof ModuleHooks)[] = ['open', 'observe', 'run', 'reload', 'halt'];

/** Defines a module. Nothing is registered or opened until an app lists it. */
export function defineModule<
  const Type extends string | undefined = undefined,
  Driver = undefined,
  Flags extends FlagDeclarations = NoFlags,
  const Requires extends readonly ModuleReference[] = [],
>(definition: ModuleDefinition<Type, Driver, Flags, Requires>): Module<Type, Awaited<Driver>, Flags> {
  checkOptions('defineModule', definition, ['name', 'type', 'requires', 'flags', ...HOOKS]);
  const { name, type, requires = [], flags = {}, open, observe, run, reload, halt } = definition;
  checkNames(name, type);
  const hooks = { open, observe, run, reload, halt };
  for (const [hook, value] of Object.entries(hooks)) if (value) checkFunction(`${hook} of ${show(name)}`, value);
  checkReferences(`What ${show(name)} requires`, requires);
  if (requires.some((reference) => isModule(reference) && reference.optional)) {
    throw new GopiError(
      'BadParameter',
      `${show(name)} requires an optional module. Only an app's list can mark one so.`,
    );
  }
  return Object.freeze({
    name,
    type: (type && typeWord(type)) as Type,
    requires: Object.freeze([...requires]),
    flags: Object.freeze({ ...flags }) as Flags,
    hooks: hooks,
  });
}

/**
 * Marks a listed module as one that the app can run without. If it, or something that only it needs, fails to open, the
 * app runs degraded and tries again after waits that `retry` shapes. Its driver is undefined meanwhile.
 */
export function optional<Type extends string | undefined, Driver, Flags extends FlagDeclarations>(
  module: Module<Type, Driver, Flags>,
  retry: BackoffOptions = {},
): Module<Type, Driver | undefined, Flags> {
  if (!isModule(module)) throw badValue('An optional module', module, 'what defineModule returns');
  new Backoff(retry); // Checks the options now, and not at the first failure.
  return Object.freeze({ ...module, optional: { module: module.optional?.module ?? module, retry } });
}

/** @internal */
function isModule(value: unknown): value is Module {
  return typeof value === 'object' && value !== null && 'hooks' in value;
}

/** @internal */
export function checkReferences(what: string, references: unknown): void {
  if (!Array.isArray(references)) throw badValue(what, references, 'an array');
  for (const reference of references) {
    if (typeof reference === 'string' || isModule(reference)) continue;
    throw badValue(what, reference, 'what defineModule returns, and check for a wrong or circular import');
  }
}
