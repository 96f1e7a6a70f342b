import { GopiError, show } from '../errors.js';
import { logger } from '../logger/module.js';
import { didYouMean } from '../suggest.js';
import type { BackoffOptions } from '../sync/backoff.js';
import { checkReferences, type Module, type ModuleReference } from './module.js';
import { isSingleType, typeWord } from './type-words.js';

const MAX_DEPTH = 1000;

/** The modules of one app, in dependency order. Making one checks the graph and opens nothing. */
export class Registry {
  /** Every module in the order of opening: the logger, those that observe, then the other listed ones, each after what it requires. */
  readonly modules: readonly Module[];
  readonly #byName = new Map<string, Module>();
  readonly #byType = new Map<string, Module>();
  readonly #listedTypes = new Set<string>();
  readonly #replacedNames = new Map<string, Module>();

  readonly #retryOptions = new Map<Module, BackoffOptions>();
  readonly #essential: ReadonlySet<Module>;

  constructor(entries: readonly Module[] = []) {
    checkReferences("An app's modules", entries);
    const listed = entries.map((entry) => entry.optional?.module ?? entry);
    for (const module of listed as readonly ModuleReference[]) {
      if (typeof module === 'string') {
        throw new GopiError('BadParameter', `An app lists modules, not names. Import ${show(module)} and list that.`);
      }
      this.#add(module);
      if (isSingleType(module.type)) this.#listedTypes.add(module.type);
    }
    this.#addDefault(logger);
    // A Map's iterator also visits what is added on the way.
    for (const { requires } of this.#byName.values()) {
      for (const reference of requires) if (typeof reference !== 'string') this.#addDefault(reference);
    }
    const observers = listed.filter(({ hooks }) => hooks.observe !== undefined);
    this.modules = Object.freeze(this.withDependencies(logger, ...observers, ...listed));
    this.#essential = new Set(this.withDependencies(logger, ...entries.filter((entry) => !entry.optional)));
    for (const { optional } of entries) if (optional) this.#addOptional(optional.module, optional.retry);
  }

  /** Whether the app can run without a module: it is listed as optional, or only optional ones need it. */
  isOptional(module: Module): boolean {
    const found = this.find(module);
    return found !== undefined && !this.#essential.has(found);
  }

  /** @internal */
  retryOptions(module: Module): BackoffOptions | undefined {
    return this.#retryOptions.get(module);
  }

  /** Finds a module by its name alone. */
  byName(name: string): Module | undefined {
    return this.#byName.get(name);
  }

  /** Lists the modules of a type, in order. Only `service` and `client` can have several. */
  byType(type: string): Module[] {
    return this.modules.filter((module) => module.type === typeWord(type));
  }

  /** Finds the module that a value, name or type word stands for. A replaced default gives its replacement. */
  find(reference: ModuleReference): Module | undefined {
    if (typeof reference === 'string') {
      return this.#byType.get(typeWord(reference)) ?? this.byName(reference) ?? this.#replacedNames.get(reference);
    }
    if (isSingleType(reference.type)) return this.#byType.get(reference.type);
    const module = reference.optional?.module ?? reference;
    return this.byName(module.name) === module ? module : undefined;
  }

  /** Lists some modules and all that they require, once each, in the order of opening. */
  withDependencies(...references: readonly ModuleReference[]): Module[] {
    const ordered = new Set<Module>();
    const chain = new Set<Module>();
    const visit = (reference: ModuleReference): void => {
      const module = this.find(reference);
      if (!module) throw this.#missing(reference, [...chain]);
      if (ordered.has(module)) return;
      if (chain.has(module)) {
        const text = `Modules require each other in a cycle: ${describeChain([...chain, module])}.`;
        throw new GopiError('BadParameter', `${text} Move what they share into a module of its own.`);
      }
      if (chain.size === MAX_DEPTH) {
        throw new GopiError(
          'BadParameter',
          `Requirements nest over ${MAX_DEPTH} deep at ${module.name}. Flatten them.`,
        );
      }
      chain.add(module);
      module.requires.forEach(visit);
      chain.delete(module);
      ordered.add(module);
    };
    references.forEach(visit);
    return [...ordered];
  }

  #addOptional(module: Module, retry: BackoffOptions): void {
    if (this.#essential.has(module)) {
      const problem = `${show(module.name)} cannot be optional, since the app or one of its other modules needs it.`;
      throw new GopiError('BadParameter', `${problem} Make that optional too.`);
    }
    for (const needed of this.withDependencies(module)) {
      if (needed === module || (!this.#essential.has(needed) && !this.#retryOptions.has(needed)))
        this.#retryOptions.set(needed, retry);
    }
  }

  #addDefault(module: Module): void {
    const replacement = module.type && this.#listedTypes.has(module.type) && this.#byType.get(module.type);
    if (replacement) this.#replacedNames.set(module.name, replacement);
    else this.#add(module);
  }

  #add(module: Module): void {
    const { name, type } = module;
    const namesake = this.#byName.get(name);
    if (namesake === module) return;
    if (namesake) throw new GopiError('BadParameter', `Two different modules are named ${show(name)}. Rename one.`);
    this.#byName.set(name, module);
    if (!isSingleType(type)) return;
    const rival = this.#byType.get(type);
    if (rival) {
      const text = `Both ${show(rival.name)} and ${show(name)} have the type ${type}.`;
      throw new GopiError('BadParameter', `${text} List exactly one of them in the app's modules.`);
    }
    this.#byType.set(type, module);
  }

  #missing(reference: ModuleReference, chain: readonly Module[]): GopiError {
    const name = typeof reference === 'string' ? reference : reference.name;
    const path = chain.length > 0 ? `, which is required by ${describeChain(chain)} => ${name}` : '';
    const advice = isSingleType(name)
      ? `Add it to the app's modules.${didYouMean(name, [...this.#byName.keys(), ...this.#byType.keys()])}`
      : 'An app can have many of that type, so require one by name.';
    return new GopiError('NotFound', `There is no module ${show(name)}${path}. ${advice}`);
  }
}

function describeChain(chain: readonly Module[]): string {
  return chain.map(({ name }) => name).join(' => ');
}
