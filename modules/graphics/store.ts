import { areaOf, intersect, type Area, type Raster } from '../../native/index.js';
import { CanvasLink } from './canvas-link.js';
import type { Context2D } from './context.js';
import type { Drawing } from './drawing.js';

/** @internal What a store tells the scene. */
export interface StoreOwner {
  readonly drawing: Drawing;
  /** Whether changes may have to be undone. */
  readonly updating: boolean;
  checkOpen(): void;
  painted(store: Store, area: Area): void;
  /** Its canvas has changed, so `settle` is due. */
  drawnOn(store: Store): void;
}

/** @internal A bitmap's pixels. It reports each change, and can undo those of one update. */
export class Store {
  readonly owner: StoreOwner;
  readonly #raster: Raster;
  #link: CanvasLink | undefined;
  // Rows are copied before an update first changes them. The memory is kept, so that frames make no garbage.
  #backup: { bytes: Uint8Array; saved: Uint8Array } | undefined;

  constructor(owner: StoreOwner, raster: Raster) {
    this.owner = owner;
    this.#raster = raster;
  }

  /** The pixels, to read. */
  get raster(): Raster {
    this.settle();
    return this.#raster;
  }

  /** Calls `paint` with the part of `area` that is inside, if any is. */
  edit(area: Area, paint: (raster: Raster, part: Area) => void): void {
    const part = intersect(area, areaOf(this.#raster));
    if (!part) return;
    this.settle();
    this.#willChange(part);
    paint(this.#raster, part);
    this.#link?.invalidate(part);
  }

  context(): Context2D {
    this.#link ??= new CanvasLink(this.owner.drawing, this.#raster, () => this.owner.drawnOn(this));
    this.#link.push();
    return this.#link.context;
  }

  /** Takes in what was drawn through the context. */
  settle(): void {
    this.#link?.pull((area) => this.#willChange(area));
  }

  /** Ends an update, and keeps its changes or not. */
  finish(keep: boolean): void {
    if (!this.#backup) return;
    const { bytes, saved } = this.#backup;
    const { stride, width } = this.#raster;
    for (let y = keep ? -1 : saved.indexOf(1); y >= 0; y = saved.indexOf(1, y + 1)) {
      this.#raster.bytes.set(bytes.subarray(y * stride, (y + 1) * stride), y * stride);
      this.#link?.invalidate({ x: 0, y, width, height: 1 });
    }
    saved.fill(0);
  }

  #willChange(area: Area): void {
    this.owner.painted(this, area);
    if (!this.owner.updating) return;
    const { bytes, stride, height } = this.#raster;
    const backup = (this.#backup ??= { bytes: new Uint8Array(bytes.length), saved: new Uint8Array(height) });
    for (let y = area.y, end = area.y + area.height; y < end; y++) {
      const first = y;
      while (y < end && !backup.saved[y]) backup.saved[y++] = 1;
      if (y > first) backup.bytes.set(bytes.subarray(first * stride, y * stride), first * stride);
    }
  }
}
