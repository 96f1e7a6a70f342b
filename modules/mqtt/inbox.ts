import { GopiError, type Cancel, type Clock, type Health } from '../../src/index.js';
import { show } from '../../src/internal.js';
import type { Incoming, Link } from './backend.js';
import { toMessage } from './messages.js';
import { matches } from './topics.js';
import type { MqttMessage } from './types.js';

const MAX_FILTERS = 2000;
const MAX_ID = 268_435_455;

type Receiver = (message: MqttMessage) => void;

interface Route {
  readonly filter: string;
  readonly id: number;
  retainAsPublished: boolean;
  readonly receivers: Set<Receiver>;
}

/** The app's subscriptions, which outlive any one connection. */
export class Inbox {
  readonly #routes = new Map<string, Route>();
  readonly #byId = new Map<number, Route>();
  readonly #clock: Clock;
  readonly #health: Health;
  #link: Link | undefined;
  #lastId = 0;

  constructor(clock: Clock, health: Health) {
    this.#clock = clock;
    this.#health = health;
  }

  /** Calls `receiver`, which must not throw, with each message that the filter takes in. */
  add(filter: string, receiver: Receiver, { retainAsPublished = false } = {}): Cancel {
    const route = this.#routes.get(filter) ?? this.#newRoute(filter);
    route.receivers.add(receiver);
    route.retainAsPublished ||= retainAsPublished;
    // Asking again for a filter brings its retained messages, which the newcomer has not seen.
    this.#request(route);
    return () => {
      if (!route.receivers.delete(receiver) || route.receivers.size > 0) return;
      this.#routes.delete(filter);
      this.#byId.delete(route.id);
      this.#link?.unsubscribe(filter);
      this.#health.resolve(`subscribe ${filter}`);
    };
  }

  attach(link: Link): void {
    this.#link = link;
    for (const route of this.#routes.values()) this.#request(route);
  }

  detach(): void {
    this.#link = undefined;
  }

  deliver({ topic, payload, retained, ids }: Incoming): void {
    // A broker may send a copy for each filter that matches. The numbers keep a receiver from getting them all.
    const routes = ids?.flatMap((id) => this.#byId.get(id) ?? []) ?? [...this.#routes.values()];
    for (const { filter, receivers } of routes) {
      if (!matches(filter, topic)) continue;
      for (const receiver of [...receivers]) receiver(toMessage(topic, payload, retained, this.#clock.now()));
    }
  }

  #newRoute(filter: string): Route {
    if (this.#routes.size >= MAX_FILTERS) {
      const problem = `${show(filter)} is over the limit of ${MAX_FILTERS} topic filters.`;
      throw new GopiError('BadParameter', `${problem} Close some subscriptions, or use wildcards.`);
    }
    do this.#lastId = (this.#lastId % MAX_ID) + 1;
    while (this.#byId.has(this.#lastId));
    const route = { filter, id: this.#lastId, retainAsPublished: false, receivers: new Set<Receiver>() };
    this.#routes.set(filter, route);
    this.#byId.set(route.id, route);
    return route;
  }

  #request({ filter, id, retainAsPublished }: Route): void {
    this.#link?.subscribe({ filter, id, retainAsPublished }, (refusal) => {
      const problem = `subscribe ${filter}`;
      if (refusal === undefined || !this.#routes.has(filter)) this.#health.resolve(problem);
      else this.#health.raise(problem, 'warning', `The broker refused a subscription to ${show(filter)}. ${refusal}`);
    });
  }
}
