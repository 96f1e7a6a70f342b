import { checkOptions } from '../../src/internal.js';
import type { Claim } from './claim.js';
import { SETTINGS, waveformOf, withSettings } from './settings.js';
import type { Polarity, PwmSettings, Waveform } from './types.js';

/** PWM on one pin. Its properties are the signal as last set, rounded to nanoseconds. */
export class PwmChannel implements Waveform, Disposable {
  /** The BCM number. */
  readonly pin: number;
  readonly #claim: Claim;

  /** @internal */
  constructor(claim: Claim) {
    this.pin = claim.pin;
    this.#claim = claim;
  }

  /** In milliseconds. */
  get period(): number {
    return waveformOf(this.#claim.timing).period;
  }

  /** How many periods there are in a second. */
  get frequencyHz(): number {
    return waveformOf(this.#claim.timing).frequencyHz;
  }

  /** In milliseconds. */
  get pulseWidth(): number {
    return waveformOf(this.#claim.timing).pulseWidth;
  }

  /** The pulse's share of the period, from 0 to 1. */
  get dutyCycle(): number {
    return waveformOf(this.#claim.timing).dutyCycle;
  }

  /** Whether the pulse is high or low. */
  get polarity(): Polarity {
    return this.#claim.timing.polarity;
  }

  /** Changes the signal before it returns. Only a new polarity interrupts it. */
  set(settings: PwmSettings): void {
    checkOptions('set', settings, SETTINGS);
    this.#claim.apply(withSettings(this.#claim.target, settings));
  }

  /** Applies the close policy and frees the pin. A second call does nothing. */
  close(): void {
    this.#claim.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
