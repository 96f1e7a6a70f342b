import {
  addArea,
  ARGB,
  areaOf,
  copyPixels,
  makeRaster,
  readPixels,
  releasePixels,
  type Area,
  type Raster,
} from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import type { Context2D } from './context.js';
import { toPixels } from './convert.js';
import type { Canvas, Drawing } from './drawing.js';

const DRAWING_METHODS =
  'fill stroke fillRect strokeRect clearRect fillText strokeText drawImage drawCanvas putImageData reset';

type Methods = Record<string, ((...args: unknown[]) => unknown) | undefined>;

// Each canvas's link, for bringing it up to date when another context draws from it.
const links = new WeakMap<object, CanvasLink>();

/** Finds the least area outside which two unpadded rasters of working pixels are the same. */
function difference(a: Raster, b: Raster): Area | undefined {
  const wordsOf = ({ bytes }: Raster): Int32Array => new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  const [first, second, { width, height }] = [wordsOf(a), wordsOf(b), a];
  let [left, right, top, bottom] = [width, 0, -1, 0];
  for (let y = 0, row = 0; y < height; y++, row += width) {
    let x = 0;
    while (x < width && first[row + x] === second[row + x]) x++;
    if (x === width) continue;
    let end = width;
    while (end > right && first[row + end - 1] === second[row + end - 1]) end--;
    left = Math.min(left, x);
    right = end;
    if (top < 0) top = y;
    bottom = y + 1;
  }
  return top < 0 ? undefined : { x: left, y: top, width: right - left, height: bottom - top };
}

/** @internal Keeps a library's canvas in step with a raster. Only one is ever ahead, and the other catches up when it is used. */
export class CanvasLink {
  readonly context: Context2D;
  readonly #drawing: Drawing;
  readonly #canvas: Canvas;
  readonly #raster: Raster;
  readonly #put: Context2D['putImageData'];
  readonly #behind: Area[];
  #ahead = false;

  constructor(drawing: Drawing, raster: Raster, onDraw: () => void) {
    this.#drawing = drawing;
    this.#raster = raster;
    this.#canvas = drawing.createCanvas(raster);
    this.context = this.#canvas.getContext('2d');
    this.#put = this.context.putImageData.bind(this.context);
    this.#behind = [areaOf(raster)];
    const willDraw = (): void => {
      onDraw();
      this.push();
      this.#ahead = true;
    };
    for (const name of DRAWING_METHODS.split(' ')) this.#before(name, willDraw);
    this.#before('getImageData', () => this.push());
    links.set(this.#canvas, this);
    for (const name of ['drawImage', 'drawCanvas', 'createPattern'])
      this.#before(name, (source) => links.get(source as object)?.push());
    this.#fixSize('width', willDraw);
    this.#fixSize('height', willDraw);
  }

  /** Notes that the raster has changed. */
  invalidate(area: Area): void {
    addArea(this.#behind, area);
  }

  /** Brings the canvas up to date. */
  push(): void {
    if (this.#behind.length === 0) return;
    for (const area of this.#behind.splice(0)) {
      const image = this.context.createImageData(area.width, area.height);
      const { data } = toPixels(this.#raster, area);
      image.data.set(data);
      releasePixels(data);
      this.#put(image, area.x, area.y);
    }
  }

  /** Brings the raster up to date. `willChange` hears of the area first, if any pixels differ. */
  pull(willChange: (area: Area) => void): void {
    if (!this.#ahead) return;
    this.#ahead = false;
    const raster = this.#raster;
    const drawn = this.#drawing.read(this.#canvas);
    if (raster.layout !== ARGB) {
      // Compared as the bitmap would hold them, so that what its format loses does not count as a change.
      const packed = makeRaster(raster, raster.layout);
      copyPixels(packed, areaOf(raster), drawn);
      copyPixels(drawn, areaOf(raster), packed);
      releasePixels(packed.bytes);
    }
    const before = raster.layout === ARGB ? raster : readPixels(raster);
    const area = difference(drawn, before);
    if (before !== raster) releasePixels(before.bytes);
    if (area) {
      willChange(area);
      copyPixels(raster, area, drawn);
    }
    releasePixels(drawn.bytes);
  }

  // The context stays the library's own object, so that its other classes accept it.
  #before(name: string, hook: (first: unknown) => void): void {
    const method = (this.context as unknown as Methods)[name];
    const value = (...args: unknown[]): unknown => {
      hook(args[0]);
      return method?.apply(this.context, args);
    };
    if (method) Object.defineProperty(this.context, name, { value, writable: true, configurable: true });
  }

  // Setting a canvas to the size that it has is an old way to clear it.
  #fixSize(side: 'width' | 'height', hook: () => void): void {
    const canvas = this.#canvas;
    const size = canvas[side];
    const set = (value: unknown): void => {
      if (value !== size)
        throw new GopiError(
          'NotImplemented',
          `A bitmap's ${side} stays ${size}. Create another bitmap for another size.`,
        );
      hook();
      Reflect.set(Object.getPrototypeOf(canvas) as object, side, size, canvas);
    };
    Object.defineProperty(canvas, side, { get: () => size, set });
  }
}
