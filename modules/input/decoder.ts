// Turns evdev records into events. Real, simulated, user-made and recorded devices all come through here.
import { isTouchable, type DeviceInfo, type EvdevRecord, type Value } from './backend.js';
import * as codes from './codes.js';
import { ABS_MT_SLOT, EV_ABS, EV_KEY, EV_LED, EV_MSC, EV_REL, EV_SYN, SYN_DROPPED, SYN_REPORT } from './codes.js';
import type { InputDevice } from './device.js';
import { Keyboard } from './keyboard.js';
import { absoluteAxes, keyName, relativeAxes } from './names.js';
import { NO_FINGER, Touches } from './touches.js';
import type { InputEvent, Point } from './types.js';

/** A report with more values than this is delivered in parts. */
const MAX_REPORT_VALUES = 4096;

type Report = readonly (Value | EvdevRecord)[];

const isSync = (record: EvdevRecord, code: number): boolean => record[0] === EV_SYN && record[1] === code;

/** The state of one device, and the events that change it. */
export class Decoder {
  readonly keyboard = new Keyboard();
  /** The last value of each absolute axis that is not a finger's. */
  readonly axes = new Map<number, number>();
  position: Point = Object.freeze({ x: 0, y: 0 });
  readonly #device: InputDevice;
  readonly #emit: (event: InputEvent) => void;
  readonly #touches = new Touches();
  readonly #touchKind: 'slots' | 'single' | 'none';
  #report: EvdevRecord[] = [];
  #discarding = false;

  constructor(info: DeviceInfo, device: InputDevice, emit: (event: InputEvent) => void) {
    this.#touchKind = !isTouchable(info) ? 'none' : info.ranges.has(ABS_MT_SLOT) ? 'slots' : 'single';
    this.#device = device;
    this.#emit = emit;
  }

  /** Takes one record. Returns true when it ends the report that an overflow broke, and the state is in doubt. */
  push(record: EvdevRecord): boolean {
    if (isSync(record, SYN_DROPPED)) {
      this.#discarding = true;
      this.#report = [];
    } else if (this.#discarding) {
      this.#discarding = !isSync(record, SYN_REPORT);
      return !this.#discarding;
    } else if (isSync(record, SYN_REPORT) || this.#report.push(record) === MAX_REPORT_VALUES) {
      this.#apply(this.#report, record[3]);
      this.#report = [];
    }
    return false;
  }

  /** Emits the difference between what is known and a device's true state. */
  sync(state: readonly Value[], timestamp: number): void {
    const others = state.filter(([type]) => type !== EV_KEY);
    this.#apply([...this.#keyChanges(heldIn(state)), ...others], timestamp);
  }

