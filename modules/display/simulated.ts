import {
  areaOf,
  blendPixels,
  intersect,
  makeRaster,
  readPixels,
  XRGB8888,
  type Area,
  type Raster,
} from '../../native/index.js';
import type { Panel } from './backend.js';
import type { Size } from './types.js';

// As on Raspberry Pi's 7-inch touch display.
const DEFAULT_SIZE = { width: 800, height: 480 };
const PIXELS_PER_INCH = 132;
const CURSOR_SIZE = { width: 64, height: 64 };

/** Lays a cursor over a picture, as a plane would. */
export function addCursor(screen: Raster, place: Area, picture: Raster): void {
  const seen = intersect(place, areaOf(screen));
  if (seen) blendPixels(screen, seen, picture, seen.x - place.x, seen.y - place.y);
}

/** A display in memory, with a cursor plane. */
export function simulatedPanel(size: Size = DEFAULT_SIZE): Panel {
  const screen = makeRaster(size, XRGB8888);
  let cursor: { place: Area; picture: Raster } | undefined;
  const hide = (): void => (cursor = undefined);
  return {
    info: { name: 'Simulated', backend: 'simulated', path: null, ...size, pixelsPerInch: PIXELS_PER_INCH },
    read() {
      const copy = readPixels(screen);
      if (cursor) addCursor(copy, cursor.place, cursor.picture);
      return copy;
    },
    open: () => ({
      buffers: [screen],
      cursor: {
        ...CURSOR_SIZE,
        hide,
        show: (place, picture = cursor?.picture) => (cursor = picture && { place, picture }),
      },
      show: () => undefined,
      halt() {
        hide();
        screen.bytes.fill(0);
      },
    }),
  };
}
