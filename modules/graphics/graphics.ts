import { ARGB, areaOf, copyPixels, makeRaster, pixelLoops, type Raster } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { checkFunction, checkOptions } from '../../src/internal.js';
import type { Display, Point, Size } from '../display/index.js';
import { Bitmap, layoutOf } from './bitmap.js';
import { checkOpacity, checkPoint, checkSize, TOP_LEFT } from './checks.js';
import type { Color } from './color.js';
import type { SurfaceState } from './compose.js';
import { CURSOR_LAYER, type Scanout } from './compositor.js';
import type { Drawing } from './drawing.js';
import { asyncUpdateError, Scene } from './scene.js';
import { BACKGROUND_LAYER, checkLayer, showing, Surface } from './surface.js';
import type { BitmapOptions, ImageOptions, SurfaceOptions } from './types.js';

/** Makes bitmaps, and composites the surfaces that show them onto the display. */
export class Graphics {
  readonly display: Display;
  /** Which version of the pixel loops runs here. They all give the same pixels. */
  readonly pixelLoops: 'neon' | 'sse2' | 'c' | 'javascript' = pixelLoops();
  /** @internal */
  readonly drawing: Drawing;
  readonly #scanout: Scanout;
  readonly #scene: Scene;
  #lastId = 0;

  /** @internal */
  constructor(display: Display, scanout: Scanout, drawing: Drawing) {
    this.display = display;
    this.drawing = drawing;
    this.#scanout = scanout;
    this.#scene = new Scene(scanout, drawing);
  }

  /** Whether a cursor is on a plane of the display hardware now, and so moves without any compositing. */
  get hardwareCursor(): boolean {
    return this.#scene.hardwareCursor;
  }

  /**
   * Shows all that `update` does to surfaces and bitmaps in one frame, and returns its result.
   * If it throws, all of that is undone. It cannot be async.
   */
  do<T>(update: (graphics: this) => T): T {
    checkFunction('The update', update);
    // Once started, it would go on painting after its first await, when nothing can be undone.
    if (Object.prototype.toString.call(update) === '[object AsyncFunction]') throw asyncUpdateError();
    return this.#scene.update(() => update(this));
  }

  /** Resolves when all changes so far are on the screen. On KMS, awaiting it paces an animation to the display. */
  async flush(): Promise<void> {
    // Some displays take a frame at once, and a loop that awaited only this would then starve signals and input.
    await new Promise(setImmediate);
    this.#scene.render();
    await this.#scanout.flush();
  }

  /** Makes a bitmap that is transparent, or black if its format has no alpha. */
  createBitmap(size: Size, options: BitmapOptions = {}): Bitmap {
    checkOptions('createBitmap', options, ['format']);
    return new Bitmap(this.#scene, makeRaster(checkSize('The size', size), layoutOf(options.format)));
  }

  /** Decodes a PNG, JPEG or SVG image, from a path or from bytes. JPEG and SVG need a canvas library. */
  async openImage(source: string | Uint8Array, options: ImageOptions = {}): Promise<Bitmap> {
    checkOptions('openImage', options, ['format', 'size', 'signal']);
    const layout = layoutOf(options.format);
    const size = options.size === undefined ? undefined : checkSize('The size', options.size);
    options.signal?.throwIfAborted();
    const { decodeImage } = await import('./images/decode.js');
    const raster = await decodeImage(source, size, this.drawing);
    options.signal?.throwIfAborted();
    return this.#wrap(raster, layout);
  }

  /** Copies the screen, with the cursor. Inside `do`, that is the screen before the update. */
  createSnapshot(options: BitmapOptions = {}): Bitmap {
    checkOptions('createSnapshot', options, ['format']);
    this.#scene.render();
    return this.#wrap(this.#scanout.read(), layoutOf(options.format));
  }

  /** Puts a bitmap on the screen. */
  createSurface(options: SurfaceOptions): Surface {
    checkOptions('createSurface', options, ['bitmap', 'size', 'format', 'origin', 'layer', 'opacity']);
    const { bitmap, format, origin = TOP_LEFT, opacity = 1 } = options;
    if (bitmap && format)
      throw new GopiError('BadParameter', 'A bitmap has a format already. Give createSurface one or the other.');
    const layer = checkLayer(options.layer ?? 1);
    const given = bitmap === undefined ? undefined : showing(bitmap, layer);
    const size = checkSize('The size', options.size ?? given?.size);
    const content = given ?? showing(this.createBitmap(size, { format }), layer);
    return this.#add('createSurface', {
      ...content,
      size,
      layer,
      origin: checkPoint('The origin', origin),
      opacity: checkOpacity(opacity),
    });
  }

  /** Fills the screen behind all other surfaces, with a new bitmap of one colour or with a bitmap scaled to fit. */
  createBackground(content: Color | Bitmap = 'black'): Surface {
    const { size } = this.display;
    const bitmap = content instanceof Bitmap ? content : this.createBitmap(size);
    if (!(content instanceof Bitmap)) bitmap.clearToColor(content);
    return this.#addOnly('background', {
      ...showing(bitmap, BACKGROUND_LAYER),
      size,
      layer: BACKGROUND_LAYER,
      origin: TOP_LEFT,
      opacity: 1,
    });
  }

  /** Puts a sprite, or any bitmap, in front of all other surfaces, with its hotspot at `origin`. */
  createCursor(sprite: Bitmap & { readonly hotspot?: Point }, origin: Point = TOP_LEFT): Surface {
    return this.#addOnly('cursor', {
      ...showing(sprite, CURSOR_LAYER),
      layer: CURSOR_LAYER,
      origin: checkPoint('The origin', origin),
      opacity: 1,
    });
  }

  /** Puts back what the screen showed before. */
  close(): Promise<void> {
    return this.#scanout.close();
  }

  #wrap(raster: Raster, layout: number): Bitmap {
    const converted = layout === ARGB ? raster : makeRaster(raster, layout);
    if (converted !== raster) copyPixels(converted, areaOf(raster), raster);
    return new Bitmap(this.#scene, converted);
  }

  #addOnly(kind: 'background' | 'cursor', state: SurfaceState): Surface {
    if (this.#scene.hasLayer(state.layer))
      throw new GopiError('Busy', `The screen has a ${kind} already. Close it, or use its setBitmap.`);
    return this.#add(kind === 'cursor' ? 'createCursor' : 'createBackground', state);
  }

  #add(action: string, state: SurfaceState): Surface {
    this.#scene.set(action, ++this.#lastId, state);
    return new Surface(this.#scene, this.#lastId);
  }
}
