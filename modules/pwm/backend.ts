import { GopiError } from '../../src/index.js';
import type { Polarity, PwmClosePolicy } from './types.js';

/** A signal in whole nanoseconds. The driver has checked that the period is positive and holds the pulse. */
export interface Timing {
  readonly periodNs: number;
  readonly pulseNs: number;
  readonly polarity: Polarity;
}

/** Where a channel starts if its back end has no fixed period or polarity. */
export const DEFAULT_TIMING: Timing = { periodNs: 1_000_000, pulseNs: 0, polarity: 'normal' };

/** A channel that is ready for writing. */
export interface Output {
  /** Starts or changes the signal, and returns it as it was set. If this throws, the signal is as before. */
  apply(timing: Timing): Timing;
  /** Lets go, and with `release` stops the signal first. It runs at process exit too. */
  close(release: boolean): void;
}

/** The way from a pin to what makes its signal. */
export interface Route {
  /** Names the channel in errors. Pins that share a channel have the same name here. */
  readonly channel: string;
  /** The signal that is running, if there is one and the back end can tell. It changes nothing. */
  current(): Timing | undefined;
  /**
   * Gets the channel ready and leaves the wire alone. A wait ends with the signal's reason when that aborts.
   * The driver applies `onClose`. It is given for a back end that may have to do so in the driver's absence.
   */
  open(signal: AbortSignal, onClose?: PwmClosePolicy): Promise<Output> | Output;
}

/** A source of PWM. */
export interface PwmBackend {
  /** What a channel has for the settings that it is not given. */
  readonly defaults: Timing;
  /** The pins that `route` knows a channel for. */
  pins(): number[];
  /** Finds a pin's channel without touching it, or throws how to give the pin one. */
  route(pin: number): Route;
  close(): void;
}

/** Explains that a kernel driver has a pin's channel. */
export function heldByKernel(pin: number, channel: string): GopiError {
  const fix = 'Remove its overlay, such as pwm-ir-tx, from config.txt; /sys/kernel/debug/pwm names it.';
  return new GopiError('Busy', `A kernel driver holds ${channel}, which GPIO${pin} needs. ${fix}`);
}
