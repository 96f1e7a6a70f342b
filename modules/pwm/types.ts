import type { AbortOptions, Duration } from '../../src/index.js';

/** With `normal` the wire is high during the pulse, and with `inversed` it is low. */
export type Polarity = 'normal' | 'inversed';

/** What a pin does after its channel closes. A number is a duty cycle, which goes on at the same period. */
export type PwmClosePolicy = 'release' | 'keep' | 'low' | 'high' | number;

/** The signal on a pin. */
export interface Waveform {
  /** In milliseconds. */
  readonly period: number;
  readonly frequencyHz: number;
  /** In milliseconds. */
  readonly pulseWidth: number;
  /** The pulse's share of the period, from 0 to 1. */
  readonly dutyCycle: number;
  readonly polarity: Polarity;
}

/** Changes to a signal. A new period alone keeps the duty cycle or the pulse width, whichever was given last. */
export interface PwmSettings {
  /** Up to a minute. Give this or `frequencyHz`. */
  readonly period?: Duration | undefined;
  readonly frequencyHz?: number | undefined;
  /** From 0 to 1. Give this or `pulseWidth`. */
  readonly dutyCycle?: number | undefined;
  readonly pulseWidth?: Duration | undefined;
  readonly polarity?: Polarity | undefined;
}

/** How to open a channel. It starts at 1 kHz with a duty cycle of 0, unless the settings say otherwise. */
export interface PwmOptions extends PwmSettings, AbortOptions {
  /** The default is `release`, or 0 while the polarity is `inversed`. */
  readonly onClose?: PwmClosePolicy | undefined;
  /** The name that errors show. The default is the program's. */
  readonly owner?: string | undefined;
}

/** The app changed a pin's signal. */
export interface PwmEvent {
  readonly type: 'pwm';
  readonly pin: number;
  /** Null once the pin is released. */
  readonly waveform: Waveform | null;
  /** Milliseconds on the monotonic clock. */
  readonly timestamp: number;
}
