// Between working pixels and the unpremultiplied RGBA that files and users have.
import { makeRaster, readPixels, swapRedAndBlue, type Area, type Raster } from '../../native/index.js';
import { badValue } from '../../src/internal.js';
import type { Pixels } from '../display/index.js';
import { checkSize } from './checks.js';
import { packPixel } from './color.js';

/** Copies an area out of a raster. */
export function toPixels(raster: Raster, area?: Area): Pixels & { data: Uint8Array } {
  const copy = readPixels(raster, area);
  const { width, height, bytes: data } = copy;
  swapRedAndBlue(copy);
  for (let at = 0; at < data.length; at += 4) {
    const alpha = data[at + 3] as number;
    if (alpha === 0 || alpha === 255) continue;
    for (let each = at; each < at + 3; each++) data[each] = Math.round(((data[each] as number) * 255) / alpha);
  }
  return { width, height, data };
}

/** Checks users' pixels and copies them. */
export function fromPixels(pixels: Pixels): Raster {
  const { data } = Object(pixels) as Partial<Pixels>;
  const raster =
    ArrayBuffer.isView(data) &&
    makeRaster(checkSize("The image's size", { width: pixels.width, height: pixels.height }));
  if (!raster || data.length !== raster.bytes.length || data.byteLength !== data.length) {
    throw badValue(
      'The image',
      pixels,
      'a bitmap, as from openImage, or { width, height, data } with 4 bytes for each pixel',
    );
  }
  const words = new Int32Array(raster.bytes.buffer);
  for (let index = 0, at = 0; index < words.length; index++, at += 4) {
    words[index] = packPixel(
      data[at] as number,
      data[at + 1] as number,
      data[at + 2] as number,
      data[at + 3] as number,
    );
  }
  return raster;
}
