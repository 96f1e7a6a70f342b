import type { AbortOptions } from '../../src/index.js';
import type { Point, Size } from '../display/index.js';
import type { Bitmap } from './bitmap.js';

/** How a bitmap holds a pixel: in 4 bytes with alpha, or in 3 or 2 without. */
export type BitmapFormat = 'rgba32' | 'rgb888' | 'rgb565';

/** A shape as one byte of coverage for each pixel, in rows with no padding. */
export interface Mask extends Size {
  readonly alpha: Uint8Array;
  /** The column that goes at the origin. The default is 0. */
  readonly originX?: number | undefined;
  /** The row that goes at the origin. The default is 0. */
  readonly originY?: number | undefined;
}

/** Options of `createBitmap`. */
export interface BitmapOptions {
  /** The default is `'rgba32'`. */
  readonly format?: BitmapFormat | undefined;
}

/** Options of `openImage`. */
export interface ImageOptions extends BitmapOptions, AbortOptions {
  /** Scale it to this size. SVG is drawn at this size, so it stays sharp. */
  readonly size?: Size | undefined;
}

/** Options of `createSurface`. It needs a `bitmap`, a `size` or both. */
export interface SurfaceOptions extends BitmapOptions {
  /** What it shows. The default is a new, empty bitmap in `format`. */
  readonly bitmap?: Bitmap | undefined;
  /** The default is the bitmap's size. At another, the bitmap is scaled. */
  readonly size?: Size | undefined;
  /** The default is the top left corner. */
  readonly origin?: Point | undefined;
  /** From 1, the default, to 65534. Higher layers are in front, and within a layer the newer surfaces are. */
  readonly layer?: number | undefined;
  /** From 0 to 1, the default. It multiplies the bitmap's own alpha. */
  readonly opacity?: number | undefined;
}
