import type { Health } from '../../src/index.js';
import { Queue, show } from '../../src/internal.js';
import type { Link, Outgoing } from './backend.js';
import { retained } from './messages.js';

const MAX_QUEUED_BYTES = 8 << 20;
// Above what all entities and metrics need together, so it bounds only deletions that wait for the broker.
const MAX_STATES = 10_000;

/**
 * What is yet to reach the broker. Messages wait in a bounded queue. States are kept apart, the latest for each topic,
 * so that no overflow loses one and a broker that has forgotten them can be told again.
 */
export class Outbox {
  dropped = 0;
  readonly #capacity: number;
  readonly #health: Health;
  readonly #onIdle: () => void;
  readonly #states = new Map<string, Outgoing>();
  /** Topics whose state is to be sent, ahead of the queue. None of them has a change in the queue. */
  readonly #stale = new Set<string>();
  readonly #queue = new Queue<Outgoing>();
  /** The changes of state that are in the queue. */
  readonly #changes = new Set<Outgoing>();
  /** What waits for an answer, and whether it is a state. */
  readonly #inFlight = new Map<Outgoing, boolean>();
  #bytes = 0;
  #link: Link | undefined;
  #window = 0;
  #sending = false;
  #refusedTopic: string | undefined;

  constructor(capacity: number, health: Health, onIdle: () => void) {
    this.#capacity = capacity;
    this.#health = health;
    this.#onIdle = onIdle;
  }

  /** How many messages the broker has yet to get, not counting states that wait for a connection. */
  get waiting(): number {
    return this.#queue.size + this.#inFlight.size;
  }

  get isIdle(): boolean {
    return this.waiting + this.#stale.size === 0;
  }

  push(message: Outgoing): void {
    this.#enqueue(message);
    this.#send();
    this.#trim();
  }

  /** Sets a state of which only the latest value matters. Empty text deletes it. */
  set(topic: string, text: string): void {
    const earlier = this.#states.get(topic);
    if (earlier && this.#changes.has(earlier)) {
      this.#queueChange(retained(topic, text));
      return;
    }
    if (text === '' && !this.#link && this.#states.size > MAX_STATES) {
      this.forget(topic);
      return;
    }
    this.#states.set(topic, retained(topic, text));
    this.#stale.add(topic);
    this.#send();
  }

  /** Sets a state whose every value is sent while there is a connection. */
  change(topic: string, text: string): void {
    if (this.#link && !this.#stale.has(topic)) this.#queueChange(retained(topic, text));
    else this.set(topic, text);
  }

  /** Stops sending a state again. A value that is due still goes, if there is a connection. */
  forget(topic: string): void {
    const state = this.#states.get(topic);
    const isDue = this.#stale.delete(topic);
    this.#states.delete(topic);
    if (state && isDue && this.#link) this.#queueChange(state, false);
  }

  /** Sends every state again, with the one for `last` after the others. */
  repeat(last: string): void {
    for (const [topic, state] of this.#states) if (!this.#changes.has(state)) this.#stale.add(topic);
    if (this.#stale.delete(last)) this.#stale.add(last);
    this.#send();
  }

  attach(link: Link, window: number, last: string): void {
    this.#link = link;
    this.#window = window;
    this.repeat(last);
    this.#refusedTopic = undefined;
    this.#health.resolve('publish');
  }

  /** Takes back what the broker did not confirm. Changes of state are let go, since the latest will be repeated. */
  detach(): void {
    this.#link = undefined;
    const kept = [...this.#inFlight].filter(([{ qos }, isState]) => qos === 1 && !isState).map(([message]) => message);
    this.#inFlight.clear();
    while (this.#queue.size > 0) {
      const message = this.#dequeue();
      if (!this.#changes.delete(message)) kept.push(message);
    }
    for (const message of kept) this.#enqueue(message);
    this.#trim();
  }

  #queueChange(state: Outgoing, keep = true): void {
    if (keep) this.#states.set(state.topic, state);
    this.#changes.add(state);
    this.push(state);
  }

  #enqueue(message: Outgoing): void {
    this.#queue.push(message);
    this.#bytes += message.topic.length + message.payload.length;
  }

  #dequeue(): Outgoing {
    const message = this.#queue.shift();
    this.#bytes -= message.topic.length + message.payload.length;
    return message;
  }

  #trim(): void {
    const before = this.dropped;
    while (this.#queue.size > this.#capacity || this.#bytes > MAX_QUEUED_BYTES) {
      const message = this.#dequeue();
      if (this.#changes.delete(message) && this.#states.get(message.topic) === message) this.#stale.add(message.topic);
      else this.dropped++;
    }
    if (this.dropped === before) return;
    const advice = 'Publish less, or raise -mqtt.queue.';
    this.#health.raise('queue', 'warning', `The queue for the broker is full, and drops its oldest. ${advice}`);
  }

  #send(): void {
    // An answer can come before publish returns.
    if (this.#sending) return;
    this.#sending = true;
    while (this.#link && this.#inFlight.size < this.#window && this.#stale.size + this.#queue.size > 0) {
      const [topic] = this.#stale;
      const next = topic === undefined ? this.#dequeue() : (this.#states.get(topic) as Outgoing);
      const isState = topic === undefined ? this.#changes.delete(next) : this.#stale.delete(topic);
      // A copy, because a state can be in flight twice.
      const flight = { ...next };
      this.#inFlight.set(flight, isState);
      this.#link.publish(flight, (refusal) => {
        if (this.#inFlight.delete(flight)) this.#answered(next, refusal);
      });
    }
    this.#sending = false;
  }

  #answered(message: Outgoing, refusal: string | undefined): void {
    const { topic } = message;
    if (message.payload.length === 0 && this.#states.get(topic) === message) {
      this.#states.delete(topic);
      this.#stale.delete(topic);
    }
    if (refusal !== undefined) {
      this.dropped++;
      // Only the first is named: the warning is published too, and may be refused in its turn.
      if (this.#refusedTopic === undefined) {
        this.#refusedTopic = topic;
        this.#health.raise('publish', 'warning', `The broker refused a message for ${show(topic)}. ${refusal}`);
      }
    } else if (topic === this.#refusedTopic) {
      this.#refusedTopic = undefined;
      this.#health.resolve('publish');
    }
    this.#send();
    if (this.#queue.size === 0) this.#health.resolve('queue');
    if (this.isIdle) this.#onIdle();
  }
}
