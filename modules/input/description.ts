// Fills in what a user's description of a device leaves out.
import { badValue, checkChoice, checkInteger, checkOptions } from '../../src/internal.js';
import { MAX_SLOTS, type DeviceInfo } from './backend.js';
import * as codes from './codes.js';
import { DEVICE_TYPES } from './filter.js';
import { LOCKS } from './keyboard.js';
import { absoluteAxes, BUSES, keyCode, keyName } from './names.js';
import type { AxisRange, DeviceDescription, DeviceType, Key } from './types.js';

type Ranges = NonNullable<DeviceDescription['ranges']>;

const MAX_NAME_LENGTH = 255;
const STICK = { min: -32768, max: 32767 };
const TRIGGER = { min: 0, max: 255 };
const HAT = { min: -1, max: 1 };

/** Returns `value` if it fits a record. */
export function checkValue(what: string, value: unknown): number {
  return checkInteger(what, value, -(2 ** 31), 2 ** 31 - 1);
}

/** Checks a description and completes it. */
export function describeDevice(description: DeviceDescription, path: string | null): DeviceInfo {
  checkOptions('a device', description, ['type', 'name', 'bus', 'keys', 'ranges']);
  const type = checkChoice('type', description.type, DEVICE_TYPES);
  const { name = `Virtual ${type}`, bus = 'virtual', keys = usualKeys(type), ranges = {} } = description;
  if (typeof name !== 'string' || name === '' || name.length > MAX_NAME_LENGTH) {
    throw badValue('name', name, `text of 1 to ${MAX_NAME_LENGTH} characters`);
  }
  if (!Array.isArray(keys)) throw badValue('keys', keys, "an array such as ['KEY_A']");
  const allRanges = Object.entries({ ...usualRanges(type, ranges), ...ranges });
  return {
    name,
    types: [type],
    bus: checkChoice('bus', bus, BUSES),
    vendor: 0,
    product: 0,
    path,
    phys: '',
    uniq: '',
    keys: new Set((keys as Key[]).map(keyCode)),
    leds: new Set(type === 'keyboard' ? LOCKS.map(({ led }) => led) : []),
    ranges: new Map(allRanges.map(([axis, range]) => [absoluteAxes.code('An axis', axis), checkRange(axis, range)])),
  };
}

function checkRange(axis: string, range: Partial<AxisRange> | undefined): AxisRange {
  checkOptions(`the range of ${axis}`, range, ['min', 'max', 'fuzz', 'flat', 'resolution']);
  const field = (name: keyof AxisRange, fallback?: number): number =>
    checkValue(`${name} of ${axis}`, range?.[name] ?? fallback);
  const [min, max] = [field('min'), field('max')];
  if (max < min) throw badValue(`max of ${axis}`, max, `at least its min, ${min}`);
  return { min, max, fuzz: field('fuzz', 0), flat: field('flat', 0), resolution: field('resolution', 0) };
}

function usualKeys(type: DeviceType): number[] {
  const span = (first: Key, last: Key): number[] =>
    Array.from({ length: keyCode(last) - keyCode(first) + 1 }, (_, index) => keyCode(first) + index);
  switch (type) {
    case 'keyboard':
      return span(1, codes.KEY_MAX).filter((code) => keyName(code).startsWith('KEY_'));
    case 'mouse':
      return span('BTN_LEFT', 'BTN_TASK');
    case 'touchscreen':
      return [codes.BTN_TOUCH];
    case 'touchpad':
      return [keyCode('BTN_LEFT'), codes.BTN_TOUCH];
    case 'joystick':
      return [...span('BTN_TRIGGER', 'BTN_THUMBR'), ...span('BTN_DPAD_UP', 'BTN_DPAD_RIGHT')];
    default:
      return span(1, codes.KEY_MAX);
  }
}

function usualRanges(type: DeviceType, given: Ranges): Ranges {
  if (type === 'joystick') {
    const sticks = { ABS_X: STICK, ABS_Y: STICK, ABS_RX: STICK, ABS_RY: STICK };
    return { ...sticks, ABS_Z: TRIGGER, ABS_RZ: TRIGGER, ABS_HAT0X: HAT, ABS_HAT0Y: HAT };
  }
  if (type !== 'touchscreen' && type !== 'touchpad') return {};
  const x = given.ABS_X ?? given.ABS_MT_POSITION_X ?? { min: 0, max: 799 };
  const y = given.ABS_Y ?? given.ABS_MT_POSITION_Y ?? { min: 0, max: 479 };
  const slots = { ABS_MT_SLOT: { min: 0, max: MAX_SLOTS - 1 }, ABS_MT_TRACKING_ID: { min: 0, max: 0xffff } };
  return { ABS_X: x, ABS_Y: y, ABS_MT_POSITION_X: x, ABS_MT_POSITION_Y: y, ...slots };
}
