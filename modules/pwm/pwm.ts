import { simulation, type Duration, type Simulable } from '../../src/index.js';
import { badValue, EventStream } from '../../src/internal.js';
import type { Hardware, Pin } from '../hardware/index.js';
import type { PwmBackend } from './backend.js';
import { PwmChannel } from './channel.js';
import { Claims, type PwmContext } from './claims.js';
import { NumberedPins } from './numbered-pins.js';
import { checkOpenOptions, targetOf, waveformOf, withSettings } from './settings.js';
import type { PwmSimulator } from './simulated.js';
import type { Polarity, PwmEvent, PwmOptions } from './types.js';

/** Pulse-width modulation, by pin. Subscribing gives every change that the app makes to a signal. */
export class Pwm extends EventStream<PwmEvent> implements Simulable<PwmSimulator>, Disposable {
  readonly [simulation]: PwmSimulator | undefined;
  readonly #backend: PwmBackend;
  readonly #hardware: Hardware;
  readonly #claims: Claims;
  readonly #numbered: NumberedPins;

  /** @internal */
  constructor(backend: PwmBackend, context: PwmContext, simulator?: PwmSimulator) {
    const claims = new Claims(backend, context);
    super(claims.events);
    this[simulation] = simulator;
    this.#backend = backend;
    this.#hardware = context.hardware;
    this.#claims = claims;
    this.#numbered = new NumberedPins(claims);
  }

  /** The BCM numbers of the pins that have PWM, in use or not. Reading this touches none of them. */
  get pins(): readonly number[] {
    return this.#backend.pins().sort((a, b) => a - b);
  }

  /** Claims a pin and starts its signal. One that is already running changes over without stopping. */
  async open(pin: Pin, options: PwmOptions = {}): Promise<PwmChannel> {
    checkOpenOptions(options);
    const target = withSettings(targetOf(this.#backend.defaults), options);
    const claim = await this.#claims.claim(this.#hardware.pinNumber(pin), target, options);
    try {
      claim.apply(target);
    } catch (error) {
      this.#claims.closeQuietly(claim);
      throw error;
    }
    return new PwmChannel(claim);
  }

  /** Returns a pin's period in milliseconds, or the default if it has no signal. It claims nothing. */
  period(pin: Pin): number {
    return waveformOf(this.#claims.timingOf(this.#hardware.pinNumber(pin))).period;
  }

  /** Returns a pin's duty cycle, which is 0 if it has no signal. It claims nothing. */
  dutyCycle(pin: Pin): number {
    return waveformOf(this.#claims.timingOf(this.#hardware.pinNumber(pin))).dutyCycle;
  }

  /** The polarity of a pin's signal, whoever started it. */
  polarity(pin: Pin): Polarity {
    return waveformOf(this.#claims.timingOf(this.#hardware.pinNumber(pin))).polarity;
  }

  /** Sets the period of one or more pins, which keep their duty cycles and stay claimed until the app closes. */
  async setPeriod(period: Duration, ...pins: Pin[]): Promise<void> {
    await this.#setPins('period', period, pins);
  }

  /** Sets the duty cycle of one or more pins, which stay claimed until the app closes. */
  async setDutyCycle(dutyCycle: number, ...pins: Pin[]): Promise<void> {
    await this.#setPins('dutyCycle', dutyCycle, pins);
  }

  /** Closes every channel by its policy, the newest first. */
  close(): void {
    this.#claims.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #setPins(setting: 'period' | 'dutyCycle', value: Duration | undefined, pins: readonly Pin[]): Promise<void> {
    if (value === undefined) throw badValue(setting, value, 'a number');
    const settings = { [setting]: value };
    // A bad value is refused before any channel is exported.
    withSettings(targetOf(this.#backend.defaults), settings);
    const numbers = pins.map((pin) => this.#hardware.pinNumber(pin));
    return this.#numbered.set(numbers, settings);
  }
}
