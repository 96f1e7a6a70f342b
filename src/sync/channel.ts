/// <reference lib="esnext.disposable" preserve="true" />
import { checkInteger } from '../checks.js';
import { checkKnown, MAX_CAPACITY, readClock, readLimits, type ClockOptions, type WaitOptions } from './options.js';
import { Pipe } from './pipe.js';
import { Receiver } from './receiver.js';
import { Waiter } from './waiter.js';

/** Options of a {@link Channel}. */
export interface ChannelOptions extends ClockOptions {
  /** How many values it holds, up to 2²⁴. With 0, the default, each send waits for a receiver. */
  readonly capacity?: number | undefined;
}

/** A send that happens only if a select chooses it. `Channel.sending` makes one. */
export class Sending {
  readonly #pipe: Pipe<unknown>;
  /** @internal */
  readonly value: unknown;

  /** @internal */
  constructor(pipe: Pipe<unknown>, value: unknown) {
    this.#pipe = pipe;
    this.value = value;
  }

  /** @internal */
  get pipe(): Pipe<unknown> {
    return this.#pipe;
  }
}

/** Passes values between tasks, in order. A sender waits where a publisher would drop. */
export class Channel<T> extends Receiver<T> implements Disposable {
  constructor(options: ChannelOptions = {}) {
    checkKnown('a channel', options, ['capacity', 'clock']);
    const { capacity = 0 } = options;
    super(new Pipe(checkInteger('capacity', capacity, 0, MAX_CAPACITY), readClock(options)));
  }

  /** Whether `close` was called. Values may still be in the buffer. */
  get closed(): boolean {
    return this.pipe.closed;
  }

  /** Waits until a receiver or the buffer has the value. If it rejects, the value was not sent. */
  async send(value: T, options?: WaitOptions): Promise<void> {
    const limits = readLimits('send', options);
    const { pipe } = this;
    if (pipe.trySend(value)) return;
    await new Waiter<unknown>().join(pipe.senders, { name: undefined, value }).wait(limits, pipe.clock);
  }

  /** Sends if that takes no wait, and tells whether it did. */
  trySend(value: T): boolean {
    return this.pipe.trySend(value);
  }

  /** Makes a case for `select`, and sends nothing by itself. */
  sending(value: T): Sending {
    return new Sending(this.pipe, value);
  }

  /** Refuses all sends, also those that wait. Receivers get the buffer, and then the end, or `error` if there is one. */
  close(error?: Error): void {
    this.pipe.close(error === undefined ? undefined : { error });
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
