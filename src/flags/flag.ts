import { checkOptions, listChoices } from '../checks.js';
import { formatDuration, parseDuration, readDuration, type Duration } from '../duration.js';
import { GopiError, show } from '../errors.js';

declare const madeByFlag: unique symbol;

/** The declaration of one flag. {@link flag} makes them. */
export interface Flag<T> {
  /** The type's name in `-help`. */
  readonly type: string;
  readonly default: T;
  readonly description: string;
  readonly reloadable: boolean;
  /** Keeps other objects from passing for a flag. It has no value. */
  readonly [madeByFlag]: true;
  /** What a good value looks like, to follow "Use". @internal */
  readonly expected: string;
  /** Returns nothing for bad text. @internal */
  parse(text: string): T | undefined;
  /** Whether a value can be this flag's. @internal */
  accepts(value: unknown): value is T;
}

/** Flags by name. */
export type FlagDeclarations = Readonly<Record<string, Flag<unknown>>>;

/** The values of declared flags, by name. */
export type FlagValues<Flags> = { readonly [Name in keyof Flags]: Flags[Name] extends Flag<infer T> ? T : never };

/** Options of any flag. */
export interface FlagOptions {
  /** Whether SIGHUP and `app.reload` take a new value from the file. */
  readonly reloadable?: boolean;
}

/** Options of a numeric flag. Its limits are inclusive. */
export interface NumberFlagOptions extends FlagOptions {
  readonly min?: number;
  readonly max?: number;
}

const TRUE_WORDS = /^(1|t|true)$/i;
const FALSE_WORDS = /^(0|f|false)$/i;
const GO_INTEGER = /^([+-]?)(0x(?:_?[\da-f])+|0b(?:_?[01])+|0o?(?:_?[0-7])+|0|[1-9](?:_?\d)*)$/i;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function parseInteger(text: string): number | undefined {
  const [, sign, digits] = GO_INTEGER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const magnitude = Number(digits.replaceAll('_', '').replace(/^0(?=\d)/, '0o'));
  return sign === '-' ? 0 - magnitude : magnitude;
}

function declare<T>(
  type: string,
  defaultValue: T,
  description: string,
  options: FlagOptions,
  rules: { expected: string; read(text: string): unknown; accepts(value: unknown): boolean },
): Flag<T> {
  checkOptions('a flag', options, ['reloadable']);
  const { expected } = rules;
  const reloadable = options.reloadable === true;
  const accepts = (value: unknown): value is T => rules.accepts(value);
  if (!accepts(defaultValue)) {
    throw new GopiError('BadParameter', `A ${type} flag cannot default to ${show(defaultValue)}. Use ${expected}.`);
  }
  const parse = (text: string): T | undefined => {
    const value = rules.read(text);
    return accepts(value) ? value : undefined;
  };
  return Object.freeze({ type, default: defaultValue, description, reloadable, expected, parse, accepts }) as Flag<T>;
}

function declareNumber(
  type: 'int' | 'uint' | 'float',
  defaultValue: number,
  description: string,
  options: NumberFlagOptions,
): Flag<number> {
  checkOptions(`flag.${type}`, options, ['min', 'max', 'reloadable']);
  const { max = Infinity } = options;
  const min = Math.max(options.min ?? -Infinity, type === 'uint' ? 0 : -Infinity);
  const whole = type !== 'float';
  const range = `${min > -Infinity ? ` from ${min}` : ''}${max < Infinity ? ` up to ${max}` : ''}`;
  return declare(
    type,
    defaultValue,
    description,
    { reloadable: options.reloadable },
    {
      expected: `a ${whole ? 'whole ' : ''}number${range}`,
      read: whole ? parseInteger : (text) => (DECIMAL.test(text) ? Number(text) : undefined),
      accepts: (value) =>
        typeof value === 'number' &&
        (whole ? Number.isSafeInteger : Number.isFinite)(value) &&
        value >= min &&
        value <= max,
    },
  );
}

/** Declares flags. Each function takes the default, then the description for `-help`. */
export const flag = {
  /** On when bare (`-wait`), or set with `-wait=false`. */
  bool(defaultValue: boolean, description: string, options: FlagOptions = {}): Flag<boolean> {
    return declare('bool', defaultValue, description, options, {
      expected: 'true or false',
      read: (text) => TRUE_WORDS.test(text) || (FALSE_WORDS.test(text) ? false : undefined),
      accepts: (value) => typeof value === 'boolean',
    });
  },

  /** Any text. */
  string(defaultValue: string, description: string, options: FlagOptions = {}): Flag<string> {
    const accepts = (value: unknown): boolean => typeof value === 'string';
    return declare('string', defaultValue, description, options, { expected: 'text', read: (text) => text, accepts });
  },

  /** A whole number: decimal, or with `0x`, `0b`, `0o` or a leading `0` for octal. */
  int(defaultValue: number, description: string, options: NumberFlagOptions = {}): Flag<number> {
    return declareNumber('int', defaultValue, description, options);
  },

  /** A whole number that is not negative. */
  uint(defaultValue: number, description: string, options: NumberFlagOptions = {}): Flag<number> {
    return declareNumber('uint', defaultValue, description, options);
  },

  /** A finite number. */
  float(defaultValue: number, description: string, options: NumberFlagOptions = {}): Flag<number> {
    return declareNumber('float', defaultValue, description, options);
  },

  /** A duration such as `750ms` or `1h2m`. Its value is in milliseconds. */
  duration(defaultValue: Duration, description: string, options: FlagOptions = {}): Flag<number> {
    return declare('duration', parseDuration(defaultValue, "A duration flag's default"), description, options, {
      expected: 'a duration with units, such as 750ms or 1h2m',
      read: readDuration,
      accepts: Number.isFinite,
    });
  },

  /** One of a list of words, in any letter case. */
  choice<const Word extends string>(
    defaultValue: NoInfer<Word>,
    description: string,
    choices: readonly Word[],
    options: FlagOptions = {},
  ): Flag<Word> {
    return declare(choices.join('|'), defaultValue, description, options, {
      expected: listChoices(choices),
      read: (text) => choices.find((word) => word === text) ?? choices.find((word) => sameWord(word, text)),
      accepts: (value) => choices.includes(value as Word),
    });
  },
};

/** Compares without regard to letter case. @internal */
export function sameWord(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Writes a value as `-help` shows it. @internal */
export function formatFlagValue({ type }: Flag<unknown>, value: unknown): string {
  if (type === 'duration') return formatDuration(value as number);
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}
