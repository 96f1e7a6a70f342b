import type { LircDevice, LircEvent } from './types.js';

/** The most lengths that the kernel takes in one write. */
export const MAX_WRITE_VALUES = 1024;

/** The longest write that the kernel takes. */
export const MAX_WRITE_MICROS = 500_000;

/** A record's value has 24 bits. */
export const MAX_VALUE = 0xffffff;

/** A space this long ends a frame. RC-5X pauses for up to 5.3 ms, and Sony's frames can be 6.6 ms apart. */
export const FRAME_GAP_MICROS = 6000;

/** The kernel's number for each mode. */
export const MODES = { none: 0, raw: 1, pulse: 2, mode2: 4, lirccode: 16 } as const;

/** What can be read from a device. Times are in microseconds. */
export type Reading = 'rcvMode' | 'sendMode' | 'rcvResolution' | 'rcvTimeout' | 'minTimeout' | 'maxTimeout';

/** What can be set. `rcvCarrier` is the top of a range, and applies the `rcvCarrierLow` that came before it. */
export type Setting =
  'rcvMode' | 'sendMode' | 'rcvTimeout' | 'rcvCarrierLow' | 'rcvCarrier' | 'sendCarrier' | 'sendDutyCycle';

/** Takes a receiver's records, from the event loop. */
export interface RecordSink {
  record(type: LircEvent['type'], value: number): void;
  /** The device has gone. */
  ended(): void;
}

/** An open device. It fails as the kernel does: ENOTTY if it lacks a feature, EINVAL for a bad value, ENODEV once gone. */
export interface Port {
  get(reading: Reading): number;
  set(setting: Setting, value: number): void;
  watch(sink: RecordSink): void;
  /** Gives the sink whatever is waiting, now. */
  drain(): void;
  /** Resolves once the last pulse has left. One write runs at a time. */
  write(pulses: readonly number[]): Promise<void>;
  /** Lets a write that has begun finish. */
  close(): void;
}

/** A machine's infrared devices. */
export interface LircBackend {
  /** Their paths, in the order of their numbers. */
  list(): string[];
  probe(path: string): LircDevice;
  open(path: string, access: 'read' | 'write'): Port;
  close(): void;
}
