import {
  ARGB,
  areaOf,
  blendPixels,
  copyPixels,
  fillPixels,
  forEachBand,
  intersect,
  type Area,
  type Raster,
} from '../../native/index.js';
import type { Point, Size } from '../display/index.js';
import type { Bitmap } from './bitmap.js';
import { resample, scaleArea } from './resample.js';
import type { Store } from './store.js';

/** @internal A surface at one moment. A change makes a new one, so an update is undone by keeping the old. */
export interface SurfaceState {
  readonly bitmap: Bitmap;
  readonly store: Store;
  readonly origin: Point;
  /** The point of the surface that is at its origin. */
  readonly hotspot: Point;
  readonly size: Size;
  readonly layer: number;
  readonly opacity: number;
}

/** @internal Pixels of the size that they have on the screen. */
export interface Layer {
  readonly place: Area;
  readonly picture: Raster;
  /** From 0 to 255. */
  readonly opacity: number;
}

const BLACK = 0xff000000;

/** @internal Makes a surface's layer. It reuses a scaled picture from `before`, and renews the areas that were `painted`. */
export function layerOf(
  state: SurfaceState,
  before: (Layer & { store: Store }) | undefined,
  painted: readonly Area[],
): Layer & { store: Store } {
  const { store, size, origin, hotspot } = state;
  const source = store.raster;
  const hasSize = ({ width, height }: Size): boolean => width === size.width && height === size.height;
  let picture = source;
  if (!hasSize(source) && before?.store === store && hasSize(before.picture)) {
    picture = before.picture;
    for (const area of painted.map((each) => scaleArea(each, source, size)))
      copyPixels(picture, area, resample(source, size, area), 0, 0);
  } else if (!hasSize(source)) picture = resample(source, size);
  return {
    store,
    picture,
    place: areaOf(size, origin.x - hotspot.x, origin.y - hotspot.y),
    opacity: Math.round(state.opacity * 255),
  };
}

function hides({ place, picture, opacity }: Layer, area: Area): boolean {
  const seen = picture.layout !== ARGB && opacity === 255 && intersect(place, area);
  return seen ? seen.width === area.width && seen.height === area.height : false;
}

/** @internal Redraws one area of the frame from layers, given back to front. Each band is finished while it is in the cache. */
export function compose(frame: Raster, area: Area, layers: readonly Layer[]): void {
  const inArea = layers.filter(({ place, opacity }) => opacity > 0 && intersect(place, area));
  const base = inArea.findLastIndex((layer) => hides(layer, area));
  const visible = inArea.slice(Math.max(base, 0));
  forEachBand(area, (band) => {
    if (base < 0) fillPixels(frame, band, BLACK);
    for (const { place, picture, opacity } of visible) {
      const part = intersect(place, band);
      if (part) blendPixels(frame, part, picture, part.x - place.x, part.y - place.y, opacity);
    }
  });
}
