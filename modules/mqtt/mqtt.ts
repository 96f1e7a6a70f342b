import {
  GopiError,
  Publisher,
  simulation,
  type AbortOptions,
  type AppInstance,
  type Simulable,
  type Subscribable,
  type SubscribeOptions,
  type Subscription,
} from '../../src/index.js';
import { checkOptions, onAbort } from '../../src/internal.js';
import type { InputEvent } from '../input/index.js';
import type { Metrics } from '../metrics/index.js';
import type { Backend } from './backend.js';
import { Device, type Identity } from './device.js';
import { shareEvents } from './events.js';
import { shareHealth } from './health.js';
import { toOutgoing } from './messages.js';
import { shareMetrics } from './metrics.js';
import { shareInput, shareOutput } from './pins.js';
import { Session, type Services } from './session.js';
import { MqttSimulator, SimulatedBroker } from './simulated.js';
import { checkFilter, checkLevel, checkTopic } from './topics.js';
import type * as Types from './types.js';

const DEFAULT_CAPACITY = 1024;

/** The app's connection to a broker. Nothing but its health is shared until the app asks. */
export class Mqtt implements Simulable<MqttSimulator>, AsyncDisposable {
  readonly [simulation]: MqttSimulator | undefined;
  readonly #backend: Backend;
  readonly #base: string;
  readonly #services: Services;
  readonly #session: Session;
  readonly #device: Device;
  readonly #closing = new AbortController();

  /** @internal */
  constructor(backend: Backend, identity: Identity, capacity: number, services: Services) {
    this[simulation] = backend instanceof SimulatedBroker ? new MqttSimulator(backend) : undefined;
    this.#backend = backend;
    this.#base = identity.base;
    this.#services = services;
    this.#session = new Session(backend, `${identity.base}/status`, capacity, services);
    this.#device = new Device(this.#session, identity);
  }

  /** Whether there is a connection now. Every call works without one. */
  get connected(): boolean {
    return this.#session.connected;
  }

  /** How many messages were lost, because the queue overflowed or the broker refused them. */
  get dropped(): number {
    return this.#session.outbox.dropped;
  }

  /** Makes a topic beneath the app's own. A level with `/`, `+` or `#` in it is refused. */
  topic(...levels: readonly string[]): string {
    return checkTopic('A topic', [this.#base, ...levels.map(checkLevel)].join('/'));
  }

  /** Queues a message for the broker. `topic` is the whole topic. */
  publish(topic: string, payload: Types.Payload, options: Types.PublishOptions = {}): void {
    this.#live().session.outbox.push(toOutgoing(topic, payload, options));
  }

  /** Waits until there is a connection, and the broker has answered all that is queued. */
  async flush(options: AbortOptions = {}): Promise<void> {
    checkOptions('flush', options, ['signal']);
    await this.#live().session.flush(options.signal);
  }

  /** Queues the messages that a filter takes in, across reconnections. The default capacity is 1,024. */
  subscribe(filter: string, options: SubscribeOptions = {}): Subscription<Types.MqttMessage> {
    const { inbox } = this.#live().session;
    checkFilter(filter);
    checkOptions('subscribe', options, ['signal', 'capacity']);
    const messages = new Publisher<Types.MqttMessage>({ name: 'mqtt', logger: this.#services.logger });
    const queue = messages.subscribe({ ...options, capacity: options.capacity ?? DEFAULT_CAPACITY });
    const undo = [inbox.add(filter, (message) => messages.emit(message))];
    const release = (): void => {
      for (const cancel of undo.splice(0)) cancel();
      messages.close();
    };
    undo.push(onAbort(this.#closing.signal, release));
    undo.push(onAbort(options.signal, release));
    const close = (): void => {
      queue.close();
      release();
    };
    return {
      get dropped() {
        return queue.dropped;
      },
      next: () => queue.next(),
      return: () => (close(), Promise.resolve({ done: true, value: undefined })),
      close,
      [Symbol.dispose]: close,
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /** Publishes an input as ON or OFF. Open a pin with `edge: 'both'`. */
  input(name: string, source: Types.LevelSource, options: Types.EntityOptions = {}): Types.Entity {
    return shareInput(this.#live(), name, source, options);
  }

  /** Publishes an output, and lets whoever may publish to its command topic switch it. */
  output(name: string, target: Types.LevelTarget, options: Types.EntityOptions = {}): Types.OutputEntity {
    return shareOutput(this.#live(), this.#services.logger, name, target, options);
  }

  /** Publishes chosen events of `app.input`, or of one input device. */
  events(name: string, source: Subscribable<InputEvent>, options: Types.EventsOptions): Types.Entity {
    return shareEvents(this.#live(), this.#services.clock, name, source, options);
  }

  /** Publishes `app.metrics`, with those that are made later. */
  metrics(source: Metrics, options: Types.MetricsOptions = {}): Types.Entity {
    const entity = shareMetrics(this.#live(), this.#services, source, options);
    onAbort(this.#closing.signal, () => entity.close());
    return entity;
  }

  /** @internal */
  watchHealth(app: Pick<AppInstance, 'health' | 'status'>): void {
    shareHealth(this.#device, app);
  }

  /** Ends the subscriptions, spends at most 2 s on what is queued, and reports the app offline. */
  async close(): Promise<void> {
    this.#device.stop();
    this.#closing.abort();
    await this.#session.close();
    if (this.#backend instanceof SimulatedBroker) this.#backend.traffic.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #live(): Device {
    if (!this.#closing.signal.aborted) return this.#device;
    throw new GopiError('OutOfOrder', 'The mqtt module is closed. Use it before the app ends.');
  }
}
