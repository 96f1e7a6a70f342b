import { noop } from '../abort.js';
import type { Clock } from '../clock.js';
import { GopiError } from '../errors.js';
import { Queue } from '../queue.js';
import { Line } from './waiter.js';

/** Why something ended badly. It is boxed because anything can be thrown, even `undefined`. */
export interface Failure {
  readonly error: unknown;
}

interface Named {
  /** Set for a case of a select. */
  readonly name: string | undefined;
}

/** One direction of a pipe. */
class End<Detail extends Named> extends Line<unknown, Detail> {
  /** Higher for an end that a select chose more recently. */
  turn = 0;
}

/** The buffer and the waiters of a channel. A value moves in one step, in which both sides' waits also end. */
export class Pipe<T> {
  readonly senders = new End<Named & { readonly value: T }>();
  readonly receivers = new End<Named>();
  readonly capacity: number;
  readonly clock: Clock;
  readonly #buffer = new Queue<T>();
  readonly #onRoom: () => void;
  #closed = false;
  #failure: Failure | undefined;

  /** `onRoom` runs when a value has left the buffer. */
  constructor(capacity: number, clock: Clock, onRoom: () => void = noop) {
    this.capacity = capacity;
    this.clock = clock;
    this.#onRoom = onRoom;
  }

  get size(): number {
    return this.#buffer.size;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Tells whether a send would end at once, well or badly. */
  canSend(): boolean {
    return this.#closed || this.#buffer.size < this.capacity || this.receivers.first() !== undefined;
  }

  /** Tells whether a receive would end at once, well or badly. */
  canReceive(): boolean {
    return this.#closed || this.#buffer.size > 0 || this.senders.first() !== undefined;
  }

  trySend(value: T): boolean {
    if (this.#closed) throw this.#closedError();
    const receiver = this.receivers.first();
    if (receiver) receiver.waiter.resolve(named(receiver.detail.name, { value, done: false }));
    else if (this.#buffer.size < this.capacity) this.#buffer.push(value);
    else return false;
    return true;
  }

  tryReceive(): IteratorResult<T, undefined> | undefined {
    const sender = this.senders.first();
    if (sender) {
      this.#buffer.push(sender.detail.value);
      sender.waiter.resolve(named(sender.detail.name, undefined));
    }
    if (this.#buffer.size > 0) {
      const value = this.#buffer.shift();
      this.#onRoom();
      return { value, done: false };
    }
    if (this.#failure) throw this.#failure.error;
    return this.#closed ? { value: undefined, done: true } : undefined;
  }

  close(failure?: Failure): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#failure = failure;
    if (failure) this.receivers.rejectAll(failure.error);
    for (let place = this.receivers.first(); place; place = this.receivers.first()) {
      place.waiter.resolve(named(place.detail.name, { value: undefined, done: true }));
    }
    if (this.senders.size > 0) this.senders.rejectAll(this.#closedError());
  }

  /** Closes, and forgets what was not read. */
  discard(): void {
    this.#buffer.clear();
    this.close();
    this.#failure = undefined;
  }

  #closedError(): GopiError {
    const text = 'The channel is closed, and the value was not sent. Close it after the last send.';
    return new GopiError('OutOfOrder', text, this.#failure && { cause: this.#failure.error });
  }
}

function named(name: string | undefined, result: object | undefined): unknown {
  return name === undefined ? result : { name, ...result };
}
