import { addArea, type Area } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import type { SurfaceState } from './compose.js';
import { Compositor, type Scanout } from './compositor.js';
import type { Drawing } from './drawing.js';
import type { Store, StoreOwner } from './store.js';

const MAX_SURFACES = 10_000;

/** @internal */
export function asyncUpdateError(): GopiError {
  return new GopiError(
    'BadParameter',
    'The callback of graphics.do cannot be async. Await what it needs before the call.',
  );
}

/** @internal The surfaces, by number, and what has to be redrawn because of changes to them and their bitmaps. */
export class Scene implements StoreOwner {
  readonly drawing: Drawing;
  readonly #scanout: Scanout;
  readonly #compositor: Compositor;
  readonly #states = new Map<number, SurfaceState>();
  readonly #unsettled = new Set<Store>();
  #painted = new Map<Store, Area[]>();
  #undo: { states: Map<number, SurfaceState | undefined>; stores: Set<Store> } | undefined;
  #scheduled = false;

  constructor(scanout: Scanout, drawing: Drawing) {
    this.#scanout = scanout;
    this.#compositor = new Compositor(scanout);
    this.drawing = drawing;
  }

  get updating(): boolean {
    return this.#undo !== undefined;
  }

  get hardwareCursor(): boolean {
    return this.#compositor.hardwareCursor;
  }

  checkOpen(): void {
    if (this.#scanout.closed)
      throw new GopiError('OutOfOrder', 'The graphics module is closed. Draw only while the app runs.');
  }

  painted(store: Store, area: Area): void {
    const areas = this.#painted.get(store) ?? [];
    addArea(areas, area);
    this.#painted.set(store, areas);
    this.#undo?.stores.add(store);
    this.#schedule();
  }

  drawnOn(store: Store): void {
    this.#unsettled.add(store);
    this.#schedule();
  }

  state(id: number): SurfaceState | undefined {
    return this.#states.get(id);
  }

  hasLayer(layer: number): boolean {
    return [...this.#states.values()].some((state) => state.layer === layer);
  }

  /** Adds, changes or removes a surface. `action` is the call that the user made. */
  set(action: string, id: number, state: SurfaceState | undefined): void {
    this.checkOpen();
    if (!this.#undo)
      throw new GopiError('OutOfOrder', `${action} changes the screen. Call it inside graphics.do(() => ...).`);
    if (state && state.store.owner !== this)
      throw new GopiError('BadParameter', "The bitmap is another app's. Copy it with paintImage.");
    if (!this.#states.has(id) && this.#states.size >= MAX_SURFACES) {
      throw new GopiError(
        'BadParameter',
        `There are ${MAX_SURFACES} surfaces, which is the limit. Close those that you no longer show.`,
      );
    }
    if (!this.#undo.states.has(id)) this.#undo.states.set(id, this.#states.get(id));
    this.#put(id, state);
  }

  /** Runs a callback, and then shows all its changes or none. */
  update<T>(callback: () => T): T {
    this.checkOpen();
    if (this.#undo)
      throw new GopiError('OutOfOrder', 'graphics.do cannot be nested. Make all the changes in the outer call.');
    this.#settle();
    const paintedBefore = new Map([...this.#painted].map(([store, areas]) => [store, [...areas]]));
    const undo = (this.#undo = { states: new Map<number, SurfaceState | undefined>(), stores: new Set<Store>() });
    let keep = false;
    try {
      const result = callback();
      if (result instanceof Promise) {
        result.catch(noop);
        throw asyncUpdateError();
      }
      keep = true;
      return result;
    } finally {
      this.#settle();
      this.#undo = undefined;
      for (const store of undo.stores) store.finish(keep);
      if (!keep) {
        for (const [id, state] of undo.states) this.#put(id, state);
        this.#painted = paintedBefore;
      }
      this.render();
    }
  }

  /** Takes a surface away, in an update of its own if none is under way. */
  remove(id: number): void {
    if (!this.#states.has(id) || this.#scanout.closed) return;
    const removal = (): void => this.set('close', id, undefined);
    if (this.#undo) removal();
    else this.update(removal);
  }

  /** Brings the screen up to date, unless an update is under way. */
  render(): void {
    if (this.#undo || this.#scanout.closed) return;
    this.#settle();
    const painted = this.#painted;
    this.#painted = new Map();
    this.#compositor.render(this.#states, painted);
  }

  #put(id: number, state: SurfaceState | undefined): void {
    if (state) this.#states.set(id, state);
    else this.#states.delete(id);
  }

  #schedule(): void {
    if (this.#scheduled || this.#undo) return;
    this.#scheduled = true;
    queueMicrotask(() => {
      // Settling paints too, which must not schedule another turn.
      this.#settle();
      this.#scheduled = false;
      this.render();
    });
  }

  #settle(): void {
    for (const store of this.#unsettled) store.settle();
    this.#unsettled.clear();
  }
}
