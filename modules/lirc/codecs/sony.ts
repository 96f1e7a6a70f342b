// Sony: a header, then 7 bits of command and the device, with the lowest bit first, each in the length of a pulse.
// A scancode's bytes are the device, the sub-device of the 20-bit form, and the command.
import type { Signal } from '../types.js';
import { near, periodic, type Decoder, type Variants } from './waveform.js';

const UNIT = 600;
const MARGIN = UNIT / 2;
const MAX_SPREAD = 400;
const PERIOD = 45_000;

function encodeWord(scancode: number, bitCount: number): Signal {
  const word = (scancode & 0x7f) | ((scancode >> 16) << 7) | (((scancode >> 8) & 0xff) << 12);
  const bits = Array.from({ length: bitCount }, (_, bit) => [UNIT, (word >> bit) & 1 ? 2 * UNIT : UNIT]);
  // Sony's appliances wait for a third frame before they act.
  return { ...periodic([4 * UNIT, ...bits.flat()], PERIOD), carrierHz: 40_000, minRepeats: 2 };
}

/** The three lengths. */
export const sony: Variants<'sony'> = {
  sony12: { mask: 0x1f007f, encode: (code) => encodeWord(code, 12) },
  sony15: { mask: 0xff007f, encode: (code) => encodeWord(code, 15) },
  sony20: { mask: 0x1fff7f, encode: (code) => encodeWord(code, 20) },
};

/** Reads any of the three lengths. */
export const decodeSony: Decoder = (pulses) => {
  const bitCount = (pulses.length - 1) / 2;
  if ((bitCount !== 12 && bitCount !== 15 && bitCount !== 20) || !near(pulses[0], 4 * UNIT, MARGIN)) return undefined;
  // A piece of an RC-6 frame can be within the margins, but has spaces of two lengths.
  const spaces = pulses.filter((_, index) => index % 2 === 1);
  if (Math.max(...spaces) - Math.min(...spaces) > MAX_SPREAD) return undefined;
  let word = 0;
  for (let bit = 0; bit < bitCount; bit++) {
    const pulse = pulses[2 + 2 * bit];
    if (!near(pulses[1 + 2 * bit], UNIT, MARGIN)) return undefined;
    if (near(pulse, 2 * UNIT, MARGIN)) word |= 1 << bit;
    else if (!near(pulse, UNIT, MARGIN)) return undefined;
  }
  const [device, subdevice] = bitCount === 20 ? [(word >> 7) & 0x1f, word >> 12] : [word >> 7, 0];
  return { protocol: `sony${bitCount}`, scancode: (device << 16) | (subdevice << 8) | (word & 0x7f) };
};
