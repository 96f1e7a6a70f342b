import type { Cancel, Logger } from '../../src/index.js';
import type { Hardware, Pin } from '../hardware/index.js';
import { DEFAULT_TIMING, heldByKernel, type Output, type PwmBackend, type Route, type Timing } from './backend.js';
import type { PinMap } from './pin-map.js';
import { showNs, waveformOf } from './settings.js';
import type { Waveform } from './types.js';
import { familyOf, noPwmError, WIRING, type Family } from './wiring.js';

/** The simulated board's channels, as if each pin that is opened had its overlay. @internal */
export class SimulatedPwm implements PwmBackend {
  readonly defaults = DEFAULT_TIMING;
  /** Channels that a test has given to a kernel driver. */
  readonly occupied = new Set<{ readonly channel: string }>();
  readonly #family: Family;
  readonly #logger: Logger;
  readonly #channelByPin = new Map<number, string>();
  readonly #running = new Map<string, { readonly pin: number; readonly timing: Timing }>();

  constructor(hardware: Hardware, logger: Logger, gpioPins: readonly number[], map: PinMap) {
    this.#family = familyOf(hardware.board) ?? 'bcm';
    this.#logger = logger;
    const connect = (pin: number, chip: string, channel: number): void => {
      this.#channelByPin.set(pin, `channel ${channel} of ${chip}`);
    };
    for (const [pin, { channel }] of WIRING[this.#family]) connect(pin, 'pwmchip0', channel);
    for (const pin of gpioPins) connect(pin, `pwm_gpio@${pin.toString(16)}`, 0);
    for (const [pin, { chip, channel }] of map) connect(pin, chip, channel);
  }

  pins(): number[] {
    return [...this.#channelByPin.keys()];
  }

  route(pin: number): Route {
    const channel = this.#channelByPin.get(pin);
    if (channel === undefined) throw noPwmError(this.#family, pin, [], ` With -sim, add -pwm.gpio=${pin}.`);
    return { channel, current: () => this.timingOn(pin), open: () => this.#open(pin, channel) };
  }

  timingOn(pin: number): Timing | undefined {
    return [...this.#running.values()].find((signal) => signal.pin === pin)?.timing;
  }

  close(): void {
    // Signals outlast the app, for tests to read.
  }

  #open(pin: number, channel: string): Output {
    if ([...this.occupied].some((hold) => hold.channel === channel)) throw heldByKernel(pin, channel);
    return {
      apply: (timing) => {
        const { pulseNs, periodNs, polarity } = timing;
        this.#running.set(channel, { pin, timing });
        this.#logger.info('GPIO%d pulses for %s every %s, %s', pin, showNs(pulseNs), showNs(periodNs), polarity);
        return timing;
      },
      close: (release) => {
        if (release && this.#running.delete(channel)) this.#logger.info('GPIO%d stops pulsing', pin);
      },
    };
  }
}

/** An oscilloscope on the simulated pins. */
export class PwmSimulator {
  readonly #pwm: SimulatedPwm;
  readonly #hardware: Hardware;

  /** @internal */
  constructor(pwm: SimulatedPwm, hardware: Hardware) {
    this.#pwm = pwm;
    this.#hardware = hardware;
  }

  /** Measures a pin's signal, also after the app has closed. It is null where there is none. */
  waveform(pin: Pin): Waveform | null {
    const timing = this.#pwm.timingOn(this.#hardware.pinNumber(pin));
    return timing ? waveformOf(timing) : null;
  }

  /** Gives a pin's channel to a kernel driver, so that opening it fails, until the result is called. */
  occupy(pin: Pin): Cancel {
    const hold = { channel: this.#pwm.route(this.#hardware.pinNumber(pin)).channel };
    this.#pwm.occupied.add(hold);
    return () => void this.#pwm.occupied.delete(hold);
  }
}
