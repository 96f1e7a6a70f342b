import type { AbortOptions } from '../../src/index.js';

/** A protocol, by the name that the kernel and `ir-ctl` give it. */
// prettier-ignore
export type Protocol =
  | 'nec' | 'necx' | 'nec32' | 'rc5' | 'rc5x_20' | 'rc6_0' | 'rc6_6a_20' | 'rc6_6a_24' | 'rc6_6a_32' | 'rc6_mce'
  | 'sony12' | 'sony15' | 'sony20';

/** What a button sends, numbered as the kernel numbers it. */
export interface Code {
  readonly protocol: Protocol;
  readonly scancode: number;
  /** The bit that changes with each press in RC-5, RC-6 mode 0 and MCE. Leave it out, and `send` alternates it. */
  readonly toggle?: boolean | undefined;
}

/** One press of a button, as timings. */
export interface Signal {
  /** The lengths of pulses and the spaces between them. It starts and ends with a pulse. */
  readonly pulsesMicros: readonly number[];
  /** The silence that must follow. The default is 100 ms. */
  readonly gapMicros?: number | undefined;
  readonly carrierHz?: number | undefined;
  /** The share of each cycle of the carrier for which the LED is on, from 1 to 99. */
  readonly dutyPercent?: number | undefined;
  /** What follows while the button is held. The default is the same again. */
  readonly repeat?: Pick<Signal, 'pulsesMicros' | 'gapMicros'> | undefined;
  /** How many repeats even the shortest press has. */
  readonly minRepeats?: number | undefined;
}

/** Options of `send`. Once `signal` aborts, no further frame starts. */
export interface SendOptions extends AbortOptions {
  /** Holds the button for this many frames after the first. */
  readonly repeats?: number | undefined;
}

/** Pulses with at least 6 ms of silence on each side. */
export interface Frame {
  readonly pulsesMicros: readonly number[];
  /** The silence before it, up to 16,777,215. */
  readonly silenceMicros: number;
  /** Null in an unknown protocol. NEC's repeat frame has the code that it repeats. */
  readonly code: Code | null;
  /** Whether the code is from a button that is still held, and not from a new press. */
  readonly repeat: boolean;
}

/** A frame that the receiver saw. */
export interface FrameEvent extends Frame {
  /** When the app saw its end, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
}

/** One record from the receiver. */
export interface LircEvent {
  readonly type: 'pulse' | 'space' | 'frequency' | 'timeout' | 'overflow';
  /** Microseconds, or hertz for `frequency`. */
  readonly value: number;
  /** When the app read it, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
}

/** One write to the transmitter. */
export interface Transmission {
  readonly pulsesMicros: readonly number[];
  /** Null if the transmitter's is fixed. */
  readonly carrierHz: number | null;
  /** Null if the transmitter's is fixed. */
  readonly dutyPercent: number | null;
  /** When it began, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
}

/** The form of a device's data. Linux receives timings in `mode2`, and sends them in `pulse`. */
export type LircMode = 'none' | 'raw' | 'pulse' | 'mode2' | 'lirccode';

/** Something that a device can do. */
export type LircFeature =
  'receive' | 'rcvResolution' | 'rcvTimeout' | 'rcvCarrier' | 'send' | 'sendCarrier' | 'sendDutyCycle';

/** A receiver, a transmitter, or both in one. */
export interface LircDevice {
  readonly path: string;
  readonly features: readonly LircFeature[];
}
