import { GopiError, isGopiError, type AbortOptions, type Clock, type Duration } from '../../src/index.js';
import { simulated } from '../../src/testing.js';
import type { Pin } from '../gpio/index.js';
import { driverOf, demand, inRange, knownOptions, positiveDuration } from './checks.js';
import type { WithGpio, WithPwm } from './hosts.js';

/** How an LED is wired. */
export interface LedOptions {
  /** Whether a low wire lights it. The default is false. */
  readonly activeLow?: boolean | undefined;
}

/** The rhythm of a blink. */
export interface BlinkOptions extends AbortOptions {
  /** How long it is lit. The default is 500 ms. */
  readonly on?: Duration | undefined;
  /** How long it is dark. The default is as long as it is lit. */
  readonly off?: Duration | undefined;
  /** How many flashes. The default is no end. */
  readonly count?: number | undefined;
}

interface Lamp {
  readonly dimmable: boolean;
  set(brightness: number): void;
  close(): void;
}

/** Sets a brightness, and returns when the next is due, or nothing at the end. Times are from the start. */
type Animation = (elapsed: number) => [brightness: number, next?: number];

const FADE_STEP_MS = 20;

function checkLedOptions(options: LedOptions): void {
  knownOptions('an LED', options, ['activeLow']);
  demand([undefined, false, true].includes(options.activeLow), 'activeLow', options.activeLow, 'true or false');
}

/** An LED, which starts and ends dark. Each call replaces a blink or fade that is under way. */
export class Led implements Disposable {
  readonly #lamp: Lamp;
  readonly #clock: Clock;
  #brightness = 0;
  #stopAnimation: (() => void) | undefined;

  private constructor(lamp: Lamp, clock: Clock) {
    this.#lamp = lamp;
    this.#clock = clock;
  }

  /** An LED on any GPIO pin, which is lit or dark. */
  static open(app: WithGpio, pin: Pin, options: LedOptions = {}): Led {
    const [gpio, { clock }] = [driverOf(app, 'gpio'), app];
    checkLedOptions(options);
    const output = gpio.output(pin, { ...options, onClose: 0, owner: 'LED' });
    return new Led({ dimmable: false, set: (value) => output.write(value === 1), close: () => output.close() }, clock);
  }

  /** An LED on a pin with PWM, which also dims and fades. */
  static async openDimmable(app: WithPwm, pin: Pin, options: LedOptions = {}): Promise<Led> {
    const [pwm, { clock }] = [driverOf(app, 'pwm'), app];
    checkLedOptions(options);
    // The complement, since not every back end has a polarity.
    const dutyFor = (brightness: number): number => (options.activeLow ? 1 - brightness : brightness);
    const channel = await pwm.open(pin, {
      dutyCycle: dutyFor(0),
      onClose: options.activeLow ? 'high' : 'release',
      owner: 'LED',
    });
    const set = (brightness: number): void => channel.set({ dutyCycle: dutyFor(brightness) });
    return new Led({ dimmable: true, set, close: () => channel.close() }, clock);
  }

  /** The share of the time that it is lit, from 0 to 1. */
  get brightness(): number {
    return this.#brightness;
  }

  /** Sets the brightness. Only a dimmable LED takes values between 0 and 1. */
  set(brightness: number): void {
    if (!Number.isInteger(inRange('A brightness', brightness, 0, 1))) this.#checkDimmable();
    this.#stopAnimation?.();
    this.#show(brightness);
  }

  on(): void {
    this.set(1);
  }

  off(): void {
    this.set(0);
  }

