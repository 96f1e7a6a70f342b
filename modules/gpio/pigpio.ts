import { GopiError, type Clock } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import type { PigpioPin, PigpioSession } from '../common/pigpio.js';
import {
  hasEdges,
  type EdgeSink,
  type GpioBackend,
  type LineConfig,
  type LineInfo,
  type Lines,
  type PinMultiplexer,
} from './backend.js';
import { PinByPinLines, type PlainPin } from './pin-by-pin.js';
import { BCM_MODES } from './registers/bcm.js';
import type { Level, PinMode, Pull } from './types.js';

/** GPIO through the pigpio package. It claims nothing from the kernel; the back end beneath tells who else has a pin. */
export class PigpioGpio implements GpioBackend, PinMultiplexer {
  readonly label: string;
  readonly lineCount: number;
  readonly multiplexer = this;
  readonly modes = BCM_MODES;
  readonly #kernel: GpioBackend;
  readonly #session: PigpioSession;
  readonly #clock: Clock;

  constructor(kernel: GpioBackend, session: PigpioSession, clock: Clock) {
    this.label = kernel.label;
    this.lineCount = Math.min(kernel.lineCount, session.library.Gpio.MAX_GPIO + 1);
    this.#kernel = kernel;
    this.#session = session;
    this.#clock = clock;
  }

  inspect(pin: number): LineInfo {
    const line = this.#line(pin);
    return {
      ...this.#kernel.inspect(pin),
      mode: BCM_MODES[line.getMode()] ?? 'none',
      level: line.digitalRead() as Level,
    };
  }

  check(config: LineConfig, pins: readonly number[]): void {
    const highest = this.#session.library.Gpio.MAX_USER_GPIO;
    if ((!hasEdges(config) && !config.debounceMs) || Math.max(...pins) <= highest) return;
    throw new GopiError('NotImplemented', `pigpio watches only GPIO0 to GPIO${highest}. Use the default back end.`);
  }

  request(pins: readonly number[], config: LineConfig, _owner: string, sink: EdgeSink): Lines {
    return new PinByPinLines(pins, (pin) => this.#plainPin(pin), config, this.#clock, sink);
  }

  setMode(pin: number, mode: PinMode): void {
    this.#line(pin).mode(BCM_MODES.indexOf(mode));
  }

  setPull(pin: number, pull: Pull): void {
    const { PUD_UP, PUD_DOWN, PUD_OFF } = this.#session.library.Gpio;
    this.#line(pin).pullUpDown({ up: PUD_UP, down: PUD_DOWN, off: PUD_OFF }[pull]);
  }

  close(): void {
    this.#session.close();
    this.#kernel.close();
  }

  #line(pin: number): PigpioPin {
    return new this.#session.library.Gpio(pin);
  }

  #plainPin(pin: number): PlainPin {
    const line = this.#line(pin);
    // pigpio's write sets the level and then makes the pin an output.
    const write = (level: Level): void => void line.digitalWrite(level);
    // A tick is a microsecond, on a counter that wraps every 72 minutes.
    const timeOf = (tick: number): number => {
      const age = ((this.#session.library.getTick() - tick) >>> 0) / 1000;
      return this.#clock.now() - age;
    };
    return {
      read: () => line.digitalRead() as Level,
      write,
      makeOutput: write,
      makeInput: () => this.setMode(pin, 'input'),
      setPull: (pull) => this.setPull(pin, pull),
      watch: (onChange) => {
        // Alerts of an earlier watch can still be on their way.
        const start = this.#clock.now();
        line.on('alert', (level, tick) => {
          if (timeOf(tick) >= start) onChange(level, timeOf(tick));
        });
        line.enableAlert();
      },
      unwatch() {
        line.disableAlert();
        line.removeAllListeners('alert');
      },
      close: noop,
    };
  }
}
