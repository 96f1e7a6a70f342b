import { addArea, areaOf, blendPixels, intersect, makeRaster, type Area, type Raster } from '../../native/index.js';
import type { Display } from '../display/index.js';
import { compose, layerOf, type Layer, type SurfaceState } from './compose.js';
import { scaleArea } from './resample.js';
import type { Store } from './store.js';

/** @internal */
export type Scanout = Awaited<ReturnType<Display['claim']>>;

/** @internal */
export const CURSOR_LAYER = 0xffff;

type Shown = Layer & { readonly store: Store; readonly state: SurfaceState; readonly onPlane: boolean };

/** @internal Compares the surfaces with those on the screen, and redraws only where they differ. */
export class Compositor {
  readonly #scanout: Scanout;
  readonly #shown = new Map<number, Shown>();
  #planePicture: Raster | undefined;

  constructor(scanout: Scanout) {
    this.#scanout = scanout;
  }

  get hardwareCursor(): boolean {
    return this.#planePicture !== undefined;
  }

  render(states: ReadonlyMap<number, SurfaceState>, painted: ReadonlyMap<Store, readonly Area[]>): void {
    const { frame } = this.#scanout;
    const damage: Area[] = [];
    const spoil = ({ place, onPlane }: Shown, part = areaOf(place)): void => {
      const seen = !onPlane && intersect(areaOf(part, place.x + part.x, place.y + part.y), areaOf(frame));
      if (seen) addArea(damage, seen);
    };
    for (const [id, before] of this.#shown) {
      if (states.has(id)) continue;
      this.#shown.delete(id);
      if (before.onPlane) this.#clearPlane();
      spoil(before);
    }
    for (const [id, state] of states) {
      const before = this.#shown.get(id);
      const areas = painted.get(state.store);
      if (before?.state === state && !areas) continue;
      const layer = layerOf(state, before, areas ?? []);
      const looksTheSame = !areas && layer.picture === before?.picture && layer.opacity === before.opacity;
      const now = { ...layer, state, onPlane: state.layer === CURSOR_LAYER && this.#tryPlane(layer, looksTheSame) };
      this.#shown.set(id, now);
      if (before?.state === state && before.onPlane === now.onPlane) {
        for (const area of areas ?? []) spoil(now, scaleArea(area, state.store.raster, state.size));
      } else {
        if (before) spoil(before);
        spoil(now);
      }
    }
    const layers = damage.length > 0 ? this.#backToFront() : [];
    for (const area of damage) compose(frame, area, layers);
    this.#scanout.present(damage);
  }

  #backToFront(): Layer[] {
    return [...this.#shown]
      .filter(([, { onPlane }]) => !onPlane)
      .sort(([a, first], [b, second]) => first.state.layer - second.state.layer || a - b)
      .map(([, layer]) => layer);
  }

  #tryPlane({ place, picture, opacity }: Layer, looksTheSame: boolean): boolean {
    if (this.#scanout.fitsCursor(place)) {
      if (!looksTheSame || !this.#planePicture) {
        this.#planePicture = makeRaster(place);
        blendPixels(this.#planePicture, areaOf(place), picture, 0, 0, opacity);
      }
      if (this.#scanout.setCursor({ place, picture: this.#planePicture })) return true;
    }
    this.#clearPlane();
    return false;
  }

  #clearPlane(): void {
    this.#planePicture = undefined;
    this.#scanout.setCursor(undefined);
  }
}
