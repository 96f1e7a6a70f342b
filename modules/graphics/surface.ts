import { GopiError } from '../../src/index.js';
import { badValue, checkInteger } from '../../src/internal.js';
import type { Point, Size } from '../display/index.js';
import { Bitmap } from './bitmap.js';
import { checkOpacity, checkPoint, checkSize, TOP_LEFT } from './checks.js';
import type { SurfaceState } from './compose.js';
import { CURSOR_LAYER } from './compositor.js';
import type { Scene } from './scene.js';

/** @internal */
export const BACKGROUND_LAYER = 0;

/** @internal */
export function checkLayer(layer: unknown): number {
  return checkInteger('The layer', layer, BACKGROUND_LAYER + 1, CURSOR_LAYER - 1);
}

/** @internal What a bitmap brings to a surface on a layer. */
export function showing(bitmap: unknown, layer: number): Pick<SurfaceState, 'bitmap' | 'store' | 'hotspot' | 'size'> {
  if (!(bitmap instanceof Bitmap))
    throw badValue('The bitmap', bitmap, 'one from createBitmap or openImage, or a sprite');
  const { hotspot = TOP_LEFT } = layer === CURSOR_LAYER ? (bitmap as { hotspot?: unknown }) : {};
  return { bitmap, store: bitmap.store, size: bitmap.size, hotspot: checkPoint('The hotspot', hotspot) };
}

/** A bitmap's place on the screen. Its setters work only inside `graphics.do`. */
export class Surface implements Disposable {
  readonly #scene: Scene;
  readonly #id: number;

  /** @internal */
  constructor(scene: Scene, id: number) {
    this.#scene = scene;
    this.#id = id;
  }

  get bitmap(): Bitmap {
    return this.#state.bitmap;
  }

  /** Where its top left corner is, or for a cursor its hotspot. */
  get origin(): Point {
    return { ...this.#state.origin };
  }

  get size(): Size {
    return { ...this.#state.size };
  }

  get layer(): number {
    return this.#state.layer;
  }

  get opacity(): number {
    return this.#state.opacity;
  }

  get closed(): boolean {
    return this.#scene.state(this.#id) === undefined;
  }

  setOrigin(origin: Point): void {
    this.#change('setOrigin', { origin: checkPoint('The origin', origin) });
  }

  moveOriginBy(distance: Point): void {
    const [{ x, y }, { origin }] = [checkPoint('The distance', distance), this.#state];
    this.#change('moveOriginBy', { origin: checkPoint('The origin', { x: origin.x + x, y: origin.y + y }) });
  }

  /** Scales the bitmap on the screen. The bitmap itself keeps its size. */
  setSize(size: Size): void {
    this.#change('setSize', { size: checkSize('The size', size) });
  }

  setLayer(layer: number): void {
    if (this.layer === BACKGROUND_LAYER || this.layer === CURSOR_LAYER) {
      throw new GopiError(
        'BadParameter',
        'The background and the cursor cannot change layer. Use createSurface for one that can.',
      );
    }
    this.#change('setLayer', { layer: checkLayer(layer) });
  }

  setOpacity(opacity: number): void {
    this.#change('setOpacity', { opacity: checkOpacity(opacity) });
  }

  /** Shows another bitmap at the surface's size. A cursor takes the new one's size and hotspot instead. */
  setBitmap(bitmap: Bitmap): void {
    const { layer, size } = this.#state;
    this.#change('setBitmap', { ...showing(bitmap, layer), ...(layer !== CURSOR_LAYER && { size }) });
  }

  /** Takes it off the screen. Outside `graphics.do`, this is an update of its own. */
  close(): void {
    this.#scene.remove(this.#id);
  }

  [Symbol.dispose](): void {
    this.close();
  }

  get #state(): SurfaceState {
    const state = this.#scene.state(this.#id);
    if (state) return state;
    throw new GopiError('OutOfOrder', 'The surface was closed, or the update that created it failed. Create another.');
  }

  #change(action: string, changes: Partial<SurfaceState>): void {
    this.#scene.set(action, this.#id, { ...this.#state, ...changes });
  }
}