  toggle(): void {
    this.set(this.#brightness > 0 ? 0 : 1);
  }

  /** Flashes, without drifting. It resolves when done, replaced or aborted; an abort leaves the LED dark. */
  async blink(options: BlinkOptions = {}): Promise<void> {
    knownOptions('blink', options, ['on', 'off', 'count', 'signal']);
    const { on = 500, off = on, count = Infinity, signal } = options;
    const lit = positiveDuration('on', on);
    const period = lit + positiveDuration('off', off);
    demand(count === Infinity || (Number.isInteger(count) && count >= 0), 'count', count, 'a whole number');
    const animation: Animation = (elapsed) => {
      const flash = Math.floor(elapsed / period);
      if (flash >= count) return [0];
      return elapsed < flash * period + lit ? [1, flash * period + lit] : [0, (flash + 1) * period];
    };
    await this.#animate(animation, signal, 0);
  }

  /** Moves evenly to a brightness. It resolves when done, replaced or aborted; an abort leaves it where it is. */
  async fade(brightness: number, duration: Duration, { signal }: AbortOptions = {}): Promise<void> {
    const [from, to] = [this.#brightness, inRange('A brightness', brightness, 0, 1)];
    const length = positiveDuration("A fade's duration", duration);
    this.#checkDimmable();
    const animation: Animation = (elapsed) => {
      if (elapsed >= length) return [to];
      // By the step and not by the moment, so that a timer's lateness does not show in the brightness.
      const step = Math.floor(elapsed / FADE_STEP_MS) * FADE_STEP_MS;
      return [from + ((to - from) * step) / length, Math.min(step + FADE_STEP_MS, length)];
    };
    await this.#animate(animation, signal);
  }

  /** Puts it out and frees the pin. */
  close(): void {
    this.#stopAnimation?.();
    this.#lamp.close();
    this.#brightness = 0;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #show(brightness: number): void {
    this.#lamp.set(brightness);
    this.#brightness = brightness;
  }

  #checkDimmable(): void {
    if (this.#lamp.dimmable) return;
    throw new GopiError('NotImplemented', 'This LED is only lit or dark. Open it with Led.openDimmable, on a PWM pin.');
  }

  async #animate(animation: Animation, signal: AbortSignal | undefined, afterAbort?: number): Promise<void> {
    this.#stopAnimation?.();
    const replaced = new AbortController();
    const stop = (this.#stopAnimation = (): void => replaced.abort());
    const abort = (): void => {
      if (replaced.signal.aborted) return;
      stop();
      if (afterAbort !== undefined) this.#showUnlessClosed(afterAbort);
    };
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();
    const start = this.#clock.now();
    try {
      // A rounding error must not put the time just short of what was waited for.
      for (let due = 0; !replaced.signal.aborted;) {
        const [brightness, next] = animation(Math.max(due + 1e-9, this.#clock.now() - start));
        if (!this.#showUnlessClosed(brightness) || next === undefined) return;
        const delay = Math.max(0, start + (due = next) - this.#clock.now());
        await this.#clock.sleep(delay, { signal: replaced.signal }).catch(() => undefined);
      }
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  // The app closes the pin without telling the LED.
  #showUnlessClosed(brightness: number): boolean {
    try {
      this.#show(brightness);
      return true;
    } catch (error) {
      if (isGopiError(error, 'OutOfOrder')) return false;
      throw error;
    }
  }
}

/** An LED for a test to look at, also after the app has closed. */
export class SimulatedLed {
  readonly #highShare: () => number;
  readonly #activeLow: boolean;

  constructor(app: Partial<WithGpio & WithPwm>, pin: Pin, { activeLow = false }: LedOptions = {}) {
    const [gpio, pwm] = [app.gpio && simulated(app.gpio), app.pwm && simulated(app.pwm)];
    if (!gpio && !pwm) throw new GopiError('BadParameter', "An LED needs gpio or pwm among the app's modules.");
    this.#activeLow = activeLow;
    this.#highShare = () => {
      const wave = pwm?.waveform(pin);
      if (!wave) return gpio?.level(pin) ?? 0;
      return wave.polarity === 'normal' ? wave.dutyCycle : 1 - wave.dutyCycle;
    };
  }

  /** The share of the time that it is lit, from 0 to 1. */
  get brightness(): number {
    return this.#activeLow ? 1 - this.#highShare() : this.#highShare();
  }
}
