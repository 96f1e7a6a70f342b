import {
  ARGB,
  areaOf,
  blendPixels,
  fillPixels,
  maskPixels,
  readPixels,
  RGB565,
  RGB888,
  type Area,
  type Raster,
} from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { badValue, checkChoice } from '../../src/internal.js';
import { encodePng, type Pixels, type Point, type Size } from '../display/index.js';
import { checkArea, checkPoint, TOP_LEFT } from './checks.js';
import { pixelOf, type Color, type Rgba } from './color.js';
import type { Context2D } from './context.js';
import { fromPixels, toPixels } from './convert.js';
import { resample } from './resample.js';
import { Store, type StoreOwner } from './store.js';
import type { BitmapFormat, Mask } from './types.js';

const LAYOUTS = { rgba32: ARGB, rgb888: RGB888, rgb565: RGB565 };

/** @internal */
export function layoutOf(format: unknown = 'rgba32'): number {
  return LAYOUTS[checkChoice('The format', format, Object.keys(LAYOUTS) as BitmapFormat[])];
}

/** Pixels in memory. Painting on one that a surface shows changes the screen. All painting clips at the edges. */
export class Bitmap implements Disposable {
  readonly format: BitmapFormat;
  readonly size: Size;
  #store: Store | undefined;

  /** @internal */
  constructor(owner: StoreOwner, raster: Raster) {
    owner.checkOpen();
    this.format = raster.layout === ARGB ? 'rgba32' : raster.layout === RGB888 ? 'rgb888' : 'rgb565';
    this.size = Object.freeze({ width: raster.width, height: raster.height });
    this.#store = new Store(owner, raster);
  }

  /** @internal */
  get store(): Store {
    if (!this.#store) throw new GopiError('OutOfOrder', 'The bitmap is closed. Create another.');
    this.#store.owner.checkOpen();
    return this.#store;
  }

  /** Sets every pixel. */
  clearToColor(color: Color): void {
    this.fillRectToColor(color, TOP_LEFT, this.size);
  }

  /** Sets the pixels of a rectangle. It does not blend, so `'transparent'` erases. */
  fillRectToColor(color: Color, origin: Point, size: Size): void {
    const pixel = pixelOf(color);
    this.store.edit(checkArea(origin, size), (raster, part) => fillPixels(raster, part, pixel));
  }

  /** Sets one pixel, which must be inside. */
  paintPixel(color: Color, point: Point): void {
    const area = this.#pixelAt(point);
    this.fillRectToColor(color, area, area);
  }

  /** Reads one pixel, which must be inside. */
  getPixel(point: Point): Rgba {
    const [r = 0, g = 0, b = 0, a = 0] = toPixels(this.store.raster, this.#pixelAt(point)).data;
    return { r, g, b, a };
  }

  /** Blends an image over the bitmap, scaled to `size` if that is given. */
  paintImage(image: Bitmap | Pixels, origin: Point = TOP_LEFT, size?: Size): void {
    let source = image instanceof Bitmap ? image.store.raster : fromPixels(image);
    if (image === this || (source.layout !== ARGB && this.format !== 'rgba32')) source = readPixels(source);
    const place = checkArea(origin, size ?? source);
    this.store.edit(place, (raster, part) => {
      const seen = areaOf(part, part.x - place.x, part.y - place.y);
      if (place.width === source.width && place.height === source.height)
        blendPixels(raster, part, source, seen.x, seen.y);
      else blendPixels(raster, part, resample(source, place, seen), 0, 0);
    });
  }

  /** Blends a colour over the bitmap through a mask, such as text from `gopi/fonts`. */
  paintMask(color: Color, mask: Mask, origin: Point = TOP_LEFT): void {
    const pixel = pixelOf(color);
    const { width = -1, height = -1, alpha, originX = 0, originY = 0 } = Object(mask) as Partial<Mask>;
    if (
      ![width, height, originX, originY].every(Number.isInteger) ||
      !(alpha instanceof Uint8Array) ||
      alpha.length !== width * height
    ) {
      throw badValue('The mask', mask, '{ width, height, alpha }, with a byte of alpha for each pixel');
    }
    const { x, y } = checkPoint('The origin', origin);
    const place = { x: x - originX, y: y - originY, width, height };
    this.store.edit(place, (raster, part) => {
      maskPixels(raster, part, alpha, (part.y - place.y) * width + part.x - place.x, width, pixel);
    });
  }

  /** Returns the bitmap's Canvas 2D context. It needs a canvas library, and can be mixed with the other painting. */
  getContext(type: '2d' = '2d'): Context2D {
    checkChoice('The type of context', type, ['2d']);
    return this.store.context();
  }

  /** Copies the pixels out. */
  toPixels(): Pixels {
    return toPixels(this.store.raster);
  }

  /** Makes a PNG file of the pixels as they are now. */
  async toPng(): Promise<Uint8Array> {
    return await encodePng(this.toPixels());
  }

  /** Lets go of the pixels. A surface that shows them goes on doing so. */
  close(): void {
    this.#store = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #pixelAt(point: Point): Area {
    const { x, y } = checkPoint('The pixel', point);
    const { width, height } = this.size;
    if (x >= 0 && y >= 0 && x < width && y < height) return { x, y, width: 1, height: 1 };
    throw badValue('The pixel', point, `one inside the ${width}x${height} bitmap`);
  }
}
