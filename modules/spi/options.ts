// Turns what users pass into settings and segments, before anything reaches the wire.
import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkInteger, checkOptions } from '../../src/internal.js';
import { MAX_BUS } from '../common/bus-pool.js';
import { ownBytes } from '../common/bytes.js';
import type { Segment } from './backend.js';
import type { SpiAddress, SpiMode, SpiSegment, SpiSettings, SpiTiming } from './types.js';

/** The kernel keeps a chip select in a byte. */
export const MAX_CHIP_SELECT = 255;
/** The kernel keeps a delay in 16 bits. */
export const MAX_DELAY_MICROSECONDS = 65535;
/** The most in one segment, split or not, so that a wrong length cannot use up the memory. */
const MAX_SEGMENT_BYTES = 2 ** 26;

const TIMING = ['maxSpeedHz', 'bitsPerWord', 'delayMicroseconds'];
const KINDS = ['write', 'read', 'transfer'] as const;

/** The keys of {@link SpiSettings}. */
export const SETTINGS = ['mode', 'split', ...TIMING];

type Timing = Pick<Segment, keyof SpiTiming>;

/** Complete, checked settings. */
export interface Settings extends Timing {
  readonly mode: SpiMode;
  readonly split: boolean;
}

/** A complete, checked {@link SpiAddress}. */
export interface Address {
  readonly bus: number;
  readonly chipSelect: number;
}

/** Fills in an address from `defaults`. */
export function checkAddress({ bus, chipSelect }: SpiAddress, defaults: Address): Address {
  return {
    bus: checkInteger('bus', bus ?? defaults.bus, 0, MAX_BUS),
    chipSelect: checkInteger('chipSelect', chipSelect ?? defaults.chipSelect, 0, MAX_CHIP_SELECT),
  };
}

/** Applies changes to settings. */
export function mergeSettings(changes: SpiSettings, base: Settings): Settings {
  return {
    mode: checkChoice('mode', changes.mode ?? base.mode, [0, 1, 2, 3]),
    split: checkChoice('split', changes.split ?? base.split, [false, true]),
    ...mergeTiming(changes, base),
  };
}

/** Returns room for a read. */
export function roomFor(length: number): Uint8Array {
  return new Uint8Array(checkLength(length));
}

/** Makes a segment of whole words. */
export function segmentOf(
  write: Uint8Array | null,
  read: Uint8Array | null,
  timing: Timing,
  deselect = false,
): Segment {
  const { maxSpeedHz, bitsPerWord, delayMicroseconds } = timing;
  const length = (write ?? read)?.length ?? 0;
  if (bitsPerWord > 8 || length > MAX_SEGMENT_BYTES) checkWords(checkLength(length), bitsPerWord);
  return { length, write, read, maxSpeedHz, bitsPerWord, delayMicroseconds, deselect };
}

/** Checks and copies the segments of a transaction. */
export function checkSegments(segments: readonly SpiSegment[], base: Timing): Segment[] {
  const given: unknown = segments;
  if (!Array.isArray(given)) throw badValue('A transaction', segments, 'an array of segments');
  return Array.from(segments, (segment) => {
    checkOptions('an SPI segment', segment, [...KINDS, ...TIMING, 'deselect']);
    const parts = segment as Partial<Record<(typeof KINDS)[number], unknown>>;
    const [kind, second] = KINDS.filter((each) => parts[each] !== undefined);
    if (!kind || second) throw badValue('A segment', segment, 'exactly one of write, read and transfer');
    const write = kind === 'read' ? null : ownBytes(kind, parts[kind]);
    const read = kind === 'write' ? null : roomFor(write ? write.length : (parts.read as number));
    const deselect = checkChoice('deselect', segment.deselect ?? false, [false, true]);
    if ((write ?? read)?.length === 0 && (deselect || segment.delayMicroseconds)) {
      const advice = 'Put delayMicroseconds and deselect on the segment before it.';
      throw new GopiError('BadParameter', `An empty SPI segment is not sent, so it cannot wait or deselect. ${advice}`);
    }
    return segmentOf(write, read, mergeTiming(segment, base), deselect);
  });
}

function mergeTiming({ maxSpeedHz, bitsPerWord, delayMicroseconds }: SpiTiming, base: Timing): Timing {
  const delay = delayMicroseconds ?? base.delayMicroseconds;
  return {
    maxSpeedHz: checkInteger('maxSpeedHz', maxSpeedHz ?? base.maxSpeedHz, 1, 2 ** 32 - 1),
    bitsPerWord: checkInteger('bitsPerWord', bitsPerWord ?? base.bitsPerWord, 1, 32),
    delayMicroseconds: checkInteger('delayMicroseconds', delay, 0, MAX_DELAY_MICROSECONDS),
  };
}

function checkLength(length: number): number {
  return checkInteger('The length of an SPI segment', length, 0, MAX_SEGMENT_BYTES);
}

function checkWords(length: number, bitsPerWord: number): void {
  const wordBytes = bitsPerWord > 16 ? 4 : 2;
  if (length % wordBytes === 0) return;
  const problem = `${length} bytes are not a whole number of ${bitsPerWord}-bit words.`;
  throw new GopiError('BadParameter', `${problem} Give ${wordBytes} bytes for each word.`);
}
