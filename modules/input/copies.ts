// Lets a simulated device stand in for a real one: who it is, how it starts, and what it said.
import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkInteger, checkOptions } from '../../src/internal.js';
import { MAX_SLOTS, type DeviceInfo, type Value } from './backend.js';
import * as codes from './codes.js';
import { ABS_MT_SLOT, ABS_MT_TRACKING_ID, EV_ABS, EV_KEY, EV_LED, EV_REL } from './codes.js';
import { checkValue, describeDevice } from './description.js';
import { DEVICE_TYPES } from './filter.js';
import { LOCKS } from './keyboard.js';
import { absoluteAxes, keyCode, relativeAxes } from './names.js';
import { NO_FINGER } from './touches.js';
import type { AxisValues, InjectedEvent, Point, SimulatedDeviceDescription } from './types.js';

const KEY_VALUES = { keyrelease: 0, keypress: 1, keyrepeat: 2 } as const;
const FIELDS = 'type name bus keys ranges types vendor product path phys uniq axes locks'.split(' ');

function checkText(what: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw badValue(what, value, 'text');
}

function axisValues(type: typeof EV_ABS | typeof EV_REL, axes: AxisValues): Value[] {
  const names = type === EV_ABS ? absoluteAxes : relativeAxes;
  return Object.entries(axes).map(([axis, value]) => [type, names.code('An axis', axis), checkValue(axis, value)]);
}

/** Checks a description, and returns the device with the values that it starts from. */
export function describeCopy(copy: SimulatedDeviceDescription, freePath: string): [DeviceInfo, Value[]] {
  checkOptions('a device', copy, FIELDS);
  const { types = [], vendor = 0, product = 0, path = freePath, phys = '', uniq = '', ...rest } = copy;
  const { axes = {}, locks = {}, ...description } = rest;
  const info = describeDevice(description, checkText('path', path));
  if (!Array.isArray(types)) throw badValue('types', types, "an array such as ['mouse']");
  const others = new Set(types.map((type) => checkChoice('A type', type, DEVICE_TYPES)));
  others.delete(info.types[0]);
  const identity = {
    types: [info.types[0], ...others] as const,
    vendor: checkInteger('vendor', vendor, 0, 0xffff),
    product: checkInteger('product', product, 0, 0xffff),
    phys: checkText('phys', phys),
    uniq: checkText('uniq', uniq),
  };
  checkOptions('locks', locks, ['capsLock', 'numLock', 'scrollLock']);
  const lit = LOCKS.filter(({ name }) => locks[name]).map(({ led }): Value => [EV_LED, led, 1]);
  return [{ ...info, ...identity }, [...axisValues(EV_ABS, axes), ...lit]];
}

/** Returns the values that make a device give this event and no other. */
export function valuesOf(event: InjectedEvent): Value[] {
  switch (event.type) {
    case 'keypress':
    case 'keyrelease':
    case 'keyrepeat': {
      const key: Value = [EV_KEY, keyCode(event.key), KEY_VALUES[event.type]];
      if (event.scanCode === undefined) return [key];
      return [[codes.EV_MSC, codes.MSC_SCAN, checkInteger('scanCode', event.scanCode, 0, 2 ** 32 - 1) | 0], key];
    }
    case 'relposition':
      return axisValues(EV_REL, event.axes);
    case 'absposition':
      return axisValues(EV_ABS, event.axes);
    case 'touchpress':
    case 'touchposition':
    case 'touchrelease': {
      const { x, y } = Object(event.position) as Point;
      const slot = checkInteger('A slot', event.slot, 0, MAX_SLOTS - 1);
      // A device without slots makes its touches from its axes and BTN_TOUCH, and ignores these.
      return [
        [EV_ABS, ABS_MT_SLOT, slot],
        [EV_ABS, codes.ABS_MT_POSITION_X, checkValue('x', x)],
        [EV_ABS, codes.ABS_MT_POSITION_Y, checkValue('y', y)],
        [EV_ABS, ABS_MT_TRACKING_ID, event.type === 'touchrelease' ? NO_FINGER : slot],
      ];
    }
    default:
      throw new GopiError('BadParameter', 'That is not an input event. Give one with a type such as "keypress".');
  }
}