  /**
   * Catches up after an overflow. `backlog` is what the device said between the gap and `state`. Its keys and
   * movements are kept. Its axes are not, since the slot that they belong to was lost in the gap.
   */
  recover(backlog: readonly EvdevRecord[], state: readonly Value[], timestamp: number): void {
    const gap = backlog.findLastIndex((record) => isSync(record, SYN_DROPPED));
    const start = gap < 0 ? 0 : backlog.findIndex((record, index) => index > gap && isSync(record, SYN_REPORT)) + 1;
    const intact = start > gap ? backlog.slice(start) : [];

    // Undoing the backlog gives the keys as they were just after the gap, so each later key gets the right modifiers.
    const held = heldIn(state);
    for (const [type, code, value] of intact.toReversed()) {
      if (type === EV_KEY && value === 1) held.delete(code);
      else if (type === EV_KEY) held.add(code);
    }
    // A resistive screen's touches are made of a key and axes, which must change together.
    const isPositional = (code: number): boolean => code === codes.BTN_TOUCH;
    this.#apply(
      this.#keyChanges(held).filter(([, code]) => !isPositional(code)),
      timestamp,
    );
    for (const record of intact) {
      if (record[0] !== EV_ABS && !(record[0] === EV_KEY && isPositional(record[1]))) this.push(record);
    }
    this.#report = [];
    this.sync(state, backlog.at(-1)?.[3] ?? timestamp);
  }

  /** Releases every key and finger. */
  releaseAll(timestamp: number): void {
    this.#touches.liftAll();
    this.#apply(this.#keyChanges(new Set()), timestamp);
  }

  #keyChanges(held: ReadonlySet<number>): Value[] {
    const known = this.keyboard.held;
    const releases = [...known].filter((code) => !held.has(code)).reverse();
    const presses = [...held].filter((code) => !known.has(code));
    return [...releases.map((code): Value => [EV_KEY, code, 0]), ...presses.map((code): Value => [EV_KEY, code, 1])];
  }

  // Movement comes first, so that a click has the position at which it happened.
  #apply(report: Report, timestamp: number): void {
    this.#applyRelative(report, timestamp);
    this.#applyAbsolute(report, timestamp);
    this.#applyKeys(report, timestamp);
    if (this.#touchKind !== 'none') this.#reportTouches(timestamp);
  }

  #applyRelative(report: Report, timestamp: number): void {
    let axes: Record<string, number> | undefined;
    for (const [type, code, value] of report) {
      if (type !== EV_REL || value === 0) continue;
      const name = relativeAxes.name(code);
      axes ??= {};
      axes[name] = (axes[name] ?? 0) + value;
    }
    if (!axes) return;
    const relative = { x: axes.REL_X ?? 0, y: axes.REL_Y ?? 0 };
    this.position = Object.freeze({ x: this.position.x + relative.x, y: this.position.y + relative.y });
    this.#emit({ type: 'relposition', relative, axes, ...this.#fields(timestamp) });
  }

  #applyAbsolute(report: Report, timestamp: number): void {
    let axes: Record<string, number> | undefined;
    for (const [type, code, value] of report) {
      if (type !== EV_ABS) continue;
      if (code >= ABS_MT_SLOT && this.#touchKind !== 'none') {
        if (this.#touchKind === 'slots') this.#touches.set(code, value);
      } else if (this.axes.get(code) !== value) {
        this.axes.set(code, value);
        (axes ??= {})[absoluteAxes.name(code)] = value;
      }
    }
    if (!axes) return;
    this.position = Object.freeze({ x: axes.ABS_X ?? this.position.x, y: axes.ABS_Y ?? this.position.y });
    this.#emit({ type: 'absposition', axes, ...this.#fields(timestamp) });
  }

  #applyKeys(report: Report, timestamp: number): void {
    let scan: { scanCode: number } | undefined;
    for (const [type, code, value] of report) {
      if (type === EV_MSC && code === codes.MSC_SCAN) scan = { scanCode: value >>> 0 };
      else if (type === EV_LED) this.keyboard.led(code, value !== 0);
      if (type !== EV_KEY || code > codes.KEY_MAX) continue;
      this.keyboard.key(code, value);
      const action = value === 0 ? 'keyrelease' : value === 2 ? 'keyrepeat' : 'keypress';
      this.#emit({ type: action, key: keyName(code), keyCode: code, ...scan, ...this.#fields(timestamp) });
      scan = undefined;
    }
  }

  #reportTouches(timestamp: number): void {
    if (this.#touchKind === 'single') {
      this.#touches.set(codes.ABS_MT_TRACKING_ID, this.keyboard.held.has(codes.BTN_TOUCH) ? 0 : NO_FINGER);
      this.#touches.set(codes.ABS_MT_POSITION_X, this.axes.get(codes.ABS_X) ?? 0);
      this.#touches.set(codes.ABS_MT_POSITION_Y, this.axes.get(codes.ABS_Y) ?? 0);
    }
    this.#touches.report((type, slot, position) => this.#emit({ type, slot, ...this.#fields(timestamp), position }));
  }

  #fields(timestamp: number): Pick<InputEvent, 'position' | 'keyState' | 'timestamp' | 'device'> {
    return { position: this.position, keyState: this.keyboard.state, timestamp, device: this.#device };
  }
}

function heldIn(state: readonly Value[]): Set<number> {
  return new Set(state.filter(([type]) => type === EV_KEY).map(([, code]) => code));
}
