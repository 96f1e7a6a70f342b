// Random work for the pixel loops, which every version must do alike.
import { layoutBytes, LOOPS, pixelLayout } from '../../native/pixel-job.js';
import { runPlainPixels } from '../../native/pixel-plain.js';
import { fc } from './property.js';

const layoutOf = (bytes, ...bits) => pixelLayout(bytes, bits.slice(0, 2), bits.slice(2, 4), bits.slice(4));
const LAYOUTS = [
  layoutOf(2, 11, 5, 5, 6, 0, 5),
  layoutOf(2, 0, 5, 5, 6, 11, 5),
  layoutOf(2, 10, 5, 5, 5, 0, 5),
  ...[3, 4].flatMap((bytes) => [layoutOf(bytes, 16, 8, 8, 8, 0, 8), layoutOf(bytes, 0, 8, 8, 8, 16, 8)]),
  layoutOf(4, 24, 8, 16, 8, 8, 8),
  layoutOf(4, 20, 10, 10, 10, 0, 10),
];

/** Returns a function that gives seeded 32-bit numbers. */
export const randomWords = (seed) => () => ((seed = (Math.imul(seed, 1664525) + 1013904223) | 0) ^ (seed >>> 15)) >>> 0;

function premultiplied(next, alpha) {
  const channel = () => next() % (alpha + 1);
  return (alpha << 24) | (channel() << 16) | (channel() << 8) | channel();
}

// Its rows are padded, and it starts at an odd address. The buffer ends with the last pixel, to catch overruns.
function picture(next, width, height, bytes, alpha) {
  const [offset, stride] = [next() % 4, width * bytes + (next() % 7)];
  const buffer = Buffer.from(Uint8Array.from({ length: offset + (height - 1) * stride + width * bytes }, next).buffer);
  for (let index = 0; bytes === 4 && index < width * height; index++) {
    const at = offset + Math.floor(index / width) * stride + 4 * (index % width);
    buffer.writeInt32LE(premultiplied(next, alpha ?? next() & 255), at);
  }
  return { buffer, offset, stride };
}

/** An arbitrary `{ job, target, source, expected }`, where `expected` is the target after the TypeScript loops. */
export const pixelJobs = fc
  .record({
    name: fc.constantFrom(...Object.keys(LOOPS), 'blend', 'pack', 'pack', 'unpack', 'unpack'),
    layout: fc.constantFrom(...LAYOUTS),
    alpha: fc.constantFrom(undefined, undefined, 0, 255),
    opacity: fc.oneof(fc.constant(255), fc.nat(255)),
    seed: fc.integer(),
  })
  .map(({ name, layout, alpha, opacity, seed }) => {
    const next = randomWords(seed);
    const [width, height] = [1 + (next() % 90), 1 + (next() % 3)];
    const to = picture(next, width, height, name === 'pack' ? layoutBytes(layout) : 4);
    const fromBytes = { unpack: layoutBytes(layout), mask: 1 }[name] ?? 4;
    const from = name === 'turn' ? picture(next, height, width, 4) : picture(next, width, height, fromBytes, alpha);
    const parameter =
      { blend: opacity, pack: layout, unpack: layout, turn: -from.stride }[name] ?? premultiplied(next, opacity);
    const [start, down] = name === 'turn' ? [from.offset + (width - 1) * from.stride, 4] : [from.offset, from.stride];
    const job = [LOOPS[name], to.offset, to.stride, start, down, width, height, parameter];
    const expected = Buffer.from(to.buffer);
    runPlainPixels(expected, from.buffer, job);
    return { job, target: to.buffer, source: from.buffer, expected };
  });
