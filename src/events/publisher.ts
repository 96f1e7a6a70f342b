import { noop, onAbort, type AbortOptions, type Cancel } from '../abort.js';
import { checkFunction, checkInteger } from '../checks.js';
import { toError } from '../errors.js';
import { fallbackLogger } from '../logger/fallback.js';
import type { Logger } from '../logger/logger.js';
import type { Subscribable, SubscribeOptions, Subscription } from './subscribable.js';
import { QueuedSubscription } from './subscription.js';

const DEFAULT_CAPACITY = 4096;
const MAX_CAPACITY = 2 ** 24;
const MAX_NESTED_EVENTS = 65536;

/** Options of a {@link Publisher} or a merger. */
export interface PublisherOptions {
  /** What log lines call it. */
  readonly name?: string | undefined;
  /** Where overflows and listeners' errors go. The default is standard error. */
  readonly logger?: Logger | undefined;
}

interface Listener<T> {
  /** Replaced on cancel, so that a delivery in progress skips it. */
  call: (event: T) => unknown;
  stopListening: Cancel;
}

/** Delivers each event to every subscriber, in order. `emit` never waits and never throws. */
export class Publisher<T> implements Subscribable<T>, Disposable {
  readonly #name: string;
  readonly #logger: Logger;
  readonly #listeners = new Set<Listener<T>>();
  readonly #subscriptions = new Set<QueuedSubscription<T>>();
  // A copy of the listeners, made on demand: an array is faster to walk, and a delivery ignores later arrivals.
  #snapshot: readonly Listener<T>[] | undefined;
  #delivering = false;
  #nested: T[] | undefined;
  #closed = false;

  constructor({ name = 'events', logger = fallbackLogger }: PublisherOptions = {}) {
    this.#name = name;
    this.#logger = logger;
  }

  /** How many listeners and subscriptions there are. */
  get subscriberCount(): number {
    return this.#listeners.size;
  }

  subscribe({ signal, capacity = DEFAULT_CAPACITY }: SubscribeOptions = {}): Subscription<T> {
    checkInteger('capacity', capacity, 1, MAX_CAPACITY);
    const subscription: QueuedSubscription<T> = new QueuedSubscription(capacity, {
      overflowed: () => {
        const advice = 'Read faster, or raise the capacity.';
        this.#logger.warn(
          '%s: a subscriber is %d events behind and loses the oldest. %s',
          this.#name,
          capacity,
          advice,
        );
      },
      closed: () => {
        this.#subscriptions.delete(subscription);
        cancel();
      },
    });
    const cancel = this.listen((event) => subscription.push(event));
    this.#subscriptions.add(subscription);
    subscription.closeOnAbort(signal);
    if (this.#closed) subscription.close();
    return subscription;
  }

  listen(listener: (event: T) => unknown, { signal }: AbortOptions = {}): Cancel {
    checkFunction('A listener', listener);
    if (this.#closed) return noop;
    const entry: Listener<T> = { call: listener, stopListening: noop };
    const cancel = (): void => this.#remove(entry);
    this.#listeners.add(entry);
    this.#snapshot = undefined;
    entry.stopListening = onAbort(signal, cancel);
    return cancel;
  }

  /** Delivers an event. One that a listener emits follows once all have had the present one. */
  emit(event: T): void {
    if (this.#delivering) {
      (this.#nested ??= []).push(event);
      return;
    }
    this.#delivering = true;
    try {
      this.#deliver(event);
      if (this.#nested) this.#deliverNested(this.#nested);
    } finally {
      this.#delivering = false;
    }
  }

  /** Adds events that were lost before they got here to the `dropped` count of every subscription. */
  countDropped(count: number): void {
    for (const subscription of this.#subscriptions) subscription.countDropped(count);
  }

  /** Removes all listeners. Subscriptions end once their queues are read. */
  close(): void {
    this.#closed = true;
    for (const subscription of this.#subscriptions) subscription.end();
    this.#subscriptions.clear();
    for (const listener of this.#listeners) this.#remove(listener);
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #remove(listener: Listener<T>): void {
    listener.call = noop;
    listener.stopListening();
    this.#listeners.delete(listener);
    this.#snapshot = undefined;
  }

  #deliver(event: T): void {
    const listeners = (this.#snapshot ??= [...this.#listeners]);
    for (let index = 0; index < listeners.length; index++) {
      const { call } = listeners[index] as Listener<T>;
      try {
        const result = call(event);
        if (result !== undefined && result instanceof Promise) result.catch(this.#logFailure);
      } catch (error) {
        this.#logFailure(error);
      }
    }
  }

  #deliverNested(events: T[]): void {
    let count = 0;
    while (count < events.length && count < MAX_NESTED_EVENTS) this.#deliver(events[count++] as T);
    this.#nested = undefined;
    if (count === events.length) return;
    this.countDropped(events.length - count);
    this.#logger.error('%s: listeners emitted over %d events in reply to one. Look for a loop.', this.#name, count);
  }

  readonly #logFailure = (thrown: unknown): void => {
    const error = toError(thrown);
    this.#logger.error('%s: a listener failed: %s', this.#name, this.#logger.isDebug ? error.stack : error.message);
  };
}
