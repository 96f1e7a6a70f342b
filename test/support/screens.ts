import assert from 'node:assert/strict';
import { display } from 'gopi/display';
import { graphics } from 'gopi/graphics';
import { openApp } from './apps.js';

/** Opens a small simulated screen. */
export const openScreen = (t, { args = [], modules = [], ...options } = {}) =>
  openApp(t, { modules: [display, graphics, ...modules], args: ['-sim', '-display.size=64x48', ...args], ...options });

export const at = (x, y) => ({ x, y });
export const size = (width, height = width) => ({ width, height });

/** One pixel of a picture, as `#rrggbb`, with its alpha too unless it is opaque. */
export function colorAt({ width, data }, x, y) {
  const start = 4 * (y * width + x);
  return `#${Buffer.from(data.subarray(start, start + (data[start + 3] === 255 ? 3 : 4))).toString('hex')}`;
}

/** Adds a surface of one colour. Call it inside an update. */
export function addBlock(screen, color, options) {
  const surface = screen.createSurface(options);
  surface.bitmap.clearToColor(color);
  return surface;
}

/** Compares pictures, and names the first pixel that differs. */
export function assertSamePicture(actual, expected) {
  assert.deepEqual([actual.width, actual.height], [expected.width, expected.height]);
  if (Buffer.compare(actual.data, expected.data) === 0) return;
  const index = actual.data.findIndex((byte, each) => byte !== expected.data[each]) >> 2;
  const [x, y] = [index % actual.width, Math.floor(index / actual.width)];
  assert.fail(`(${x}, ${y}) is ${colorAt(actual, x, y)}, not ${colorAt(expected, x, y)}`);
}
