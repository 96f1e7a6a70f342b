import { GopiError } from '../../src/index.js';
import { checkInteger, checkOptions } from '../../src/internal.js';
import { label, MAX_SLOTS, type DeviceInfo, type Value } from './backend.js';
import * as codes from './codes.js';
import { ABS_MT_SLOT, ABS_MT_TRACKING_ID, BTN_TOUCH, EV_ABS, EV_KEY, EV_REL } from './codes.js';
import { checkValue } from './description.js';
import { absoluteAxes, keyCode, keyName, relativeAxes } from './names.js';
import { NO_FINGER } from './touches.js';
import type { AxisValues, Key, Point } from './types.js';

/** Works a device from code. Each call is one report, as the kernel would send it. */
export abstract class DeviceControls {
  readonly #info: DeviceInfo;
  readonly #send: (report: readonly Value[]) => void;
  readonly #held = new Set<number>();
  /** By slot, the oldest first. */
  readonly #fingers = new Map<number, Point>();
  #nextTrackingId = 0;

  /** @internal */
  protected constructor(info: DeviceInfo, send: (report: readonly Value[]) => void) {
    this.#info = info;
    this.#send = (values) => send([...values, [codes.EV_SYN, codes.SYN_REPORT, 0]]);
  }

  /** Puts a key down and leaves it there. A key that is down already repeats. */
  press(key: Key, options: { readonly scanCode?: number | undefined } = {}): void {
    checkOptions('press', options, ['scanCode']);
    const code = this.#checkKey(key);
    const report: Value[] = [[EV_KEY, code, this.#held.has(code) ? 2 : 1]];
    if (options.scanCode !== undefined) {
      report.unshift([codes.EV_MSC, codes.MSC_SCAN, checkInteger('scanCode', options.scanCode, 0, 2 ** 32 - 1) | 0]);
    }
    this.#held.add(code);
    this.#send(report);
  }

  /** Lets a key up, if it is down. */
  release(key: Key): void {
    const code = this.#checkKey(key);
    if (this.#held.delete(code)) this.#send([[EV_KEY, code, 0]]);
  }

  /** Presses keys in order and releases them in reverse: `tap('KEY_LEFTCTRL', 'KEY_C')`. */
  tap(...keys: Key[]): void {
    const chord = keys.map((key) => this.#checkKey(key));
    for (const code of chord) this.press(code);
    for (const code of chord.reverse()) this.release(code);
  }

  /** Moves relative axes by, and absolute axes to, the given values: `move({ REL_X: 5 })` or `move({ ABS_RX: 0 })`. */
  move(axes: AxisValues): void {
    const report = Object.entries(axes).map(([axis, value]): Value => {
      if (/^REL_/i.test(axis)) return [EV_REL, relativeAxes.code('An axis', axis), checkValue(axis, value)];
      const code = absoluteAxes.code('An axis', axis);
      if (code >= ABS_MT_SLOT) throw new GopiError('BadParameter', `${axis} belongs to a finger. Use touch and lift.`);
      return this.#absolute(code, value);
    });
    this.#send(report);
  }

  /** Puts a finger down, or moves the one that is in that slot. */
  touch(position: Point, slot = 0): void {
    const { x, y } = Object(position) as Point;
    const report = [
      this.#select(slot),
      this.#absolute(codes.ABS_MT_POSITION_X, x),
      this.#absolute(codes.ABS_MT_POSITION_Y, y),
    ];
    if (!this.#fingers.has(slot)) report.push([EV_ABS, ABS_MT_TRACKING_ID, this.#nextTrackingId++ & 0xffff]);
    if (this.#fingers.size === 0) report.push([EV_KEY, BTN_TOUCH, 1]);
    this.#fingers.set(slot, { x, y });
    this.#send([...report, ...this.#pointer()]);
  }

  /** Lifts the finger in a slot, if there is one. */
  lift(slot = 0): void {
    const selection = this.#select(slot);
    if (this.#fingers.delete(slot))
      this.#send([selection, [EV_ABS, ABS_MT_TRACKING_ID, NO_FINGER], ...this.#pointer()]);
  }

  // Like the kernel, show the oldest finger as a pointer too.
  #pointer(): Value[] {
    const [oldest] = this.#fingers.values();
    if (!oldest) return [[EV_KEY, BTN_TOUCH, 0]];
    return [
      [EV_ABS, codes.ABS_X, oldest.x],
      [EV_ABS, codes.ABS_Y, oldest.y],
    ];
  }

  #select(slot: number): Value {
    const range = this.#info.ranges.get(ABS_MT_SLOT);
    if (!range) throw this.#lacks('touch surface', "Give it the type 'touchscreen'");
    return [EV_ABS, ABS_MT_SLOT, checkInteger('A slot', slot, 0, Math.min(range.max, MAX_SLOTS - 1))];
  }

  #absolute(code: number, value: unknown): Value {
    const [axis, range] = [absoluteAxes.name(code), this.#info.ranges.get(code)];
    if (!range) throw this.#lacks(axis, 'Add it to its ranges');
    return [EV_ABS, code, checkInteger(axis, value, range.min, range.max)];
  }

  #checkKey(key: Key): number {
    const code = keyCode(key);
    if (!this.#info.keys.has(code)) throw this.#lacks(keyName(code), 'Add it to its keys');
    return code;
  }

  #lacks(what: string, fix: string): GopiError {
    return new GopiError('BadParameter', `${label(this.#info)} has no ${what}. ${fix}, or use another device.`);
  }
}

/** Gives the values of a report one time. @internal */
export function stamp(report: readonly Value[], timestamp: number): [...Value, number][] {
  return report.map((value) => [...value, timestamp]);
}
