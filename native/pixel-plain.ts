// The loops of pixel-rows.c, for machines without the addon. They give the same pixels.
import { layoutBytes, LOOPS, type PixelJob } from './pixel-job.js';

type Row = (to: DataView, at: number, from: DataView, start: number, count: number, parameter: number) => void;

const PAIRS = 0x00ff00ff;

function dividePair(pair: number): number {
  const rounded = (pair + 0x00800080) | 0;
  return ((rounded + ((rounded >>> 8) & PAIRS)) >>> 8) & PAIRS;
}

function over(top: number, bottom: number, opacity: number): number {
  const rest = 255 - dividePair((top >>> 24) * opacity);
  const even = dividePair(Math.imul(top & PAIRS, opacity) + Math.imul(bottom & PAIRS, rest));
  return even | (dividePair(Math.imul((top >>> 8) & PAIRS, opacity) + Math.imul((bottom >>> 8) & PAIRS, rest)) << 8);
}

// `channel` is a layout's 9 bits for one colour. This returns the bits to clear, so that spare ones stay set.
function packChannel(value: number, channel: number): number {
  return (((~value & 255) * 257) >> (16 - ((channel >> 5) & 15))) << (channel & 31);
}

function unpackChannel(packed: number, channel: number): number {
  const length = (channel >> 5) & 15;
  const value = (packed >>> (channel & 31)) & ((1 << length) - 1);
  return ((value << length) | value) >> (2 * length - 8);
}

const turn: Row = (to, at, from, start, count, step) => {
  for (let x = 0; x < count; x++) to.setInt32(at + 4 * x, from.getInt32(start + step * x, true), true);
};

const ROWS: Record<number, Row> = {
  [LOOPS.fill](to, at, _from, _start, count, pixel) {
    for (let x = 0; x < count; x++) to.setInt32(at + 4 * x, pixel, true);
  },
  [LOOPS.copy]: (to, at, from, start, count) => turn(to, at, from, start, count, 4),
  [LOOPS.blend](to, at, from, start, count, opacity) {
    for (let x = 0; x < 4 * count; x += 4) {
      to.setInt32(at + x, over(from.getInt32(start + x, true), to.getInt32(at + x, true), opacity), true);
    }
  },
  [LOOPS.mask](to, at, from, start, count, pixel) {
    for (let x = 0; x < count; x++) {
      to.setInt32(at + 4 * x, over(pixel, to.getInt32(at + 4 * x, true), from.getUint8(start + x)), true);
    }
  },
  [LOOPS.swap](to, at, from, start, count) {
    for (let x = 0; x < 4 * count; x += 4) {
      const pixel = from.getInt32(start + x, true);
      to.setInt32(at + x, (pixel & ~PAIRS) | ((pixel >> 16) & 255) | ((pixel & 255) << 16), true);
    }
  },
  [LOOPS.pack](to, at, from, start, count, layout) {
    const size = layoutBytes(layout);
    for (let x = 0; x < count; x++, at += size) {
      const pixel = from.getInt32(start + 4 * x, true);
      const bits = ~(
        packChannel(pixel >> 16, layout) |
        packChannel(pixel >> 8, layout >> 9) |
        packChannel(pixel, layout >> 18)
      );
      if (size === 4) to.setInt32(at, bits, true);
      else to.setUint16(at, bits, true);
      if (size === 3) to.setUint8(at + 2, bits >> 16);
    }
  },
  [LOOPS.unpack](to, at, from, start, count, layout) {
    const size = layoutBytes(layout);
    for (let x = 0; x < count; x++, start += size) {
      let bits = size === 4 ? from.getInt32(start, true) : from.getUint16(start, true);
      if (size === 3) bits |= from.getUint8(start + 2) << 16;
      const [red, green] = [unpackChannel(bits, layout), unpackChannel(bits, layout >> 9)];
      to.setInt32(at + 4 * x, 0xff000000 | (red << 16) | (green << 8) | unpackChannel(bits, layout >> 18), true);
    }
  },
  [LOOPS.turn]: turn,
};

/** Runs a job as the addon's `runPixels` does. */
export function runPlainPixels(target: Uint8Array, source: Uint8Array, job: PixelJob): void {
  const [loop, toOffset, toStride, fromOffset, fromStride, width, height, parameter] = job;
  const to = new DataView(target.buffer, target.byteOffset, target.length);
  const from = new DataView(source.buffer, source.byteOffset, source.length);
  const row = ROWS[loop] as Row;
  for (let y = 0; y < height; y++)
    row(to, toOffset + y * toStride, from, fromOffset + y * fromStride, width, parameter | 0);
}
