// NEC: a header, then four bytes with the lowest bit first, each bit in the length of a space.
import type { Code, Signal } from '../types.js';
import { near, periodic, type Decoder, type Variants } from './waveform.js';

const UNIT = 563;
const MARGIN = UNIT / 2;
const LEAD = 9000;
/** Also the first pulse of Samsung's remotes, which are otherwise the same. */
const HALF_LEAD = 4500;
const REPEAT_SPACE = 2250;
const PERIOD = 108_000;

function encodeBytes(...bytes: number[]): Signal {
  const bits = bytes.flatMap((byte) => Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1));
  const pulses = [LEAD, HALF_LEAD, ...bits.flatMap((bit) => [UNIT, bit ? 3 * UNIT : UNIT]), UNIT];
  return { ...periodic(pulses, PERIOD), carrierHz: 38_000, repeat: periodic([LEAD, REPEAT_SPACE, UNIT], PERIOD) };
}

/** The forms differ in which bytes are the inverse of the one before. */
export const nec: Variants<'nec'> = {
  nec: { mask: 0xffff, encode: (code) => encodeBytes(code >> 8, ~code >> 8, code, ~code) },
  necx: { mask: 0xffffff, encode: (code) => encodeBytes(code >> 16, code >> 8, code, ~code) },
  nec32: { mask: 0xffffffff, encode: (code) => encodeBytes(code >> 16, code >> 24, code, code >> 8) },
};

const isUnit = (length: number | undefined): boolean => near(length, UNIT, MARGIN);
const isLead = (length: number | undefined): boolean => near(length, LEAD, 2 * UNIT);

/** Whether a frame says only that the last button is still down. */
export function isNecRepeat(pulses: readonly number[]): boolean {
  const [lead, space, pulse] = pulses;
  if (pulses.length === 3) return isLead(lead) && near(space, REPEAT_SPACE, MARGIN) && isUnit(pulse);
  const isShortHeader = near(lead, HALF_LEAD, MARGIN) && near(space, HALF_LEAD, UNIT);
  return pulses.length === 5 && isShortHeader && isUnit(pulse) && isUnit(pulses[4]);
}

/** Reads any of the three forms. */
export const decodeNec: Decoder = (pulses) => {
  if (pulses.length !== 67 || !(isLead(pulses[0]) || near(pulses[0], HALF_LEAD, MARGIN))) return undefined;
  if (!near(pulses[1], HALF_LEAD, UNIT) || !isUnit(pulses[66])) return undefined;
  let word = 0;
  for (let bit = 0; bit < 32; bit++) {
    const space = pulses[3 + 2 * bit];
    if (!isUnit(pulses[2 + 2 * bit])) return undefined;
    if (near(space, 3 * UNIT, MARGIN)) word |= 1 << bit;
    else if (!isUnit(space)) return undefined;
  }
  return codeOf(word & 0xff, (word >> 8) & 0xff, (word >> 16) & 0xff, word >>> 24);
};

function codeOf(address: number, addressCheck: number, command: number, commandCheck: number): Code {
  if ((command ^ commandCheck) !== 0xff) {
    return {
      protocol: 'nec32',
      scancode: ((addressCheck << 24) | (address << 16) | (commandCheck << 8) | command) >>> 0,
    };
  }
  if ((address ^ addressCheck) === 0xff) return { protocol: 'nec', scancode: (address << 8) | command };
  return { protocol: 'necx', scancode: (address << 16) | (addressCheck << 8) | command };
}
