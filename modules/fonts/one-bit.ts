// Small text for displays whose pixels are on or off. A plain threshold loses strokes thinner than a pixel.
import type { PathCommand } from 'fontkit';
import { rasterize, type Raster } from './raster.js';

const HALF = 128;
const THINNEST_STROKE = 80;
const SHIFTS = [0, 0.125, -0.125, 0.25, -0.25, 0.375, -0.375, 0.5];
// Above this size in pixels, strokes are wide enough to sit anywhere.
const LARGEST_FITTED = 48;

const blur = ({ alpha }: Raster): number => alpha.reduce((sum, value) => sum + value * (255 - value), 0);

/** Draws a glyph with pixels of 0 and 255 only, moved by up to half a pixel to where its stems are sharpest. */
export function rasterizeOneBit(commands: readonly PathCommand[], scale: number, size: number): Raster {
  const raster = (size > LARGEST_FITTED ? [0] : SHIFTS)
    .map((shift) => rasterize(commands, scale, shift))
    .reduce((best, next) => (blur(next) < blur(best) ? next : best));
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
