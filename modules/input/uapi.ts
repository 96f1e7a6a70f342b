// The structs and ioctls of <linux/input.h>, for little-endian machines.
import { ioctlRequest, WORD_BYTES } from '../../native/index.js';
import type { EvdevRecord, Value } from './backend.js';

const EVDEV = 0x45;
const read = (number: number, size: number): number => ioctlRequest('read', EVDEV, number, size);

export const CLOCK_MONOTONIC = 1;
export const INPUT_ID = { size: 8, bustype: 0, vendor: 2, product: 4 } as const;
export const INPUT_ABSINFO = {
  size: 24,
  value: 0,
  minimum: 4,
  maximum: 8,
  fuzz: 12,
  flat: 16,
  resolution: 20,
} as const;

export const EVIOCGID = read(0x02, INPUT_ID.size);
export const EVIOCGRAB = ioctlRequest('write', EVDEV, 0x90, 4);
export const EVIOCSCLOCKID = ioctlRequest('write', EVDEV, 0xa0, 4);
export const EVIOCGNAME = (size: number): number => read(0x06, size);
export const EVIOCGPHYS = (size: number): number => read(0x07, size);
export const EVIOCGUNIQ = (size: number): number => read(0x08, size);
export const EVIOCGPROP = (size: number): number => read(0x09, size);
export const EVIOCGMTSLOTS = (size: number): number => read(0x0a, size);
export const EVIOCGKEY = (size: number): number => read(0x18, size);
export const EVIOCGLED = (size: number): number => read(0x19, size);
export const EVIOCGBIT = (type: number, size: number): number => read(0x20 + type, size);
export const EVIOCGABS = (axis: number): number => read(0x40 + axis, INPUT_ABSINFO.size);

/** The size of `struct input_event`. Its time is two of the process's longs, whatever the size of `time_t`. */
export function recordBytes(wordBytes: 4 | 8 = WORD_BYTES): number {
  return 2 * wordBytes + 8;
}

/** Reads the whole records among the first `byteCount` bytes. */
export function decodeRecords(words: Int32Array, byteCount: number, wordBytes: 4 | 8 = WORD_BYTES): EvdevRecord[] {
  const records: EvdevRecord[] = [];
  const long = wordBytes / 4;
  const stride = recordBytes(wordBytes) / 4;
  for (let at = 0; (at + stride) * 4 <= byteCount; at += stride) {
    // The low 32 bits of the seconds last for 136 years of uptime.
    const timestamp = ((words[at] as number) >>> 0) * 1e3 + (words[at + long] as number) / 1e3;
    const typeAndCode = words[at + 2 * long] as number;
    records.push([typeAndCode & 0xffff, typeAndCode >>> 16, words[at + 2 * long + 1] as number, timestamp]);
  }
  return records;
}

/** Lays out values for writing. The kernel fills in the time. */
export function encodeRecords(values: readonly Value[], wordBytes: 4 | 8 = WORD_BYTES): Int32Array {
  const time = new Array<number>(wordBytes / 2).fill(0);
  return Int32Array.from(values.flatMap(([type, code, value]) => [...time, type | (code << 16), value]));
}

/** Returns the numbers of the bits that are set. */
export function setBits(bytes: ArrayLike<number>): Set<number> {
  const bits = new Set<number>();
  for (let bit = 0; bit < bytes.length * 8; bit++) if ((bytes[bit >> 3] as number) & (1 << (bit & 7))) bits.add(bit);
  return bits;
}
