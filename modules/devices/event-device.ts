import {
  Publisher,
  type Cancel,
  type ListenOptions,
  type Logger,
  type Subscribable,
  type SubscribeOptions,
  type Subscription,
} from '../../src/index.js';

/** A device that publishes events. */
export abstract class EventDevice<T> implements Subscribable<T>, Disposable {
  /** @internal */
  protected readonly events: Publisher<T>;

  /** @internal */
  protected constructor(name: string, logger: Logger) {
    this.events = new Publisher({ name, logger });
  }

  subscribe(options?: SubscribeOptions): Subscription<T> {
    return this.events.subscribe(options);
  }

  listen(listener: (event: T) => unknown, options?: ListenOptions): Cancel {
    return this.events.listen(listener, options);
  }

  /** Frees the pins and ends the subscriptions. */
  abstract close(): void;

  [Symbol.dispose](): void {
    this.close();
  }
}
