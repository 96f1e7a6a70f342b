import { GopiError } from '../../src/index.js';
import { ioError } from '../common/devices.js';
import type { PigpioPin, PigpioSession } from '../common/pigpio.js';
import { DEFAULT_TIMING, type Output, type PwmBackend, type Route, type Timing } from './backend.js';

const HARDWARE_CHANNELS: Readonly<Record<number, number>> = { 12: 0, 18: 0, 13: 1, 19: 1 };
const HARDWARE_STEPS = 1_000_000;
// What the library's DMA makes at its default sample time of 5 µs.
const DMA_FREQUENCIES = [10, 20, 40, 50, 80, 100, 160, 200, 250, 320, 400, 500, 800, 1000, 1600, 2000, 4000, 8000];
const DMA_STEPS = 40_000;

/** PWM on any pin through the pigpio package: by the PWM controller where the pin has it, and by DMA elsewhere. */
export class PigpioPwm implements PwmBackend {
  readonly defaults = DEFAULT_TIMING;
  readonly #session: PigpioSession;

  constructor(session: PigpioSession) {
    this.#session = session;
  }

  pins(): number[] {
    return Array.from({ length: this.#session.library.Gpio.MAX_USER_GPIO + 1 }, (_, pin) => pin);
  }

  route(pin: number): Route {
    const { Gpio } = this.#session.library;
    if (pin > Gpio.MAX_USER_GPIO) {
      throw new GopiError('NotFound', `pigpio has no PWM on GPIO${pin}. Pick one up to GPIO${Gpio.MAX_USER_GPIO}.`);
    }
    const channel = HARDWARE_CHANNELS[pin];
    const open = (): Output => {
      const line = new Gpio(pin);
      return {
        apply: (timing) => apply(pin, line, timing),
        close(release) {
          if (release) line.digitalWrite(0);
        },
      };
    };
    return {
      channel: channel === undefined ? `pigpio's GPIO${pin}` : `PWM channel ${channel}`,
      current: () => undefined,
      open,
    };
  }

  close(): void {
    this.#session.close();
  }
}

function apply(pin: number, line: PigpioPin, { periodNs, pulseNs, polarity }: Timing): Timing {
  const hertz = Math.round(1e9 / periodNs);
  const inHardware = pin in HARDWARE_CHANNELS;
  // A period in whole nanoseconds cannot always be a whole frequency exactly.
  if (inHardware ? hertz < 1 || Math.abs(1e9 / hertz - periodNs) > 1 : !DMA_FREQUENCIES.includes(1e9 / periodNs)) {
    const choices = inHardware ? 'a whole number of' : `one of ${DMA_FREQUENCIES.join(', ')}`;
    throw new GopiError('NotImplemented', `pigpio cannot make ${1e9 / periodNs} Hz on GPIO${pin}. Use ${choices} Hz.`);
  }
  // The library has no polarity, but the complement of the duty cycle is the same wave.
  const highShare = polarity === 'inversed' ? 1 - pulseNs / periodNs : pulseNs / periodNs;
  try {
    if (inHardware) line.hardwarePwmWrite(hertz, Math.round(highShare * HARDWARE_STEPS));
    else {
      if (line.getPwmFrequency() !== hertz) line.pwmFrequency(hertz);
      line.pwmRange(DMA_STEPS);
      line.pwmWrite(Math.round(highShare * DMA_STEPS));
    }
  } catch (cause) {
    throw ioError(`Setting PWM on GPIO${pin}`, cause);
  }
  return { periodNs, pulseNs, polarity };
}
