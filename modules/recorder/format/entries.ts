// The format of a recording. Released files must go on opening, so a change here needs a new version.
import * as is from './shapes.js';

/** The first line's `format`. */
export const FORMAT = 'gopi-recording';
/** How every recording begins, by which one that was cut off in its first line is known. */
export const OPENING = `{"format":"${FORMAT}"`;

/** The version that is written. */
export const VERSION = 1;

// A year, in milliseconds.
const span = is.number(0, 4e10);
const count = is.integer(0, Number.MAX_SAFE_INTEGER);
const pin = is.integer(0, 65535);
const level = is.oneOf(0, 1);
const micros = is.integer(0, 0xffffff);
const value = is.integer(-(2 ** 31), 2 ** 31 - 1);
const bytes = is.orNull(is.hex);
const error = is.orNull(is.text);
const device = count;
// How long before `t` the kernel saw it.
const age = is.optional(span);

/** The fields of the first line, after `format` and `version`. */
export const header = is.object({ program: is.text, date: is.text });

const FIELDS = {
  board: { model: is.text, revision: is.orNull(is.text) },
  start: {},
  stop: { cause: is.oneOf('told', 'done', 'failed') },
  end: {},
  'gpio.input': { pin, level: is.orNull(level), debounce: span, after: count },
  'gpio.read': { pin, level, after: count },
  'gpio.edge': { pin, level, lost: is.optional(count), age },
  'gpio.write': { pin, level },
  'gpio.release': { pin },
  'pwm.set': { pin, period: is.number(1e-6, 4e10), pulseWidth: span, polarity: is.oneOf('normal', 'inversed') },
  'pwm.release': { pin },
  i2c: { bus: count, address: is.integer(0, 0x7f), write: bytes, read: bytes, error },
  spi: {
    bus: count,
    chipSelect: count,
    mode: is.oneOf(0, 1, 2, 3),
    segments: is.listOf(
      is.object({ length: is.integer(1, 2 ** 26), write: bytes, read: bytes, deselect: is.optional(is.boolean) }),
    ),
    error,
  },
  'ir.receive': { records: is.listOf(is.pair(is.oneOf('pulse', 'space', 'frequency', 'timeout', 'overflow'), micros)) },
  'ir.send': { pulses: is.listOf(micros), carrierHz: is.orNull(count), dutyPercent: is.orNull(count) },
  'input.add': {
    device,
    hotPlugged: is.boolean,
    name: is.text,
    types: is.listOf(is.text),
    bus: is.text,
    vendor: count,
    product: count,
    path: is.text,
    phys: is.text,
    uniq: is.text,
    keys: is.listOf(is.text),
    ranges: is.mapOf(is.object({ min: value, max: value, fuzz: value, flat: value, resolution: value })),
    axes: is.mapOf(value),
    locks: is.mapOf(is.boolean),
  },
  'input.remove': { device },
  'input.key': {
    device,
    event: is.oneOf('keypress', 'keyrelease', 'keyrepeat'),
    key: is.text,
    scanCode: is.optional(count),
    age,
  },
  'input.move': { device, event: is.oneOf('relposition', 'absposition'), axes: is.mapOf(value), age },
  'input.touch': {
    device,
    event: is.oneOf('touchpress', 'touchposition', 'touchrelease'),
    slot: count,
    x: value,
    y: value,
    age,
  },
  'input.hidden': {},
};

/** The `type` of a line. */
export type EntryType = keyof typeof FIELDS;

/** Something that happened. */
export type Fact<Type extends EntryType = EntryType> = {
  [Each in Type]: { readonly type: Each } & Omit<is.Fields<(typeof FIELDS)[Each]>, 'age'>;
}[Type];

/** A fact, with its milliseconds since the recording began and its line in the file. */
export type Entry<Type extends EntryType = EntryType> = Fact<Type> & {
  readonly t: number;
  readonly line: number;
  readonly age?: number | undefined;
};

/** When it happened, which for an input can be before the app had it. */
export const timeOf = ({ t, age = 0 }: Entry): number => t - age;

const entryType = is.oneOf(...(Object.keys(FIELDS) as EntryType[]));
const common = is.object({ t: span, type: entryType });
const shapes = new Map(Object.entries(FIELDS).map(([type, fields]) => [type, is.object(fields)]));

/** Checks a line's value. It throws a plain Error that says what is wrong. */
export function checkEntry(parsed: unknown, line: number): Entry {
  const { t, type } = common(parsed, 'the line');
  return { t, line, type, ...shapes.get(type)?.(parsed, type) } as Entry;
}

const OUTPUTS = ['gpio.write', 'gpio.release', 'pwm.set', 'pwm.release', 'i2c', 'spi', 'ir.send'] as const;
const INPUTS = ['gpio.edge', 'ir.receive', 'input.key', 'input.move', 'input.touch'] as const;

/** What the app does to its hardware. A bus transaction has the chip's reply too. */
export type OutputType = (typeof OUTPUTS)[number];

/** Whether it is something that the app did to its hardware. */
export function isOutput<T extends Fact>(fact: T): fact is T & Fact<OutputType> {
  return (OUTPUTS as readonly string[]).includes(fact.type);
}

/** Whether it is something that the hardware told the app unasked. */
export function isInput({ type }: Fact): boolean {
  return (INPUTS as readonly string[]).includes(type);
}

/** The bytes that an entry holds as hexadecimal digits. */
export const bytesOf = (hex: string | null): Uint8Array => Buffer.from(hex ?? '', 'hex');
