// RC-6, in bi-phase: a header, a start bit, 3 bits of mode, one bit of double length, and the data.
// Mode 0 toggles the long bit. MCE is mode 6 with 32 bits, and toggles one of those.
import type { Code, Signal } from '../types.js';
import { fromBiphase, fromLevels, near, periodic, toBiphase, toBits, toLevels } from './waveform.js';
import type { Decoder, Variant, Variants } from './waveform.js';

const UNIT = 444;
const PERIOD = 240 * UNIT;
const ONE = 'HL';
const MODE_0 = toBiphase('1000', ONE);
const MODE_6 = toBiphase('1110', ONE);
const LONG_ONE = 'HHLL';
const LONG_ZERO = 'LLHH';
const MCE_TOGGLE = 0x8000;
/** The makers whose 32-bit codes the kernel takes for MCE: Microsoft, Zotac and Kathrein. */
const MCE_CUSTOMERS = [0x800f, 0x8034, 0x8046];

function encodeData(head: string, data: number, bitCount: number): Signal {
  const levels = `HHHHHHLL${head}${toBiphase(toBits(data, bitCount), ONE)}`;
  return { ...periodic(fromLevels(levels, UNIT), PERIOD), carrierHz: 36_000 };
}

function mode6(bitCount: number): Variant {
  return { mask: 2 ** bitCount - 1, encode: (code) => encodeData(MODE_6 + LONG_ZERO, code, bitCount) };
}

/** Mode 0, and the lengths of mode 6. */
export const rc6: Variants<'rc6'> = {
  rc6_0: {
    mask: 0xffff,
    toggleGroup: (code) => `rc6 ${code >> 8}`,
    encode: (code, toggle) => encodeData(MODE_0 + (toggle ? LONG_ONE : LONG_ZERO), code, 16),
  },
  rc6_6a_20: mode6(20),
  rc6_6a_24: mode6(24),
  rc6_6a_32: mode6(32),
  rc6_mce: {
    mask: 0xffffffff - MCE_TOGGLE,
    toggleGroup: (code) => `mce ${(code >> 8) & 0x7f}`,
    encode: (code, toggle) => encodeData(MODE_6 + LONG_ZERO, code + (toggle ? MCE_TOGGLE : 0), 32),
  },
};

/** Reads modes 0 and 6. */
export const decodeRc6: Decoder = (pulses) => {
  // A receiver's gain is still settling during the first pulse.
  if (!near(pulses[0], 6 * UNIT, UNIT) || !near(pulses[1], 2 * UNIT, UNIT / 2)) return undefined;
  const levels = toLevels(pulses.slice(2), UNIT);
  const [mode, long, bits] = [levels.slice(0, 8), levels.slice(8, 12), fromBiphase(levels.slice(12), ONE)];
  if (bits === undefined) return undefined;
  const scancode = parseInt(bits, 2);
  if (mode === MODE_6 && long === LONG_ZERO) return mode6Code(scancode, bits.length);
  if (mode !== MODE_0 || bits.length !== 16 || (long !== LONG_ONE && long !== LONG_ZERO)) return undefined;
  return { protocol: 'rc6_0', scancode, toggle: long === LONG_ONE };
};

function mode6Code(scancode: number, bitCount: number): Code | undefined {
  if (bitCount !== 20 && bitCount !== 24 && bitCount !== 32) return undefined;
  if (!MCE_CUSTOMERS.includes(scancode >>> 16)) return { protocol: `rc6_6a_${bitCount}`, scancode };
  return { protocol: 'rc6_mce', scancode: (scancode & ~MCE_TOGGLE) >>> 0, toggle: (scancode & MCE_TOGGLE) !== 0 };
}
