// Scales with a triangle filter: linear when enlarging, and an average of all that a pixel covers when shrinking.
import { ARGB, areaOf, intersect, makeRaster, readPixels, type Area, type Raster } from '../../native/index.js';
import type { Size } from '../display/index.js';

interface Taps {
  readonly first: number;
  readonly weights: readonly number[];
}

function tapsFor(index: number, from: number, to: number): Taps {
  const centre = ((index + 0.5) * from) / to - 0.5;
  const reach = Math.max(1, from / to);
  const first = Math.max(0, Math.floor(centre - reach) + 1);
  const weights = [];
  for (let at = first; at < Math.min(from, centre + reach); at++) weights.push(1 - Math.abs(at - centre) / reach);
  const total = weights.reduce((sum, weight) => sum + weight);
  return { first, weights: weights.map((weight) => weight / total) };
}

/** Returns one area of what a raster would be at another size, as working pixels. */
export function resample(raster: Raster, size: Size, area = areaOf(size)): Raster {
  const { bytes, stride, width, height } = raster.layout === ARGB ? raster : readPixels(raster);
  const columns = Array.from({ length: area.width }, (_, x) => tapsFor(area.x + x, width, size.width));
  const [left, right] = [columns[0] as Taps, columns.at(-1) as Taps];
  const row = new Float64Array(4 * (right.first + right.weights.length - left.first));
  const result = makeRaster(area);
  for (let y = 0, out = 0; y < area.height; y++) {
    const rows = tapsFor(area.y + y, height, size.height);
    row.fill(0);
    rows.weights.forEach((weight, tap) => {
      const start = (rows.first + tap) * stride + 4 * left.first;
      for (let at = 0; at < row.length; at++) row[at] = (row[at] as number) + weight * (bytes[start + at] as number);
    });
    for (const { first, weights } of columns) {
      for (let channel = 0, start = 4 * (first - left.first); channel < 4; channel++) {
        let sum = 0.5;
        for (let tap = 0; tap < weights.length; tap++)
          sum += (weights[tap] as number) * (row[start + 4 * tap + channel] as number);
        result.bytes[out++] = sum;
      }
    }
  }
  return result;
}

/** The pixels of a scaled picture that an area of the original has a share in. */
export function scaleArea(area: Area, from: Size, to: Size): Area {
  if (from.width === to.width && from.height === to.height) return area;
  const span = (start: number, length: number, scale: number): [number, number] => {
    const first = Math.floor((start - 1) * scale) - 1;
    return [first, Math.ceil((start + length + 1) * scale) + 1 - first];
  };
  const [x, width] = span(area.x, area.width, to.width / from.width);
  const [y, height] = span(area.y, area.height, to.height / from.height);
  return intersect({ x, y, width, height }, areaOf(to)) as Area;
}
