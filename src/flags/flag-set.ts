import { badValue } from '../checks.js';
import { GopiError, show } from '../errors.js';
import { didYouMean } from '../suggest.js';
import { formatFlagValue, type Flag, type FlagDeclarations } from './flag.js';

/** Where a flag's value came from. */
export type FlagSource = 'command-line' | 'environment' | 'file' | 'default';

/** Replaces the help text. It gets the usual list of flags. */
export type UsageFunction = (flagList: string) => string;

const FLAG_NAME = /^[a-z][\w.-]*$/i;

/** What there is to know about an app's flags, beside their values in `app.flags`. */
export class FlagSet<Values = Readonly<Record<string, unknown>>> {
  readonly #program: string;
  readonly #usage: UsageFunction | undefined;
  readonly #declared = new Map<string, Flag<unknown>>();
  readonly #owners = new Map<string, string>();
  readonly #current = new Map<string, unknown>();
  readonly #sources = new Map<string, FlagSource>();
  /** A read-only, live view. @internal */
  readonly values = {} as Values;

  /** @internal */
  constructor(program: string, usage?: UsageFunction) {
    this.#program = program;
    this.#usage = usage;
  }

  /** The names of the flags that were given a value from anywhere, sorted. */
  get supplied(): string[] {
    return [...this.#sources.keys()].sort();
  }

  /** @internal */
  get declared(): ReadonlyMap<string, Flag<unknown>> {
    return this.#declared;
  }

  /** Tells whether a flag was given a value, even an empty one or its default. */
  has(name: keyof Values & string): boolean {
    return this.source(name) !== 'default';
  }

  /** Tells where a flag was given its value. */
  source(name: keyof Values & string): FlagSource {
    this.#find(name);
    return this.#sources.get(name) ?? 'default';
  }

  /** Changes a value. The flag does not then count as supplied. */
  set<Name extends keyof Values & string>(name: Name, value: Values[Name]): void {
    const flag = this.#find(name);
    if (!flag.accepts(value)) throw badValue(`-${name}`, value, flag.expected);
    this.#current.set(name, value);
  }

  /** The text that `-help` prints. */
  usage(): string {
    const entries = [...this.#declared].sort(([a], [b]) => (a < b ? -1 : 1));
    const flagList = entries.map(([name, flag]) => describe(name, flag)).join('\n');
    return this.#usage?.(flagList) ?? `Usage of ${this.#program}:\n${flagList}`;
  }

  /** `owner` names the declarer in errors. Two owners can share one declaration. @internal */
  declare(owner: string, flags: FlagDeclarations): void {
    for (const [name, flag] of Object.entries(flags)) {
      if (!FLAG_NAME.test(name) || name === 'help') {
        throw badValue(
          `A flag name of ${owner}`,
          name,
          'a letter, then letters, digits, ".", "-" or "_", and not "help"',
        );
      }
      if (typeof (flag as Partial<Flag<unknown>> | undefined)?.parse !== 'function') {
        throw badValue(`The flag -${name} of ${owner}`, flag, "a declaration such as flag.uint(17, 'What it is for')");
      }
      if (this.#declared.get(name) === flag) continue;
      const first = this.#owners.get(name);
      if (first) throw new GopiError('BadParameter', `Both ${first} and ${owner} declare -${name}. Rename one.`);
      this.#owners.set(name, owner);
      this.#declared.set(name, flag);
      this.#current.set(name, flag.default);
      Object.defineProperty(this.values, name, { enumerable: true, get: () => this.#current.get(name) });
    }
  }

  /** Takes the values that no earlier source gave. @internal */
  supply(source: FlagSource, values: ReadonlyMap<string, unknown>): void {
    for (const [name, value] of values) {
      if (this.#sources.has(name)) continue;
      this.#sources.set(name, source);
      this.#current.set(name, value);
    }
  }

  /** Applies what the file holds now to the reloadable flags that nothing outranks it for. @internal */
  reload(
    fromFile: ReadonlyMap<string, unknown>,
    keepsOld: (name: string) => boolean,
  ): { changed: string[]; needRestart: string[] } {
    const [changed, needRestart]: [string[], string[]] = [[], []];
    for (const [name, flag] of this.#declared) {
      const source = this.#sources.get(name) ?? 'default';
      const isInFile = fromFile.has(name);
      if (keepsOld(name) || (source !== 'file' && !(source === 'default' && isInFile))) continue;
      const value = isInFile ? fromFile.get(name) : flag.default;
      if (value !== this.#current.get(name)) (flag.reloadable ? changed : needRestart).push(name);
      if (!flag.reloadable) continue;
      this.#current.set(name, value);
      if (isInFile) this.#sources.set(name, 'file');
      else this.#sources.delete(name);
    }
    return { changed, needRestart };
  }

  #find(name: string): Flag<unknown> {
    const flag = this.#declared.get(name);
    if (flag) return flag;
    throw new GopiError('NotFound', `There is no flag ${show(name)}.${didYouMean(name, this.#declared.keys())}`);
  }
}

function describe(name: string, flag: Flag<unknown>): string {
  const type = flag.type === 'bool' ? '' : ` ${flag.type}`;
  const defaultText = flag.default ? ` (default ${formatFlagValue(flag, flag.default)})` : '';
  return `  -${name}${type}\n    \t${flag.description.replaceAll('\n', '\n    \t')}${defaultText}${flag.reloadable ? ' (reloadable)' : ''}`;
}
