// Compares timings, for signals that no decoder knows.
import { decode, encode, type Code, type Frame } from '../lirc/index.js';

const SLACK_MICROS = 200;
const SLACK_SHARE = 0.25;
/** A space this long is between frames. Remotes and receivers are both careless about its length. */
const GAP_MICROS = 8000;
const LONGEST_GAP_MICROS = 250_000;
/** A frame with fewer lengths than this carries no command. */
const STUB_LENGTHS = 8;
const FULL_LENGTHS = 12;

/** Returns how far the lengths of `seen`, from `offset` on, are from `wanted`: 0 if equal, Infinity if too far. */
export function distance(wanted: readonly number[], seen: readonly number[], offset = 0): number {
  let sum = 0;
  // Frames of one remote share their start, so they differ soonest at the end.
  for (let index = wanted.length - 1; index >= 0; index--) {
    const [a, b] = [wanted[index] ?? NaN, seen[offset + index] ?? NaN];
    const areGaps = index % 2 === 1 && Math.min(a, b) >= GAP_MICROS && b <= Math.max(2 * a, LONGEST_GAP_MICROS);
    const error = areGaps ? 0 : Math.abs(a - b) / Math.max(SLACK_MICROS, SLACK_SHARE * Math.max(a, b));
    if (!(error <= 1)) return Infinity;
    sum += error;
  }
  return sum / wanted.length;
}

/** Whether two lists of lengths are the same, within tolerance. */
export function alike(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && distance(a, b) < Infinity;
}

/** Returns the part of a recording that one press must have: all but the repeats at its end. */
export function essence(pulses: readonly number[]): number[] {
  const frames = decode(pulses);
  // A repeat is an earlier frame again: whole, cut short by the end of the recording, or without its header.
  const repeats = ({ pulsesMicros: last }: Frame, { pulsesMicros: earlier }: Frame): boolean =>
    earlier.length >= FULL_LENGTHS &&
    (last.length < STUB_LENGTHS ||
      distance(last.slice(0, -1), earlier) < Infinity ||
      distance(last, earlier, earlier.length - last.length) < Infinity);
  let length = pulses.length;
  for (let last = frames.pop(); last && last.silenceMicros >= GAP_MICROS; last = frames.pop()) {
    const tail = last;
    if (!frames.some((earlier) => repeats(tail, earlier))) break;
    length -= last.pulsesMicros.length + 1;
  }
  return pulses.slice(0, length);
}

/** Whether two codes are of the same button. */
function sameCode(a: Code, b: Code): boolean {
  return a.protocol === b.protocol && a.scancode === b.scancode;
}

/** Returns the code of a recording that has nothing else in it but repeats and scraps. */
export function soleCode(pulses: readonly number[]): Code | undefined {
  const frames = decode(pulses);
  const { code, pulsesMicros = [] } = frames.find((frame) => frame.code) ?? {};
  if (!code) return undefined;
  const belongs = (frame: Frame): boolean =>
    frame.code ? sameCode(frame.code, code) : frame.pulsesMicros.length < pulsesMicros.length;
  return frames.every(belongs) ? code : undefined;
}

/** Returns the first code in a recording, as a button has it: with no toggle. */
export function firstCode(pulses: readonly number[]): Code | null {
  const code = decode(pulses).find((frame) => frame.code)?.code;
  return code ? { protocol: code.protocol, scancode: code.scancode } : null;
}

/** Returns a code as a receiver reports it. For one, some 32-bit NEC codes are also 16-bit ones. */
export function canonical(code: Code): Code {
  return firstCode(encode(code).pulsesMicros) ?? code;
}

/** Codes whose file names only a family of protocols, so that any form of it with that scancode is the button. */
export const anyForm = new WeakSet<Code>();
