// The kernel says what a device can report, and never what it is.
import type { DeviceInfo } from './backend.js';
import * as codes from './codes.js';
import { absoluteAxes, keyCode } from './names.js';
import type { AxisRange, DeviceBus, DeviceType, KeyName } from './types.js';

/** What a device can report. */
export interface Capabilities {
  readonly bus: DeviceBus;
  readonly keys: ReadonlySet<number>;
  readonly relatives: ReadonlySet<number>;
  readonly ranges: ReadonlyMap<number, AxisRange>;
  readonly leds: ReadonlySet<number>;
  readonly properties: ReadonlySet<number>;
  readonly hasScanCodes: boolean;
}

const REMOTE_KEYS: KeyName[] = ['KEY_OK', 'KEY_SELECT', 'KEY_CHANNELUP', 'KEY_NUMERIC_0'];
const STICK_AXES = ['ABS_X', 'ABS_RX', 'ABS_HAT0X', 'ABS_THROTTLE', 'ABS_WHEEL', 'ABS_GAS'];

/** Works out a device's types. A keyboard with a built-in pointer has two. */
export function classify(device: Capabilities): DeviceInfo['types'] {
  const { bus, keys, relatives, ranges, leds, properties } = device;
  const has = (key: KeyName): boolean => keys.has(keyCode(key));
  const hasAny = (first: KeyName, last: KeyName): boolean => {
    const [low, high] = [keyCode(first), keyCode(last)];
    return [...keys].some((code) => code >= low && code <= high);
  };
  const moves = relatives.has(codes.REL_X) || relatives.has(codes.REL_Y);
  const points = ranges.has(codes.ABS_X) && ranges.has(codes.ABS_Y);

  // The kernel's infrared receivers claim to be pointing sticks, and their keys are whatever keymap is loaded.
  const pointingStick = properties.has(codes.INPUT_PROP_POINTING_STICK);
  const receiver = bus === 'cec' || (pointingStick && device.hasScanCodes && !has('BTN_MIDDLE') && leds.size === 0);
  const keyboard = !receiver && (hasAny('KEY_Q', 'KEY_P') || hasAny('KEY_A', 'KEY_L') || hasAny('KEY_KP7', 'KEY_KP0'));
  const gameButtons = hasAny('BTN_TRIGGER', 'BTN_THUMBR') || hasAny('BTN_DPAD_UP', 'BTN_DPAD_RIGHT');
  // Only a device that numbers its spare axes one after another has the reserved one.
  const fingers = ranges.has(codes.ABS_MT_POSITION_X) && !ranges.has(codes.ABS_RESERVED);
  const touch = !gameButtons && (fingers || (points && has('BTN_TOUCH')));
  const pad = touch && has('BTN_TOOL_FINGER') && !properties.has(codes.INPUT_PROP_DIRECT);
  const mouse = (moves && !receiver) || (!touch && !gameButtons && points && has('BTN_LEFT'));
  const sticks = STICK_AXES.some((axis) => ranges.has(absoluteAxes.code('An axis', axis)));
  const onlySticks = sticks && !touch && !mouse && !keyboard && !properties.has(codes.INPUT_PROP_ACCELEROMETER);

  const verdicts: [DeviceType, boolean][] = [
    ['keyboard', keyboard],
    ['touchscreen', touch && !pad],
    ['touchpad', pad],
    ['joystick', gameButtons || onlySticks],
    ['mouse', mouse],
    ['remote', receiver || (!keyboard && REMOTE_KEYS.some(has))],
  ];
  const [first = 'other', ...others] = verdicts.filter(([, holds]) => holds).map(([type]) => type);
  return [first, ...others];
}
