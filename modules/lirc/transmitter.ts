import { GopiError, Publisher, type Clock, type Logger } from '../../src/index.js';
import { noop, onAbort } from '../../src/internal.js';
import type { Endpoint } from './endpoint.js';
import type { Signal, Transmission } from './types.js';
import type { Write } from './writes.js';

const MAX_WAITING = 256;
/** Without a toggle bit, only a pause tells a second press from a held button. */
const PRESS_GAP_MS = 200;

type Modulation = 'sendCarrier' | 'sendDutyCycle';

/** One call's worth of sending. */
export interface Job extends Pick<Signal, 'carrierHz' | 'dutyPercent'> {
  readonly writes: readonly Write[];
  /** Whether it is a button's press, to be kept apart from the same press before it. */
  readonly isPress: boolean;
}

/** Sends one job at a time, in the order of the calls. */
export class Transmitter {
  readonly sent: Publisher<Transmission>;
  readonly #endpoint: Endpoint;
  readonly #clock: Clock;
  readonly #logger: Logger;
  readonly #closing = new AbortController();
  /** These start as the values of the Pi's two drivers. */
  readonly #defaults: Record<Modulation, number> = { sendCarrier: 38_000, sendDutyCycle: 50 };
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #lastPress = '';
  #endedAt = -Infinity;
  #freeAt = -Infinity;
  #warnedOfCarrier = false;

  constructor(endpoint: Endpoint, clock: Clock, logger: Logger) {
    this.sent = new Publisher({ name: 'lirc sent', logger });
    this.#endpoint = endpoint;
    this.#clock = clock;
    this.#logger = logger;
  }

  setDefault(setting: Modulation, value: number): void {
    this.#endpoint.open(setting);
    // During a send the ioctl would block, and would change a signal that was asked for earlier.
    if (this.#waiting === 0) this.#endpoint.set(setting, value);
    this.#defaults[setting] = value;
  }

  async send(job: Job, signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted();
    const { device } = this.#endpoint.open();
    if (this.#waiting === MAX_WAITING) {
      throw new GopiError('Busy', `${MAX_WAITING} infrared sends are waiting. Await each send before the next.`);
    }
    if (job.carrierHz !== undefined && !device.features.includes('sendCarrier') && !this.#warnedOfCarrier) {
      this.#warnedOfCarrier = true;
      this.#logger.warn(
        '%s cannot change its carrier to %d Hz, so its range may be short.',
        device.path,
        job.carrierHz,
      );
    }
    const modulation = {
      sendCarrier: job.carrierHz ?? this.#defaults.sendCarrier,
      sendDutyCycle: job.dutyPercent ?? this.#defaults.sendDutyCycle,
    };
    const stop = new AbortController();
    const links = [signal, this.#closing.signal].map((source) => onAbort(source, () => stop.abort(source?.reason)));
    const before = this.#queue;
    const done = before.then(() => this.#run(job, modulation, stop.signal)).finally(() => this.#waiting--);
    this.#waiting++;
    this.#queue = done.catch(noop);
    try {
      // A job that is still waiting for its turn gives up at once.
      await Promise.race([before, new Promise<void>((resolve) => onAbort(stop.signal, resolve))]);
      stop.signal.throwIfAborted();
      await done;
    } finally {
      for (const unlink of links) unlink();
    }
  }

  close(): void {
    this.#closing.abort(new GopiError('OutOfOrder', 'The lirc module closed during a send. Await the send first.'));
    this.#endpoint.close();
    this.sent.close();
  }

  async #run({ writes, isPress }: Job, modulation: Record<Modulation, number>, signal: AbortSignal): Promise<void> {
    const press = isPress ? (writes[0]?.pulses.join() ?? '') : '';
    const earliest = isPress && press === this.#lastPress ? this.#endedAt + PRESS_GAP_MS : -Infinity;
    for (const { pulses, gap } of writes) {
      const wait = Math.max(earliest, this.#freeAt) - this.#clock.now();
      if (wait > 0) await this.#clock.sleep(wait, { signal });
      signal.throwIfAborted();
      await this.#write(pulses, modulation);
      this.#lastPress = press;
      this.#endedAt = this.#clock.now();
      this.#freeAt = this.#endedAt + gap / 1000;
    }
  }

  async #write(pulsesMicros: readonly number[], modulation: Record<Modulation, number>): Promise<void> {
    const { device, port } = this.#endpoint.open();
    // Other programs share the device's settings, so they are made anew each time.
    const apply = (setting: Modulation): number | null => {
      if (!device.features.includes(setting)) return null;
      this.#endpoint.set(setting, modulation[setting]);
      return modulation[setting];
    };
    const [carrierHz, dutyPercent, timestamp] = [apply('sendCarrier'), apply('sendDutyCycle'), this.#clock.now()];
    try {
      await port.write(pulsesMicros);
    } catch (cause) {
      throw this.#endpoint.failure(`Sending on ${device.path}`, cause);
    }
    this.sent.emit({ pulsesMicros, carrierHz, dutyPercent, timestamp });
  }
}
