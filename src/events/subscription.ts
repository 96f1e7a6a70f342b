import { noop, onAbort } from '../abort.js';
import { Queue } from '../queue.js';
import type { Subscription } from './subscribable.js';

type Reader<T> = (result: IteratorResult<T, undefined> | Promise<IteratorResult<T, undefined>>) => void;

/** What a subscription tells its publisher. */
export interface SubscriptionOwner<T> {
  readonly isExpendable: ((event: T) => boolean) | undefined;
  overflowed(isFirst: boolean): void;
  closed(): void;
}

/** One subscriber's bounded queue. */
export class QueuedSubscription<T> implements Subscription<T> {
  readonly #events = new Queue<T>();
  readonly #laterReaders = new Queue<Reader<T>>();
  readonly #capacity: number;
  readonly #owner: SubscriptionOwner<T>;
  readonly #addReader = (reader: Reader<T>): void => {
    if (this.#reader) this.#laterReaders.push(reader);
    else this.#reader = reader;
  };
  // A loop has one read waiting at most, and a field is faster than a queue.
  #reader: Reader<T> | undefined;
  #stopListening = noop;
  #dropped = 0;
  #overflowed = false;
  #ended = false;
  #failure: Error | undefined;

  constructor(capacity: number, owner: SubscriptionOwner<T>) {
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
    if (this.#reader) {
      this.#takeReader()({ value, done: false });
      return;
    }
    const events = this.#events;
    events.push(value);
    if (events.size > this.#capacity) this.#overflow();
  }

  countDropped(count: number): void {
    this.#dropped += count;
  }

  /** Takes no more events. Those already queued can still be read, and then the failure if there was one. */
  end(failure?: Error): void {
    this.#ended = true;
    this.#failure = failure;
    if (this.#reader) this.#takeReader()(this.#finish());
    else if (this.#events.size === 0 && !failure) this.close();
  }

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.#events.size > 0) return Promise.resolve({ value: this.#events.shift(), done: false });
    return this.#ended ? this.#finish() : new Promise(this.#addReader);
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.close();
    return Promise.resolve({ value: undefined, done: true });
  }

  close(): void {
    this.#ended = true;
    this.#failure = undefined;
    this.#events.clear();
    this.#stopListening();
    this.#owner.closed();
    while (this.#reader) this.#takeReader()({ value: undefined, done: true });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #takeReader(): Reader<T> {
    const reader = this.#reader as Reader<T>;
    this.#reader = this.#laterReaders.size > 0 ? this.#laterReaders.shift() : undefined;
    return reader;
  }

  #overflow(): void {
    // An old one goes, since the newest tell the present state.
    const { isExpendable } = this.#owner;
    if (isExpendable) this.#events.evict(isExpendable);
    else this.#events.shift();
    this.#dropped++;
    const isFirst = !this.#overflowed;
    this.#overflowed = true;
    this.#owner.overflowed(isFirst);
  }

  #finish(): Promise<IteratorResult<T, undefined>> {
    const failure = this.#failure;
    this.close();
    return failure ? Promise.reject(failure) : this.return();
  }
}
