import type { Cancel, Clock, Duration } from '../../src/index.js';
import { simulated } from '../../src/testing.js';
import type { EdgeEvent, GpioSimulator, InputPin, Pin, Pull } from '../gpio/index.js';
import { driverOf, knownOptions, positiveDuration } from './checks.js';
import { EventDevice } from './event-device.js';
import type { WithGpio } from './hosts.js';

/** How a button is wired and timed. The defaults suit a switch between the pin and ground. */
export interface ButtonOptions {
  /** Whether a press pulls the wire low. The default is true. */
  readonly activeLow?: boolean | undefined;
  /** The default opposes a press. `as-is` suits a back end that has no pulls. */
  readonly pull?: Pull | 'as-is' | undefined;
  /** The default is 10 ms. */
  readonly debounce?: Duration | undefined;
  /** How long a press must last to be a hold too. The default is 1 s. */
  readonly holdTime?: Duration | undefined;
}

/** Something that a button did. A long press gives `press`, `hold`, then `release`. */
export interface ButtonEvent {
  readonly type: 'press' | 'hold' | 'release';
  readonly pin: number;
  readonly timestamp: number;
  /** Milliseconds since the press. */
  readonly duration: number;
}

/** A push button or a switch. One that is down when it opens gives only its release. */
export class Button extends EventDevice<ButtonEvent> {
  readonly #input: InputPin;
  readonly #clock: Clock;
  readonly #holdMs: number;
  #pressTime: number | undefined;
  /** Set while a press has yet to become a hold. */
  #cancelHold: Cancel | undefined;

  private constructor({ gpio, clock, logger }: WithGpio, pin: Pin, options: ButtonOptions) {
    super('button', logger);
    knownOptions('a button', options, ['activeLow', 'pull', 'debounce', 'holdTime']);
    const { activeLow = true, pull = activeLow ? 'up' : 'down', debounce = 10, holdTime = 1000 } = options;
    this.#holdMs = positiveDuration('holdTime', holdTime);
    this.#clock = clock;
    this.#input = gpio.input(pin, {
      activeLow,
      pull: pull === 'as-is' ? undefined : pull,
      debounce,
      edge: 'both',
      owner: 'button',
    });
    if (this.pressed) this.#pressTime = clock.now();
    this.#input.listen((edge) => this.#onEdge(edge), {
      onDropped: (count) => this.events.countDropped(count),
      onClose: (error) => {
        this.#cancelHold?.();
        this.events.close(error);
      },
    });
  }

  /** Opens a button on any GPIO pin. */
  static open(app: WithGpio, pin: Pin, options: ButtonOptions = {}): Button {
    driverOf(app, 'gpio');
    return new Button(app, pin, options);
  }

  /** Whether it is down now. */
  get pressed(): boolean {
    return this.#input.read() === 1;
  }

  override close(): void {
    this.#input.close();
  }

  #onEdge({ level, timestamp }: EdgeEvent): void {
    if (level === 1 && this.#pressTime === undefined) {
      const holdTime = timestamp + this.#holdMs;
      this.#pressTime = timestamp;
      // After a stall of the event loop, the timer comes before an earlier release, and the release before the timer.
      this.#cancelHold = this.#clock.at(holdTime, () => this.pressed && this.#hold(holdTime));
      this.#emit('press', timestamp);
    } else if (level === 0 && this.#pressTime !== undefined) {
      if (timestamp >= this.#pressTime + this.#holdMs) this.#hold(this.#pressTime + this.#holdMs);
      this.#cancelHold?.();
      this.#cancelHold = undefined;
      this.#emit('release', timestamp);
      this.#pressTime = undefined;
    }
  }

  #hold(timestamp: number): void {
    if (!this.#cancelHold) return;
    this.#cancelHold();
    this.#cancelHold = undefined;
    this.#emit('hold', timestamp);
  }

  #emit(type: ButtonEvent['type'], timestamp: number): void {
    this.events.emit({ type, pin: this.#input.pin, timestamp, duration: timestamp - (this.#pressTime ?? timestamp) });
  }
}

/** A button for a test to press. Its events come once the clock has passed the debounce time. */
export class SimulatedButton {
  readonly #board: GpioSimulator;
  readonly #pin: Pin;
  readonly #activeLow: boolean;

  constructor({ gpio }: WithGpio, pin: Pin, { activeLow = true }: Pick<ButtonOptions, 'activeLow'> = {}) {
    this.#board = simulated(gpio);
    this.#pin = pin;
    this.#activeLow = activeLow;
    this.release();
  }

  press(): void {
    this.#board.drive(this.#pin, !this.#activeLow);
  }

  release(): void {
    this.#board.drive(this.#pin, this.#activeLow);
  }
}
