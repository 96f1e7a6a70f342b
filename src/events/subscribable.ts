/// <reference lib="esnext.disposable" preserve="true" />
import type { AbortOptions, Cancel } from '../abort.js';

/** Options of `subscribe`. */
export interface SubscribeOptions extends AbortOptions {
  /** How many unread events to hold before the oldest are dropped. The default is 4,096. */
  readonly capacity?: number | undefined;
}

/** Options of `listen`. */
export interface ListenOptions extends AbortOptions {
  /** Called when the source has lost events, with their number. */
  readonly onDropped?: ((count: number) => void) | undefined;
  /** Called when the source closes, with the error if it failed. */
  readonly onClose?: ((error?: Error) => void) | undefined;
}

/** The events since a call to `subscribe`, to read with `for await`. Leaving the loop closes it. */
export interface Subscription<T> extends AsyncIterableIterator<T>, Disposable {
  /** How many events this subscriber missed, because its own queue or one before it overflowed. */
  readonly dropped: number;
  /** Waits for the next event. It rejects only if the source has failed. */
  next(): Promise<IteratorResult<T, undefined>>;
  /** Ends the subscription and discards what was not read. */
  close(): void;
}

/** A source of events. */
export interface Subscribable<T> {
  /** Queues events from this call on. Iteration ends, without throwing, when the signal aborts or the source closes. */
  subscribe(options?: SubscribeOptions): Subscription<T>;
  /** Calls `listener` with each event, with no queue between. What it throws or rejects with is logged. */
  listen(listener: (event: T) => unknown, options?: ListenOptions): Cancel;
}

/** A base for drivers that let users subscribe to a publisher, but not emit on it. */
export abstract class EventStream<T> implements Subscribable<T> {
  readonly #source: Subscribable<T>;

  protected constructor(source: Subscribable<T>) {
    this.#source = source;
  }

  /** Queues events from this call on. Iteration ends, without throwing, when the signal aborts or the source closes. */
  subscribe(options?: SubscribeOptions): Subscription<T> {
    return this.#source.subscribe(options);
  }

  /** Calls `listener` with each event, with no queue between. What it throws or rejects with is logged. */
  listen(listener: (event: T) => unknown, options?: ListenOptions): Cancel {
    return this.#source.listen(listener, options);
  }
}

/** A view that lets users subscribe to what `source` returns, but not emit on it. It is called for each subscriber. */
export function viewOf<T>(source: () => Subscribable<T>): Subscribable<T> {
  return {
    subscribe: (options) => source().subscribe(options),
    listen: (listener, options) => source().listen(listener, options),
  };
}
