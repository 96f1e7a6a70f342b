// Pixels in memory, and the loops over them. Callers clip: every area must lie inside its raster.
import { loadAddon, type Addon } from './addon.js';
import { ARGB, layoutBytes, LOOPS, type PixelJob } from './pixel-job.js';
import { runPlainPixels } from './pixel-plain.js';
import { areaOf, turnArea, type Area } from './rects.js';

/** Rows of pixels, `stride` bytes apart. */
export interface Raster {
  readonly bytes: Uint8Array;
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  readonly layout: number;
}

type Size = Pick<Area, 'width' | 'height'>;

// Work that needs several passes goes in bands that stay in the cache.
const BAND_PIXELS = 16384;

let addon: Addon | null | undefined;
let fields: Int32Array | undefined;
let scratch: Uint8Array | undefined;

function findAddon(): Addon | null {
  try {
    return loadAddon();
  } catch {
    // Only the simulator gets this far without it: real displays need the addon to open.
    return null;
  }
}

/** Which version of the loops runs here. */
export function pixelLoops(): 'neon' | 'sse2' | 'c' | 'javascript' {
  if (addon === undefined) addon = findAddon();
  return addon?.vectorUnit(1) ?? 'javascript';
}

function run(target: Uint8Array, source: Uint8Array, job: PixelJob): void {
  if (addon === undefined) addon = findAddon();
  if (addon) {
    (fields ??= new Int32Array(job.length)).set(job);
    addon.runPixels(target, source, fields, 1);
  } else runPlainPixels(target, source, job);
}

function offsetOf({ stride, layout }: Raster, x: number, y: number): number {
  return y * stride + x * layoutBytes(layout);
}

function transfer(loop: number, to: Raster, area: Area, from: Raster, x: number, y: number, parameter: number): void {
  const start = offsetOf(to, area.x, area.y);
  run(to.bytes, from.bytes, [
    loop,
    start,
    to.stride,
    offsetOf(from, x, y),
    from.stride,
    area.width,
    area.height,
    parameter,
  ]);
}

/** Makes a raster of zeros, or lays one over `bytes`, with no padding. */
export function makeRaster({ width, height }: Size, layout = ARGB, bytes?: Uint8Array): Raster {
  const stride = width * layoutBytes(layout);
  return { bytes: bytes ?? new Uint8Array(stride * height), width, height, stride, layout };
}

/** Frees pixels that nothing will use again. The collector would let tens of megabytes of them pile up first. */
export function releasePixels(bytes: Uint8Array): void {
  if (bytes.length === bytes.buffer.byteLength) addon?.releasePixels(bytes.buffer);
}

/** Cuts an area into bands of whole rows that fit in the cache. */
export function forEachBand(area: Area, visit: (band: Area) => void): void {
  const rows = Math.max(1, Math.floor(BAND_PIXELS / area.width));
  for (let done = 0; done < area.height; done += rows) {
    visit({ x: area.x, y: area.y + done, width: area.width, height: Math.min(rows, area.height - done) });
  }
}

// One buffer serves all, so a use must end before the next begins.
function scratchRaster(size: Size): Raster {
  return makeRaster(size, ARGB, (scratch ??= new Uint8Array(4 * BAND_PIXELS)));
}

/** Copies from `x`, `y` into `area`, converting between the working pixel and another layout if they differ. */
export function copyPixels(to: Raster, area: Area, from: Raster, x = area.x, y = area.y): void {
  if (to.layout !== ARGB) transfer(LOOPS.pack, to, area, from, x, y, to.layout);
  else transfer(from.layout === ARGB ? LOOPS.copy : LOOPS.unpack, to, area, from, x, y, from.layout);
}

/** Returns an area of any raster as working pixels of its own. */
export function readPixels(from: Raster, area = areaOf(from)): Raster {
  const copy = makeRaster(area);
  copyPixels(copy, areaOf(copy), from, area.x, area.y);
  return copy;
}

// Has `paint` work on `area` of any raster. Its `place` in `work` stands for `part` of the raster.
function edit(to: Raster, area: Area, paint: (work: Raster, place: Area, part: Area) => void): void {
  if (to.layout === ARGB) {
    paint(to, area, area);
    return;
  }
  forEachBand(area, (band) => {
    const work = scratchRaster(band);
    copyPixels(work, areaOf(band), to, band.x, band.y);
    paint(work, areaOf(band), band);
    copyPixels(to, band, work, 0, 0);
  });
}

/** Sets an area to one pixel. */
export function fillPixels(to: Raster, area: Area, pixel: number): void {
  edit(to, area, (work, place) => transfer(LOOPS.fill, work, place, work, place.x, place.y, pixel));
}

/** Lays the pixels from `x`, `y` over `area`. One of the two rasters must hold working pixels. */
export function blendPixels(to: Raster, area: Area, from: Raster, x: number, y: number, opacity = 255): void {
  if (from.layout === ARGB) {
    edit(to, area, (work, place, part) => transfer(LOOPS.blend, work, place, from, x, y + part.y - area.y, opacity));
  } else if (opacity === 255) copyPixels(to, area, from, x, y);
  else {
    forEachBand(area, (band) => {
      const work = scratchRaster(band);
      copyPixels(work, areaOf(band), from, x, y + band.y - area.y);
      transfer(LOOPS.blend, to, band, work, 0, 0, opacity);
    });
  }
}

/** Lays one pixel over `area`, through bytes of coverage that begin at `start` and have rows `stride` apart. */
export function maskPixels(
  to: Raster,
  area: Area,
  mask: Uint8Array,
  start: number,
  stride: number,
  pixel: number,
): void {
  edit(to, area, (work, { x, y, width, height }, part) => {
    const first = start + (part.y - area.y) * stride;
    run(work.bytes, mask, [LOOPS.mask, offsetOf(work, x, y), work.stride, first, stride, width, height, pixel]);
  });
}

/** Exchanges red and blue throughout a raster of 4-byte pixels. */
export function swapRedAndBlue(raster: Raster): void {
  transfer(LOOPS.swap, raster, areaOf(raster), raster, 0, 0, 0);
}

/** Copies an area of working pixels to where it lands in `to`, which is `from` turned clockwise. Returns that place. */
export function turnPixels(to: Raster, from: Raster, area: Area, quarters: number): Area {
  const place = turnArea(area, from, quarters);
  if (quarters === 0) {
    copyPixels(to, place, from);
    return place;
  }
  // The steps through the source for a step across and a step down the target.
  const [across, down] = quarters === 1 ? [-from.stride, 4] : quarters === 2 ? [-4, -from.stride] : [from.stride, -4];
  const corner = offsetOf(from, quarters === 1 ? 0 : from.width - 1, quarters === 3 ? 0 : from.height - 1);
  forEachBand(place, (band) => {
    const work = scratchRaster(band);
    const start = corner + band.x * across + band.y * down;
    run(work.bytes, from.bytes, [LOOPS.turn, 0, work.stride, start, down, band.width, band.height, across]);
    copyPixels(to, band, work, 0, 0);
  });
  return place;
}

/** Returns a copy of working pixels, turned clockwise. */
export function turnRaster(from: Raster, quarters: number): Raster {
  const turned = makeRaster(turnArea(areaOf(from), from, quarters));
  turnPixels(turned, from, areaOf(from), quarters);
  return turned;
}
