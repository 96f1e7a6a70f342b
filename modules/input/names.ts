// The kernel's names for keys, axes and buses.
import { badValue, checkInteger, didYouMean } from '../../src/internal.js';
import { GopiError } from '../../src/index.js';
import { KEY_MAX } from './codes.js';
import { ALIASES, BUTTONS, KEYS } from './key-table.js';
import type { AbsoluteAxis, DeviceBus, KeyName, RelativeAxis } from './types.js';

const RELATIVE_AXES = 'X Y Z RX RY RZ HWHEEL DIAL WHEEL MISC b:WHEEL_HI_RES HWHEEL_HI_RES';
const ABSOLUTE_AXES = `X Y Z RX RY RZ THROTTLE RUDDER WHEEL GAS BRAKE 10:HAT0X HAT0Y HAT1X HAT1Y HAT2X HAT2Y HAT3X HAT3Y
PRESSURE DISTANCE TILT_X TILT_Y TOOL_WIDTH 20:VOLUME PROFILE 28:MISC 2f:MT_SLOT MT_TOUCH_MAJOR MT_TOUCH_MINOR
MT_WIDTH_MAJOR MT_WIDTH_MINOR MT_ORIENTATION MT_POSITION_X MT_POSITION_Y MT_TOOL_TYPE MT_BLOB_ID MT_TRACKING_ID
MT_PRESSURE MT_DISTANCE MT_TOOL_X MT_TOOL_Y`;

/** The number of each bus. */
// prettier-ignore
export const BUS_NUMBERS: Readonly<Record<Exclude<DeviceBus, 'other'>, number>> = {
  pci: 0x01, isapnp: 0x02, usb: 0x03, hil: 0x04, bluetooth: 0x05, virtual: 0x06, isa: 0x10, i8042: 0x11, xtkbd: 0x12,
  rs232: 0x13, gameport: 0x14, parport: 0x15, amiga: 0x16, adb: 0x17, i2c: 0x18, host: 0x19, gsc: 0x1a, atari: 0x1b,
  spi: 0x1c, rmi: 0x1d, cec: 0x1e,
};

/** Every bus's name. */
export const BUSES = [...Object.keys(BUS_NUMBERS), 'other'] as readonly DeviceBus[];

function* readTable(prefix: string, table: string): Generator<[number, string]> {
  let code = -1;
  for (const word of table.trim().split(/\s+/)) {
    const colon = word.indexOf(':');
    code = colon < 0 ? code + 1 : parseInt(word.slice(0, colon), 16);
    yield [code, prefix + word.slice(colon + 1)];
  }
}

/** Names one kind of code. A code that the kernel has no name for is written like `KEY_0x2f8`. */
class Names<Name extends string> {
  readonly #prefix: string;
  readonly #max: number;
  readonly #load: () => [number, string][];
  #entries: [number, string][] | undefined;
  #names: Map<number, string> | undefined;
  #codes: Map<string, number> | undefined;

  constructor(prefix: string, max: number, load: () => [number, string][]) {
    this.#prefix = prefix;
    this.#max = max;
    this.#load = load;
  }

  name(code: number): Name {
    this.#names ??= new Map((this.#entries ??= this.#load()));
    return (this.#names.get(code) ?? `${this.#prefix}0x${code.toString(16)}`) as Name;
  }

  code(what: string, name: unknown): number {
    const example = `a name such as ${this.name(1)}`;
    if (typeof name !== 'string') throw badValue(what, name, example);
    this.#codes ??= new Map((this.#entries ??= this.#load()).map(([code, known]) => [known, code]));
    const upper = name.toUpperCase();
    const code = this.#codes.get(upper) ?? (upper.startsWith(`${this.#prefix}0X`) ? Number(upper.slice(4)) : NaN);
    if (code <= this.#max) return code;
    const advice = didYouMean(upper.includes('_') ? upper : this.#prefix + upper, this.#codes.keys());
    throw new GopiError('BadParameter', badValue(what, name, example).message + advice);
  }
}

// Aliases come first, so that a code's usual name replaces them.
const keys = new Names<KeyName>('KEY_', KEY_MAX, () => [
  ...readTable('', ALIASES),
  ...readTable('KEY_', KEYS),
  ...readTable('BTN_', BUTTONS),
]);

/** The names of relative axes. */
export const relativeAxes = new Names<RelativeAxis>('REL_', 0x0f, () => [...readTable('REL_', RELATIVE_AXES)]);

/** The names of absolute axes. */
export const absoluteAxes = new Names<AbsoluteAxis>('ABS_', 0x3f, () => [...readTable('ABS_', ABSOLUTE_AXES)]);

/** Returns the kernel's code for a key: 30 for `KEY_A`. */
export function keyCode(key: string | number): number {
  return typeof key === 'number' ? checkInteger('A key code', key, 0, KEY_MAX) : keys.code('A key', key);
}

/** Returns the name that events give a key: `KEY_A` for 30, and `BTN_SOUTH` for `BTN_A`. */
export function keyName(key: string | number): KeyName {
  return keys.name(keyCode(key));
}

/** Returns the name of a bus number. */
export function busName(number: number): DeviceBus {
  return BUSES.find((bus) => bus !== 'other' && BUS_NUMBERS[bus] === number) ?? 'other';
}
