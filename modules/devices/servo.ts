import type { Duration } from '../../src/index.js';
import { simulated } from '../../src/testing.js';
import type { Pin, PwmChannel, PwmSimulator } from '../pwm/index.js';
import { driverOf, demand, inRange, knownOptions, positiveDuration } from './checks.js';
import type { WithPwm } from './hosts.js';

/** A servo's travel. The default pulses are safe for any, and turn many less than their full range. */
export interface ServoOptions {
  /** The pulse at `minDegrees`. The default is 1 ms. */
  readonly minPulse?: Duration | undefined;
  /** The pulse at `maxDegrees`. The default is 2 ms. */
  readonly maxPulse?: Duration | undefined;
  /** The default is -90. */
  readonly minDegrees?: number | undefined;
  /** The default is 90. */
  readonly maxDegrees?: number | undefined;
  /** The time between pulses. The default is 20 ms. */
  readonly period?: Duration | undefined;
}

type Travel = Readonly<Record<keyof ServoOptions, number>>;

function travelOf(options: ServoOptions): Travel {
  knownOptions('a servo', options, ['minPulse', 'maxPulse', 'minDegrees', 'maxDegrees', 'period']);
  const { minDegrees = -90, maxDegrees = 90 } = options;
  const minPulse = positiveDuration('minPulse', options.minPulse ?? 1);
  const maxPulse = positiveDuration('maxPulse', options.maxPulse ?? 2);
  const period = positiveDuration('period', options.period ?? 20);
  demand(
    Number.isFinite(maxDegrees - minDegrees) && maxDegrees > minDegrees,
    'maxDegrees',
    maxDegrees,
    'more than minDegrees',
  );
  demand(maxPulse !== minPulse, 'maxPulse', options.maxPulse ?? maxPulse, 'another length than minPulse');
  demand(
    period > Math.max(minPulse, maxPulse),
    'period',
    options.period ?? period,
    'more than the longest pulse, in milliseconds',
  );
  return { minPulse, maxPulse, minDegrees, maxDegrees, period };
}

/** A hobby servo. It is limp until its first move, and after it closes. */
export class Servo implements Disposable {
  readonly #channel: PwmChannel;
  readonly #travel: Travel;
  #degrees: number | null = null;

  private constructor(channel: PwmChannel, travel: Travel) {
    this.#channel = channel;
    this.#travel = travel;
  }

  /** Opens a servo on a pin with PWM. */
  static async open(app: WithPwm, pin: Pin, options: ServoOptions = {}): Promise<Servo> {
    const pwm = driverOf(app, 'pwm');
    const travel = travelOf(options);
    return new Servo(await pwm.open(pin, { period: travel.period, pulseWidth: 0, owner: 'servo' }), travel);
  }

  /** Where it was last told to go, or null while it is limp. */
  get degrees(): number | null {
    return this.#degrees;
  }

  /** Tells it where to go. An angle outside its travel is an error, since that can strip the gears. */
  moveTo(degrees: number): void {
    const { minPulse, maxPulse, minDegrees, maxDegrees } = this.#travel;
    const share = (inRange('An angle', degrees, minDegrees, maxDegrees) - minDegrees) / (maxDegrees - minDegrees);
    this.#channel.set({ pulseWidth: minPulse + share * (maxPulse - minPulse) });
    this.#degrees = degrees;
  }

  /** Stops the pulses, so that it no longer holds its place. */
  relax(): void {
    this.#channel.set({ pulseWidth: 0 });
    this.#degrees = null;
  }

  /** Stops the pulses and frees the pin. */
  close(): void {
    this.#channel.close();
    this.#degrees = null;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** A servo for a test to look at. */
export class SimulatedServo {
  readonly #board: PwmSimulator;
  readonly #pin: Pin;
  readonly #travel: Travel;

  constructor({ pwm }: WithPwm, pin: Pin, options: ServoOptions = {}) {
    this.#board = simulated(pwm);
    this.#pin = pin;
    this.#travel = travelOf(options);
  }

  /** The angle that its pulses ask for, to a hundredth of a degree, or null without pulses. */
  get degrees(): number | null {
    const pulseWidth = this.#board.waveform(this.#pin)?.pulseWidth;
    if (!pulseWidth) return null;
    const { minPulse, maxPulse, minDegrees, maxDegrees } = this.#travel;
    const degrees = minDegrees + ((pulseWidth - minPulse) / (maxPulse - minPulse)) * (maxDegrees - minDegrees);
    return Math.round(degrees * 100) / 100 + 0;
  }
}
