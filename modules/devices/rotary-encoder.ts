import { simulated } from '../../src/testing.js';
import type { EdgeEvent, GpioSimulator, InputGroup, Pin, Pull } from '../gpio/index.js';
import { driverOf, demand, knownOptions } from './checks.js';
import { EventDevice } from './event-device.js';
import type { WithGpio } from './hosts.js';

/** How an encoder is built and wired. */
export interface RotaryEncoderOptions {
  /** How many edges lie between two clicks. The default is 4. */
  readonly edgesPerStep?: 1 | 2 | 4 | undefined;
  /** The default is `up`, for a common pin on ground. `as-is` suits a back end that has no pulls. */
  readonly pull?: Pull | 'as-is' | undefined;
}

/** One click of an encoder. */
export interface RotaryEvent {
  readonly type: 'rotate';
  /** 1 when the first pin changes ahead of the second, which is clockwise on most. */
  readonly step: 1 | -1;
  readonly position: number;
  readonly timestamp: number;
}

// The two pins' levels, the first in bit 0, in their order when turning forward from rest.
const CYCLE = [0b11, 0b10, 0b00, 0b01];

/** A quadrature encoder. Contact bounce cancels itself, so nothing is debounced and fast turns are not missed. */
export class RotaryEncoder extends EventDevice<RotaryEvent> {
  /** The sum of the steps. It can be set. */
  position = 0;
  readonly #inputs: InputGroup;
  readonly #edgesPerStep: number;
  /** The place in the cycle where it clicks. */
  readonly #restPhase: number;
  #levels: number;
  #edgesSinceStep = 0;

  private constructor({ gpio, logger }: WithGpio, a: Pin, b: Pin, options: RotaryEncoderOptions) {
    super('rotary encoder', logger);
    knownOptions('a rotary encoder', options, ['edgesPerStep', 'pull']);
    const { pull = 'up' } = options;
    this.#edgesPerStep = checkEdgesPerStep(options);
    this.#inputs = gpio.inputs([a, b], {
      pull: pull === 'as-is' ? undefined : pull,
      edge: 'both',
      owner: 'rotary encoder',
    });
    this.#levels = this.#inputs.readBits();
    // Both contacts are open at a click. Without a pull to tell what that reads as, it is taken to be at one now.
    this.#restPhase = CYCLE.indexOf(pull === 'up' ? 0b11 : pull === 'down' ? 0b00 : this.#levels);
    this.#inputs.listen((edge) => this.#onEdge(edge), {
      onDropped: (count) => this.events.countDropped(Math.ceil(count / this.#edgesPerStep)),
      onClose: (error) => this.events.close(error),
    });
  }

  /** Opens an encoder on two GPIO pins. */
  static open(app: WithGpio, a: Pin, b: Pin, options: RotaryEncoderOptions = {}): RotaryEncoder {
    driverOf(app, 'gpio');
    return new RotaryEncoder(app, a, b, options);
  }

  override close(): void {
    this.#inputs.close();
  }

  #onEdge({ pin, level, timestamp }: EdgeEvent): void {
    const bit = pin === this.#inputs.pins[0] ? 0b01 : 0b10;
    const levels = level ? this.#levels | bit : this.#levels & ~bit;
    if (levels === this.#levels) return;
    const phase = CYCLE.indexOf(levels);
    this.#edgesSinceStep += CYCLE[(phase + 3) % 4] === this.#levels ? 1 : -1;
    this.#levels = levels;
    // Judged only at a click, so that a missed edge cannot shift where the steps fall.
    if ((phase - this.#restPhase) % this.#edgesPerStep !== 0) return;
    const edges = this.#edgesSinceStep;
    this.#edgesSinceStep = 0;
    if (Math.abs(edges) * 2 <= this.#edgesPerStep) return;
    const step = edges > 0 ? 1 : -1;
    this.events.emit({ type: 'rotate', step, position: (this.position += step), timestamp });
  }
}

/** An encoder for a test to turn. */
export class SimulatedRotaryEncoder {
  readonly #board: GpioSimulator;
  readonly #pins: readonly Pin[];
  readonly #edgesPerStep: number;
  #phase: number;

  constructor({ gpio }: WithGpio, a: Pin, b: Pin, options: RotaryEncoderOptions = {}) {
    this.#board = simulated(gpio);
    this.#pins = [a, b];
    this.#phase = CYCLE.indexOf(options.pull === 'down' ? 0b00 : 0b11);
    this.#edgesPerStep = checkEdgesPerStep(options);
    this.#drive();
  }

  /** Turns by some clicks, backwards if negative. Listeners have the events before this returns. */
  turn(steps: number): void {
    demand(Number.isInteger(steps), 'A turn', steps, 'a whole number of steps');
    for (let edge = 0; edge < Math.abs(steps) * this.#edgesPerStep; edge++) {
      this.#phase = (this.#phase + Math.sign(steps)) & 3;
      this.#drive();
    }
  }

  #drive(): void {
    this.#pins.forEach((pin, index) => this.#board.drive(pin, (((CYCLE[this.#phase] ?? 0) >> index) & 1) === 1));
  }
}

function checkEdgesPerStep({ edgesPerStep = 4 }: RotaryEncoderOptions): number {
  demand([1, 2, 4].includes(edgesPerStep), 'edgesPerStep', edgesPerStep, '1, 2 or 4');
  return edgesPerStep;
}
