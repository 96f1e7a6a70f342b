// Turns outlines into coverage. Each edge adds the signed area to its right, and a running sum along each row
// gives the exact share of each pixel that is inside.
import type { PathCommand } from 'fontkit';
import { GopiError } from '../../src/index.js';

/** Coverage, with the place of its top left pixel. */
export interface Raster {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  readonly alpha: Uint8Array;
}

const MAX_PIXELS = 2 ** 24;
// The furthest, in pixels, that a straight piece may stray from its curve.
const FLATNESS = 0.02;

/** Makes an empty raster that holds a box. */
export function blankRaster(left: number, top: number, right: number, bottom: number): Raster {
  const [width, height] = [right - left, bottom - top];
  if (width * height <= MAX_PIXELS) return { left, top, width, height, alpha: new Uint8Array(width * height) };
  const problem = `The text needs ${width} by ${height} pixels, and the limit is ${MAX_PIXELS} in all.`;
  throw new GopiError('BadParameter', `${problem} Use a smaller size, or draw it in parts.`);
}

/** Returns closed polygons as x, y, x, y and so on, in pixels with y downwards. */
function flatten(commands: readonly PathCommand[], scale: number, shiftX: number): number[][] {
  const polygons: number[][] = [];
  let points: number[] = [];
  for (const { command, args } of commands) {
    const scaled = args.map((value, index) => (index % 2 ? -value * scale : value * scale + shiftX));
    if (command === 'moveTo') polygons.push((points = []));
    if (scaled.length <= 2) {
      points.push(...scaled);
      continue;
    }
    const [x0 = 0, y0 = 0] = points.slice(-2);
    const [ax = 0, ay = 0, bx = 0, by = 0, x3 = bx, y3 = by] = scaled;
    // A quadratic curve is a cubic whose controls are two thirds of the way to its own.
    const [x1, y1, x2, y2] =
      scaled.length === 6
        ? [ax, ay, bx, by]
        : [(x0 + 2 * ax) / 3, (y0 + 2 * ay) / 3, (x3 + 2 * ax) / 3, (y3 + 2 * ay) / 3];
    const bend = Math.max(
      Math.hypot(x0 - 2 * x1 + x2, y0 - 2 * y1 + y2),
      Math.hypot(x1 - 2 * x2 + x3, y1 - 2 * y2 + y3),
    );
    const pieces = Math.ceil(Math.sqrt((0.75 * bend) / FLATNESS));
    for (let piece = 1; piece < pieces; piece++) {
      const t = piece / pieces;
      const s = 1 - t;
      points.push(
        s * s * s * x0 + 3 * s * t * (s * x1 + t * x2) + t * t * t * x3,
        s * s * s * y0 + 3 * s * t * (s * y1 + t * y2) + t * t * t * y3,
      );
    }
    points.push(x3, y3);
  }
  return polygons;
}

function addEdge(areas: Float32Array, stride: number, x0: number, y0: number, x1: number, y1: number): void {
  const sign = Math.sign(y1 - y0);
  if (sign === 0) return;
  const slope = (x1 - x0) / (y1 - y0);
  const [top, bottom] = [Math.min(y0, y1), Math.max(y0, y1)];
  for (let row = Math.floor(top); row < bottom; row++) {
    const [enter, leave] = [Math.max(row, top), Math.min(row + 1, bottom)];
    const [xEnter, xLeave] = [x0 + (enter - y0) * slope, x0 + (leave - y0) * slope];
    const from = Math.max(0, Math.min(xEnter, xLeave));
    const to = Math.max(from, xEnter, xLeave);
    let column = Math.floor(from);
    do {
      const [start, end] = [Math.max(column, from), Math.min(column + 1, to)];
      const rise = sign * (leave - enter) * (to > from ? (end - start) / (to - from) : 1);
      const spill = rise * ((start + end) / 2 - column);
      const at = row * stride + column;
      areas[at] = (areas[at] ?? 0) + rise - spill;
      areas[at + 1] = (areas[at + 1] ?? 0) + spill;
    } while (++column < to);
  }
}

/** Fills an outline by the non-zero rule, with its origin `shiftX` pixels to the right of a pixel's corner. */
export function rasterize(commands: readonly PathCommand[], scale: number, shiftX: number): Raster {
  const polygons = flatten(commands, scale, shiftX);
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const points of polygons) {
    for (let at = 0; at < points.length; at += 2) {
      const [x = 0, y = 0] = [points[at], points[at + 1]];
      [left, right] = [Math.min(left, Math.floor(x)), Math.max(right, Math.ceil(x))];
      [top, bottom] = [Math.min(top, Math.floor(y)), Math.max(bottom, Math.ceil(y))];
    }
  }
  if (!(left < right && top < bottom)) return blankRaster(0, 0, 0, 0);

  const raster = blankRaster(left, top, right, bottom);
  const { width, height, alpha } = raster;
  const stride = width + 2;
  const areas = new Float32Array(stride * height);
  for (const points of polygons) {
    let [x0 = 0, y0 = 0] = points.slice(-2);
    for (let at = 0; at < points.length; at += 2) {
      const [x1 = 0, y1 = 0] = [points[at], points[at + 1]];
      addEdge(areas, stride, x0 - left, y0 - top, x1 - left, y1 - top);
      [x0, y0] = [x1, y1];
    }
  }
  for (let row = 0; row < height; row++) {
    for (let column = 0, sum = 0; column < width; column++) {
      sum += areas[row * stride + column] ?? 0;
      alpha[row * width + column] = Math.min(1, Math.abs(sum)) * 255 + 0.5;
    }
  }
  return raster;
}

/** Adds `source`, with its origin at `x`, `y`, to a raster that holds all of it. */
export function stamp(target: Raster, source: Raster, x: number, y: number): void {
  const { width, height, alpha: from } = source;
  const to = target.alpha;
  for (let row = 0, at = 0; row < height; row++) {
    let out = (y + source.top - target.top + row) * target.width + x + source.left - target.left;
    for (const end = at + width; at < end; at++, out++) {
      const coverage = from[at] ?? 0;
      // Letters that touch share a pixel, and only the sum of their shares leaves no seam.
      if (coverage !== 0) to[out] = Math.min(255, (to[out] ?? 0) + coverage);
    }
  }
}
