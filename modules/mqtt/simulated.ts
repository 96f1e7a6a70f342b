import { Publisher, type Clock, type Logger } from '../../src/index.js';
import { EventStream } from '../../src/internal.js';
import type { Backend, Link, LinkEvents, Outgoing, Request } from './backend.js';
import { toMessage, toOutgoing } from './messages.js';
import { matches } from './topics.js';
import type { MqttMessage, Payload, PublishOptions } from './types.js';

interface Client {
  readonly will: Outgoing;
  readonly events: LinkEvents;
  readonly filters: Map<string, Request>;
}

/** A broker in memory, for one client. @internal */
export class SimulatedBroker implements Backend {
  readonly address = 'the simulated broker';
  readonly traffic: Publisher<MqttMessage>;
  readonly store = new Map<string, Uint8Array>();
  reachable = true;
  readonly #clock: Clock;
  readonly #logger: Logger;
  #client: Client | undefined;

  constructor(clock: Clock, logger: Logger) {
    this.#clock = clock;
    this.#logger = logger;
    this.traffic = new Publisher({ name: 'mqtt broker', logger });
  }

  connect(will: Outgoing, events: LinkEvents): Link {
    const client = { will, events, filters: new Map<string, Request>() };
    const later = (action: () => void): void => this.#later(client, action);
    this.#client = client;
    later(() => {
      if (this.reachable) {
        events.connected(Infinity);
        return;
      }
      this.#client = undefined;
      events.lost('It is cut off.');
    });
    return {
      publish: (message, answer) =>
        later(() => {
          this.route(message);
          later(answer);
        }),
      subscribe: (request, answer) =>
        later(() => {
          const { filter, id } = request;
          client.filters.set(filter, request);
          answer();
          for (const [topic, payload] of this.store)
            if (matches(filter, topic)) later(() => events.message({ topic, payload, retained: true, ids: [id] }));
        }),
      unsubscribe: (filter) => later(() => client.filters.delete(filter)),
      end: (done) =>
        later(() => {
          this.#client = undefined;
          done();
        }),
      destroy: () => {
        if (this.#client === client) this.#drop();
      },
    };
  }

  route({ topic, payload, retain }: Outgoing): void {
    if (retain && payload.length === 0) this.store.delete(topic);
    else if (retain) this.store.set(topic, payload);
    const client = this.#client;
    for (const { filter, id, retainAsPublished } of client?.filters.values() ?? []) {
      const message = { topic, payload, retained: retain && retainAsPublished, ids: [id] };
      if (client && matches(filter, topic)) this.#later(client, () => client.events.message(message));
    }
    // Not the payload, which may be typed keys.
    this.#logger.debug('mqtt: %d bytes to %s', payload.length, topic);
    this.traffic.emit(toMessage(topic, payload, false, this.#clock.now()));
  }

  cut(): void {
    this.reachable = false;
    this.#drop()?.events.lost('It is cut off.');
  }

  #drop(): Client | undefined {
    const client = this.#client;
    this.#client = undefined;
    if (client) this.route(client.will);
    return client;
  }

  // As on a network, nothing arrives during the call that sent it, or after the link has gone.
  #later(client: Client, action: () => void): void {
    queueMicrotask(() => {
      if (this.#client === client) action();
    });
  }
}

/** The simulated broker, as its other clients see it. Its events are all the messages that pass through. */
export class MqttSimulator extends EventStream<MqttMessage> {
  readonly #broker: SimulatedBroker;

  /** @internal */
  constructor(broker: SimulatedBroker) {
    super(broker.traffic);
    this.#broker = broker;
  }

  /** Publishes as another client. The app gets the message once the caller awaits. */
  publish(topic: string, payload: Payload, options: PublishOptions = {}): void {
    this.#broker.route(toOutgoing(topic, payload, options));
  }

  /** The text that the broker keeps for a topic, if any. */
  retained(topic: string): string | undefined {
    const payload = this.#broker.store.get(topic);
    return payload && Buffer.from(payload).toString();
  }

  /** Cuts the app off, which publishes its will. */
  cut(): void {
    this.#broker.cut();
  }

  /** Lets the app's next attempt to connect succeed. */
  restore(): void {
    this.#broker.reachable = true;
  }
}
