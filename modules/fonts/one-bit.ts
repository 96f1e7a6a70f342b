// Small text for displays whose pixels are on or off. A plain threshold breaks strokes thinner than a pixel, so
// each glyph is first nudged onto the pixel grid.
import type { PathCommand } from 'fontkit';
import { rasterize, type Raster } from './raster.js';

const HALF = 128;
const THINNEST_STROKE = 85;
// In pixels: how far a glyph may move, and how much wider it may get.
const SHIFTS = [0, 0.17, -0.17, 0.33, -0.33, 0.5];
const STRETCHES = [0, -0.25, 0.25, -0.5];
// Above this size in pixels, strokes are wide enough to sit anywhere.
const LARGEST_FITTED = 32;

/** How pale the ink is on average. A total would favour the fit with the least ink. */
function blur({ alpha }: Raster): number {
  return alpha.reduce((sum, value) => sum + value * (255 - value), 0) / alpha.reduce((sum, value) => sum + value, 1);
}

/** Returns the greatest x (axis 0) or y (axis 1) in an outline. */
export function extentOf(commands: readonly PathCommand[], axis: 0 | 1): number {
  return commands.reduce((most, { args }) => Math.max(most, args.at(axis - 2) ?? 0), 0);
}

/** Moves a height in pixels, so that each of the rising `guides` lands on a whole pixel. */
function snap(y: number, guides: readonly number[]): number {
  let [from, to] = [0, 0];
  for (const guide of y > 0 ? guides : []) {
    if (guide <= from) continue;
    const target = Math.round(guide);
    if (y <= guide) return to + ((y - from) * (target - to)) / (guide - from);
    [from, to] = [guide, target];
  }
  return to + y - from;
}

function sharpest(commands: readonly PathCommand[], scale: number, guides: readonly number[]): Raster {
  const width = Math.max(2, extentOf(commands, 0) * scale);
  const scaledGuides = guides.map((guide) => guide * scale);
  const candidates = STRETCHES.flatMap((stretch) => {
    const fit = (value: number, index: number): number =>
      index % 2 ? snap(value * scale, scaledGuides) : value * scale * (1 + stretch / width);
    const fitted = commands.map(({ command, args }) => ({ command, args: args.map(fit) }));
    return SHIFTS.map((shift) => rasterize(fitted, 1, shift));
  }).map((raster) => ({ raster, score: blur(raster) }));
  return candidates.reduce((best, next) => (next.score < best.score ? next : best)).raster;
}

/** Draws a glyph with pixels of 0 and 255 only. `guides` are the heights of small and capital letters. */
export function rasterizeOneBit(
  commands: readonly PathCommand[],
  scale: number,
  size: number,
  guides: readonly number[],
): Raster {
  const raster = size > LARGEST_FITTED ? rasterize(commands, scale, 0) : sharpest(commands, scale, guides);
  const { width, alpha } = raster;
  // A thin stroke that falls across two pixels keeps the darker one.
  const isRidge = (value: number, before = 0, after = 0): boolean =>
    value > before &&
    value >= after &&
    value + Math.max(before, after) - 2 * Math.min(before, after) >= THINNEST_STROKE;
  const bits = alpha.map((value, at) => {
    const column = at % width;
    const isOn =
      value >= HALF ||
      isRidge(value, column > 0 ? alpha[at - 1] : 0, column < width - 1 ? alpha[at + 1] : 0) ||
      isRidge(value, alpha[at - width], alpha[at + width]);
    return isOn ? 255 : 0;
  });
  return { ...raster, alpha: bits };
}
