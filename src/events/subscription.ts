import { noop, onAbort } from '../abort.js';
import { Queue } from '../queue.js';
import type { Subscription } from './subscribable.js';

type Reader<T> = (result: IteratorResult<T, undefined>) => void;

/** What a subscription tells its publisher. */
export interface SubscriptionOwner {
  /** Called at the first overflow only. */
  overflowed(): void;
  closed(): void;
}

/** One subscriber's bounded queue. */
export class QueuedSubscription<T> implements Subscription<T> {
  readonly #events = new Queue<T>();
  readonly #readers = new Queue<Reader<T>>();
  readonly #capacity: number;
  readonly #owner: SubscriptionOwner;
  readonly #addReader = (reader: Reader<T>): void => this.#readers.push(reader);
  #stopListening = noop;
  #dropped = 0;
  #overflowed = false;
  #ended = false;

  constructor(capacity: number, owner: SubscriptionOwner) {
    this.#capacity = capacity;
    this.#owner = owner;
  }

  get dropped(): number {
    return this.#dropped;
  }

  closeOnAbort(signal: AbortSignal | undefined): void {
    this.#stopListening = onAbort(signal, () => this.close());
  }

  push(value: T): void {
    if (this.#readers.size > 0) {
      this.#readers.shift()({ value, done: false });
      return;
    }
    // The oldest goes, so that the last event read always tells the present state.
    const full = this.#events.size === this.#capacity;
    if (full) this.#events.shift();
    this.#events.push(value);
    if (!full) return;
    this.#dropped++;
    if (this.#overflowed) return;
    this.#overflowed = true;
    this.#owner.overflowed();
  }

  countDropped(count: number): void {
    this.#dropped += count;
  }

  /** Takes no more events. Those already queued can still be read. */
  end(): void {
    this.#ended = true;
    if (this.#events.size === 0) this.close();
  }

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.#events.size > 0) return Promise.resolve({ value: this.#events.shift(), done: false });
    return this.#ended ? this.return() : new Promise(this.#addReader);
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.close();
    return Promise.resolve({ value: undefined, done: true });
  }

  close(): void {
    this.#ended = true;
    this.#events.clear();
    this.#stopListening();
    this.#owner.closed();
    while (this.#readers.size > 0) this.#readers.shift()({ value: undefined, done: true });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
