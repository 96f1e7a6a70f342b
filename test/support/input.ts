import { input, keyCode } from 'gopi/input';
import { simulated } from 'gopi/testing';
import { openApp } from './apps.js';
import { gather } from './async.js';

const hex = (number, width = 2) => number.toString(16).padStart(width, '0');

/** Raw values, as [type, code, value]. */
export const key = (name, value) => [1, keyCode(name), value];
export const rel = (code, value) => [2, code, value];
export const abs = (code, value) => [3, code, value];
export const scan = (value) => [4, 4, value];
export const led = (code, value) => [0x11, code, value];
export const SYNC = [0, 0, 0];
export const DROPPED = [0, 3, 0];
export const [SLOT, FINGER_X, FINGER_Y, FINGER_ID] = [0x2f, 0x35, 0x36, 0x39];

function bitmapLines(prefix, bits) {
  const bytes = new Array((Math.floor(Math.max(0, ...bits) / 64) + 1) * 8).fill(0);
  for (const bit of bits) bytes[bit >> 3] |= 1 << (bit & 7);
  const lines = [];
  while (bytes.length > 0) lines.push([prefix, ...bytes.splice(0, 8).map((byte) => hex(byte))].join(' '));
  return lines;
}

/** Writes the part of an evemu file that describes a device. `axes` holds [code, min, max]. */
export function evemuHeader({ name = 'Test device', bus = 3, keys = [], rels = [], axes = [], leds = [], props = [] }) {
  const bitmaps = { 0: [0, 1, 3], 1: keys.map(keyCode), 2: rels, 3: axes.map(([code]) => code), 4: [4], 0x11: leds };
  return [
    '# EVEMU 1.3',
    `N: ${name}`,
    `I: ${hex(bus, 4)} 1234 abcd 0001`,
    ...bitmapLines('P:', props),
    ...Object.entries(bitmaps).flatMap(([type, bits]) => bitmapLines(`B: ${hex(Number(type))}`, bits)),
    ...axes.map(([code, min, max]) => `A: ${hex(code)} ${min} ${max} 0 0 0`),
    '',
  ].join('\n');
}

/** Writes reports, each a list of values, as evemu events that are `stepMs` apart. */
export function evemuEvents(reports, stepMs = 0) {
  const line = ([type, code, value], index) =>
    `E: ${((index * stepMs) / 1000).toFixed(6)} ${hex(type, 4)} ${hex(code, 4)} ${value}\n`;
  return reports.flatMap((report, index) => [...report, SYNC].map((value) => line(value, index))).join('');
}

const SCREEN = [
  [0, 0, 799],
  [1, 0, 479],
];

/** What typical devices can report. */
// prettier-ignore
export const MODELS = {
  keyboard: { keys: ['KEY_A', 'KEY_B', 'KEY_C', 'KEY_LEFTSHIFT', 'KEY_RIGHTSHIFT', 'KEY_CAPSLOCK'], leds: [0, 1, 2] },
  mouse: { keys: ['BTN_LEFT', 'BTN_RIGHT'], rels: [0, 1, 8] },
  touchscreen: { keys: ['BTN_TOUCH'], props: [1], axes: [...SCREEN, [SLOT, 0, 9], [FINGER_X, 0, 799], [FINGER_Y, 0, 479], [FINGER_ID, 0, 65535]] },
  resistive: { keys: ['BTN_TOUCH'], axes: SCREEN },
  joystick: { keys: ['BTN_SOUTH'], axes: [[0, -32768, 32767], [1, -32768, 32767], [3, -32768, 32767], [0x10, -1, 1]] },
  remote: { keys: ['KEY_OK', 'KEY_VOLUMEUP'] },
};

/** An event in a few words, such as `keypress KEY_A` or `touchpress 0 10,20`. */
export function brief({ type, key, slot, position, axes }) {
  if (key) return `${type} ${key}`;
  if (slot !== undefined) return `${type} ${slot} ${position.x},${position.y}`;
  return [type, ...Object.entries(axes).map((entry) => entry.join('='))].join(' ');
}

/** Collects a stream's events in an array. */
export const collect = (stream, describe = brief) => gather(stream, describe);

/** Opens an app on simulated input devices. */
export async function openSimulated(t, args = [], options = {}) {
  const app = await openApp(t, { modules: [input], args: ['-sim', ...args], ...options });
  return { app, input: app.input, sim: simulated(app.input) };
}
