import { noop, onAbort, type Cancel } from '../abort.js';
import { checkFunction, checkInteger, checkOptions } from '../checks.js';
import { toError } from '../errors.js';
import { fallbackLogger } from '../logger/fallback.js';
import type { Logger } from '../logger/logger.js';
import { countDrops } from './drop-counts.js';
import type { ListenOptions, Subscribable, SubscribeOptions, Subscription } from './subscribable.js';
import { QueuedSubscription } from './subscription.js';

const DEFAULT_CAPACITY = 4096;
const MAX_CAPACITY = 2 ** 24;
const MAX_NESTED_EVENTS = 65536;

/** Options of a {@link Publisher} or a merger. */
export interface PublisherOptions<T = unknown> {
  /** What log lines call it. */
  readonly name?: string | undefined;
  /** Where overflows and listeners' errors go. The default is standard error. */
  readonly logger?: Logger | undefined;
  /** Picks the events that a full queue gives up first, such as movements before key presses. */
  readonly isExpendable?: ((event: T) => boolean) | undefined;
}

interface Listener<T> {
  /** Replaced on cancel, so that a delivery in progress skips it. */
  call: (event: T) => unknown;
  stopListening: Cancel;
  readonly options: ListenOptions;
}

/** Delivers each event to every subscriber, in order. `emit` never waits and never throws. */
export class Publisher<T> implements Subscribable<T>, Disposable {
  readonly #name: string;
  readonly #logger: Logger;
  readonly #listeners = new Set<Listener<T>>();
  readonly #isExpendable: PublisherOptions<T>['isExpendable'];
  // A copy of the listeners, made on demand: an array is faster to walk, and a delivery ignores later arrivals.
  #snapshot: readonly Listener<T>[] | undefined;
  #delivering = false;
  #nested: T[] | undefined;
  #closed = false;

  constructor({ name = 'events', logger = fallbackLogger, isExpendable }: PublisherOptions<T> = {}) {
    this.#isExpendable = isExpendable;
    this.#name = name;
    this.#logger = logger;
  }

  /** How many listeners and subscriptions there are. */
  get subscriberCount(): number {
    return this.#listeners.size;
  }

  subscribe(options: SubscribeOptions = {}): Subscription<T> {
    // `started` lets a task pass its whole context.
    checkOptions('subscribe', { ...options, started: undefined }, ['signal', 'capacity']);
    const { signal, capacity = DEFAULT_CAPACITY } = options;
    checkInteger('capacity', capacity, 1, MAX_CAPACITY);
    const subscription: QueuedSubscription<T> = new QueuedSubscription(capacity, {
      isExpendable: this.#isExpendable,
      overflowed: (isFirst) => {
        countDrops(this.#logger, this.#name, 1);
        if (!isFirst) return;
        const advice = 'Read faster, or raise the capacity.';
        this.#logger.warn(
          '%s: a subscriber is %d events behind and loses the oldest. %s',
          this.#name,
          capacity,
          advice,
        );
      },
      closed: () => cancel(),
    });
    let cancel = noop;
    cancel = this.listen((event) => subscription.push(event), {
      onDropped: (count) => subscription.countDropped(count),
      onClose: (error) => subscription.end(error),
    });
    if (!this.#closed) subscription.closeOnAbort(signal);
    return subscription;
  }

  listen(listener: (event: T) => unknown, options: ListenOptions = {}): Cancel {
    checkFunction('A listener', listener);
    checkOptions('listen', { ...options, started: undefined }, ['signal', 'onDropped', 'onClose']);
    if (this.#closed) {
      options.onClose?.();
      return noop;
    }
    const entry: Listener<T> = { call: listener, stopListening: noop, options };
    const cancel = (): void => this.#remove(entry);
    this.#listeners.add(entry);
    this.#snapshot = undefined;
    entry.stopListening = onAbort(options.signal, cancel);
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
    countDrops(this.#logger, this.#name, count);
    for (const { options } of [...this.#listeners]) this.#guard(() => options.onDropped?.(count));
  }

  /** Removes all listeners. Subscriptions end once their queues are read, by throwing `error` if there is one. */
  close(error?: Error): void {
    this.#closed = true;
    for (const listener of this.#listeners) {
      this.#remove(listener);
      this.#guard(() => listener.options.onClose?.(error));
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #guard(callback: () => void): void {
    try {
      callback();
    } catch (error) {
      this.#logFailure(error);
    }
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
