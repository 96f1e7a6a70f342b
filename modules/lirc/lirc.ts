import { parseDuration, simulation } from '../../src/index.js';
import type { AbortOptions, Clock, Duration, Logger, Simulable, Subscribable } from '../../src/index.js';
import { badValue, checkChoice, checkOptions, EventStream, viewOf } from '../../src/internal.js';
import type { LircBackend } from './backend.js';
import { Toggles } from './codes.js';
import { Endpoint } from './endpoint.js';
import { Receiver } from './receiver.js';
import type { LircSimulator } from './simulator.js';
import { Transmitter } from './transmitter.js';
import type { Code, FrameEvent, LircDevice, LircEvent, LircMode, SendOptions, Signal, Transmission } from './types.js';
import { checkCarrier, checkDuty, checkWrite, planWrites } from './writes.js';

/** @internal */
export interface LircSettings {
  readonly clock: Clock;
  readonly logger: Logger;
  /** The paths that flags gave, or empty text. */
  readonly receiver: string;
  readonly transmitter: string;
  readonly simulator?: LircSimulator;
}

/** Infrared. Subscribing here gives the receiver's pulses and spaces, and throws if there is no receiver. */
export class Lirc extends EventStream<LircEvent> implements Simulable<LircSimulator>, Disposable {
  /** What the receiver sees, as frames with their codes. Subscribing throws if there is no receiver. */
  readonly frames: Subscribable<FrameEvent>;
  /** What this app has transmitted. */
  readonly sent: Subscribable<Transmission>;
  readonly [simulation]: LircSimulator | undefined;
  readonly #backend: LircBackend;
  readonly #in: Endpoint;
  readonly #out: Endpoint;
  readonly #receiver: Receiver;
  readonly #transmitter: Transmitter;
  readonly #toggles = new Toggles();

  /** @internal */
  constructor(backend: LircBackend, settings: LircSettings) {
    const inUse = new Map<string, LircDevice>();
    const input = new Endpoint(backend, 'receive', settings.receiver, inUse);
    const receiver = new Receiver(input, settings.clock, settings.logger);
    super(receiver.records);
    this.#backend = backend;
    this.#in = input;
    this.#out = new Endpoint(backend, 'send', settings.transmitter, inUse);
    this.#receiver = receiver;
    this.#transmitter = new Transmitter(this.#out, settings.clock, settings.logger);
    this.frames = receiver.frames;
    this.sent = viewOf(() => this.#transmitter.sent);
    this[simulation] = settings.simulator;
  }

  /** The device that receives, or null if the machine has none. */
  get receiver(): LircDevice | null {
    return this.#in.find();
  }

  /** The device that sends, or null if the machine has none. */
  get transmitter(): LircDevice | null {
    return this.#out.find();
  }

  /** Sends one press of a button, after any earlier sends. It resolves when the last pulse has left. */
  async send(what: Code | Signal, options: SendOptions = {}): Promise<void> {
    checkOptions('send', options, ['repeats', 'signal']);
    // Before the toggle bit moves on, since the appliance will not see this press.
    options.signal?.throwIfAborted();
    const signal = this.#toggles.press(what);
    const { carrierHz, dutyPercent } = signal;
    const writes = planWrites(signal, options.repeats);
    await this.#transmitter.send({ writes, carrierHz, dutyPercent, isPress: true }, options.signal);
  }

  /** Sends lengths of pulses and spaces in one write: an odd number, up to 1,024, that last up to 500 ms. */
  async pulseSend(pulsesMicros: readonly number[], options: AbortOptions = {}): Promise<void> {
    checkOptions('pulseSend', options, ['signal']);
    await this.#transmitter.send({ writes: [checkWrite(pulsesMicros)], isPress: false }, options.signal);
  }

  /** Sets the carrier of later sends that have none of their own. It starts at 38,000. */
  setSendCarrierHz(hertz: number): void {
    this.#transmitter.setDefault('sendCarrier', checkCarrier(hertz));
  }

  /** Sets the duty cycle, from 1 to 99, of later sends that have none of their own. It starts at 50. */
  setSendDutyCycle(percent: number): void {
    this.#transmitter.setDefault('sendDutyCycle', checkDuty(percent));
  }

  /** Returns `pulse`, or `none` without a transmitter. */
  sendMode(): LircMode {
    return this.#out.mode();
  }

  /** Asks the transmitter for a mode. Linux refuses all but `pulse`. */
  setSendMode(mode: LircMode): void {
    this.#out.setMode(mode);
  }

  /** Returns `mode2`, or `none` without a receiver. */
  rcvMode(): LircMode {
    return this.receiver ? this.#receiver.start().mode() : 'none';
  }

  /** Asks the receiver for a mode. Linux refuses all but `mode2`. */
  setRcvMode(mode: LircMode): void {
    this.#receiver.start().setMode(mode);
  }

  /** Returns the smallest difference of length that the receiver can measure. */
  getRcvResolutionMicros(): number {
    this.#receiver.start().open('rcvResolution');
    return this.#in.get('rcvResolution');
  }

  /** Sets the silence after which the receiver reports a timeout. Closing puts the old value back. */
  setRcvTimeout(timeout: Duration): void {
    this.#receiver.setTimeout(Math.round(parseDuration(timeout, 'The timeout') * 1000));
  }

  /** Sets whether subscribers get `timeout` events, as they do at first. Frames are not affected. */
  setRcvTimeoutReports(enable: boolean): void {
    this.#receiver.start();
    this.#receiver.reportsTimeouts = checkChoice('enable', enable, [true, false]);
  }

  /** Tunes the receiver to one carrier. */
  setRcvCarrierHz(hertz: number): void {
    this.setRcvCarrierRangeHz(hertz, hertz);
  }

  /** Tunes the receiver to a range of carriers. */
  setRcvCarrierRangeHz(min: number, max: number): void {
    if (checkCarrier(min) > checkCarrier(max))
      throw badValue('The highest carrier', max, `at least the lowest, ${min}`);
    this.#receiver.start().open('rcvCarrier');
    this.#in.set('rcvCarrierLow', min);
    this.#in.set('rcvCarrier', max);
  }

  /** Ends all subscriptions. A frame that is leaving is finished, and sends that have more to do reject. */
  close(): void {
    this.#transmitter.close();
    this.#receiver.close();
    this.#backend.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
