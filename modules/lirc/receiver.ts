import { Publisher, type Cancel, type Clock, type Logger, type Subscribable } from '../../src/index.js';
import { badValue, noop, toError, viewOf } from '../../src/internal.js';
import type { Port } from './backend.js';
import type { Endpoint } from './endpoint.js';
import { Framer } from './framer.js';
import type { FrameEvent, LircEvent } from './types.js';

/** Ends a frame where the receiver's own timeout is missing or long. The kernel's default is 125 ms. */
const QUIET_MS = 150;
const RETRY_MS = 2000;

/** Reads the receiver, from its first use on. */
export class Receiver {
  readonly records: Subscribable<LircEvent>;
  readonly frames: Subscribable<FrameEvent>;
  /** Recent kernels always report timeouts, and frames need them, so they are hidden here. */
  reportsTimeouts = true;
  readonly #endpoint: Endpoint;
  readonly #clock: Clock;
  readonly #logger: Logger;
  readonly #records: Publisher<LircEvent>;
  readonly #frames: Publisher<FrameEvent>;
  readonly #framer: Framer;
  #port: Port | undefined;
  #lastRecordAt = 0;
  #cancelQuiet: Cancel | undefined;
  #cancelRetry = noop;
  #timeoutToRestore: number | undefined;
  #hasOverflowed = false;
  #closed = false;

  constructor(endpoint: Endpoint, clock: Clock, logger: Logger) {
    this.#endpoint = endpoint;
    this.#clock = clock;
    this.#logger = logger;
    this.#records = new Publisher({ name: 'lirc', logger });
    this.#frames = new Publisher({ name: 'lirc frames', logger });
    this.#framer = new Framer((frame) => this.#frames.emit({ ...frame, timestamp: clock.now() }));
    this.records = this.#onDemand(this.#records);
    this.frames = this.#onDemand(this.#frames);
  }

  /** Starts reading, and returns the endpoint. Left unread, an open device would keep old signals for later. */
  start(): Endpoint {
    const { device, port } = this.#endpoint.open();
    if (port === this.#port) return this.#endpoint;
    this.#port = port;
    this.#cancelRetry();
    port.watch({ record: (type, value) => this.#record(type, value), ended: () => this.#lost(device.path) });
    this.#logger.info('Receiving infrared on %s', device.path);
    return this.#endpoint;
  }

  setTimeout(micros: number): void {
    const endpoint = this.start();
    endpoint.open('rcvTimeout');
    const [min, max] = [Math.max(endpoint.get('minTimeout'), 1), endpoint.get('maxTimeout')];
    if (micros < min || micros > max) throw badValue('The timeout', micros / 1000, `${min / 1000} to ${max / 1000} ms`);
    this.#timeoutToRestore ??= endpoint.get('rcvTimeout');
    endpoint.set('rcvTimeout', micros);
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#cancelQuiet?.();
    this.#cancelRetry();
    try {
      // The timeout is the device's, and the kernel's own decoders depend on it.
      if (this.#timeoutToRestore !== undefined) this.#endpoint.set('rcvTimeout', this.#timeoutToRestore);
    } catch (error) {
      this.#logger.warn('%s', toError(error).message);
    }
    this.#endpoint.close();
    this.#records.close();
    this.#frames.close();
  }

  #onDemand<T>(publisher: Publisher<T>): Subscribable<T> {
    return viewOf(() => {
      if (!this.#closed) this.start();
      return publisher;
    });
  }

  #record(type: LircEvent['type'], value: number): void {
    const timestamp = (this.#lastRecordAt = this.#clock.now());
    if (type !== 'timeout' || this.reportsTimeouts) this.#records.emit({ type, value, timestamp });
    if (type === 'overflow') this.#overflowed();
    else if (type !== 'frequency') this.#framer[type](value);
    this.#awaitQuiet();
  }

  #awaitQuiet(): void {
    if (this.#framer.busy && !this.#closed) {
      this.#cancelQuiet ??= this.#clock.at(this.#lastRecordAt + QUIET_MS, this.#checkQuiet);
    } else {
      this.#cancelQuiet?.();
      this.#cancelQuiet = undefined;
    }
  }

  readonly #checkQuiet = (): void => {
    this.#cancelQuiet = undefined;
    // After a stall, timers run before the device is read.
    this.#port?.drain();
    if (this.#clock.now() >= this.#lastRecordAt + QUIET_MS) this.#framer.timeout(QUIET_MS * 1000);
    this.#awaitQuiet();
  };

  #overflowed(): void {
    this.#framer.spoil();
    this.#frames.countDropped(1);
    if (this.#hasOverflowed) return;
    this.#hasOverflowed = true;
    this.#logger.warn('The infrared receiver overflowed, and a frame is lost. Shade it from lamps and the sun.');
  }

  #lost(path: string): void {
    this.#endpoint.release();
    this.#port = this.#timeoutToRestore = undefined;
    this.#framer.spoil();
    this.#framer.timeout(RETRY_MS * 1000);
    this.#awaitQuiet();
    this.#logger.warn('The infrared receiver at %s has gone. Waiting for it to return.', path);
    this.#retryLater();
  }

  // Watching /dev instead would wake the app for every write to a device there.
  #retryLater(): void {
    this.#cancelRetry = this.#clock.after(RETRY_MS, () => {
      try {
        if (this.#records.subscriberCount + this.#frames.subscriberCount > 0) this.start();
      } catch {
        this.#retryLater();
      }
    });
  }
}
