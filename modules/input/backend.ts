import { GopiError, type Cancel } from '../../src/index.js';
import { show } from '../../src/internal.js';
import type { AxisRange, DeviceBus, DeviceType } from './types.js';

/** The most fingers that one device can report. Later slots are ignored. */
export const MAX_SLOTS = 64;

/** One value of the evdev protocol. */
export type Value = readonly [type: number, code: number, value: number];

/** A value and its time in milliseconds: the kernel's `struct input_event`. */
export type EvdevRecord = readonly [...Value, timestamp: number];

/** What never changes about a device. */
export interface DeviceInfo {
  readonly name: string;
  /** The main type comes first. */
  readonly types: readonly [DeviceType, ...DeviceType[]];
  readonly bus: DeviceBus;
  readonly vendor: number;
  readonly product: number;
  readonly path: string | null;
  readonly phys: string;
  readonly uniq: string;
  readonly keys: ReadonlySet<number>;
  readonly leds: ReadonlySet<number>;
  readonly ranges: ReadonlyMap<number, AxisRange>;
}

/** Takes what a device says, from the event loop. */
export interface RecordSink {
  records(records: readonly EvdevRecord[]): void;
  /** No more will come. An unplugged device gives no error, or one caused by ENODEV. */
  ended(error?: Error): void;
}

/** An open device. */
export interface Port {
  readonly info: DeviceInfo;
  start(sink: RecordSink): void;
  /** Takes the records that are waiting. */
  drain(): EvdevRecord[];
  /** Returns the values that would bring a new device to this one's state, with the selected slot last of the axes. */
  query(): Value[];
  /** Takes the device's events from everyone else, or gives them back. */
  grab(exclusive: boolean): void;
  /** Sends values to the device, as one report. */
  write(values: readonly Value[]): void;
  close(): void;
}

/** A device that is connected. */
export interface DeviceNode {
  readonly path: string;
  /** Differs for each plugging in, though paths are reused. */
  readonly identity: string;
}

/** A machine's input devices. */
export interface InputBackend {
  list(): DeviceNode[];
  /** Throws NotFound for a device that has gone, and PermissionDenied for one that is out of reach. */
  open(path: string): Port;
  /** Calls back when a device may have come, gone or changed its permissions. */
  watch(onChange: () => void): Cancel;
}

/** Whether a device's multi-touch axes are about fingers. Game controllers number their spare axes up into them. */
export function isTouchable({ types }: DeviceInfo): boolean {
  return types.includes('touchscreen') || types.includes('touchpad');
}

/** Names a device in a message. */
export function label({ name, path }: Pick<DeviceInfo, 'name' | 'path'>): string {
  return path === null ? show(name) : `${show(name)} (${path})`;
}

/** Explains that another program has grabbed a device. */
export function busyError(info: DeviceInfo, cause?: unknown): GopiError {
  const fix = `Stop that program ("sudo fuser -v ${info.path ?? ''}" shows it), or leave this device out.`;
  return new GopiError('Busy', `Another program has exclusive use of ${label(info)}. ${fix}`, { cause });
}
