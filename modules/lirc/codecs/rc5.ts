// RC-5, in bi-phase: a start bit, the command's seventh bit inverted, the toggle, 5 bits of address and 6 of command.
// The 20-bit form pauses after the address, and adds 6 bits of data.
import type { Signal } from '../types.js';
import { fromBiphase, fromLevels, periodic, toBiphase, toBits, toLevels } from './waveform.js';
import type { Decoder, Variants } from './waveform.js';

const UNIT = 889;
const PERIOD = 128 * UNIT;
const ONE = 'LH';
const PAUSE = 'LLLL';
const HEAD_LEVELS = 16;

function encodeFields(address: number, command: number, toggle: boolean, data?: number): Signal {
  const head = toBiphase(`1${command & 0x40 ? 0 : 1}${Number(toggle)}${toBits(address, 5)}`, ONE);
  const body = toBiphase(toBits(command & 0x3f, 6), ONE);
  const levels = data === undefined ? head + body : head + PAUSE + body + toBiphase(toBits(data, 6), ONE);
  return { ...periodic(fromLevels(levels, UNIT), PERIOD), carrierHz: 36_000 };
}

/** Both forms share an appliance's toggle bit. */
export const rc5: Variants<'rc5'> = {
  rc5: {
    mask: 0x1f7f,
    toggleGroup: (code) => `rc5 ${code >> 8}`,
    encode: (code, toggle) => encodeFields(code >> 8, code & 0x7f, toggle),
  },
  rc5x_20: {
    mask: 0x1f7f3f,
    toggleGroup: (code) => `rc5 ${code >> 16}`,
    encode: (code, toggle) => encodeFields(code >> 16, (code >> 8) & 0x7f, toggle, code & 0x3f),
  },
};

/** Reads either form. */
export const decodeRc5: Decoder = (pulses) => {
  // The start bit begins with darkness, which cannot be seen.
  const levels = `L${toLevels(pulses, UNIT)}`;
  const isLong = levels.startsWith(PAUSE, HEAD_LEVELS);
  const bits = fromBiphase(levels.slice(0, HEAD_LEVELS) + levels.slice(HEAD_LEVELS + (isLong ? PAUSE.length : 0)), ONE);
  if (bits?.length !== (isLong ? 20 : 14)) return undefined;
  const field = (start: number, end: number): number => parseInt(bits.slice(start, end), 2);
  const scancode = (field(3, 8) << 8) | (bits[1] === '1' ? 0 : 0x40) | field(8, 14);
  const toggle = bits[2] === '1';
  if (isLong) return { protocol: 'rc5x_20', scancode: (scancode << 8) | field(14, 20), toggle };
  return { protocol: 'rc5', scancode, toggle };
};
