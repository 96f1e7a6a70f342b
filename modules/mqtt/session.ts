import { GopiError, type Cancel, type ModuleContext } from '../../src/index.js';
import { noop, onAbort } from '../../src/internal.js';
import { Backoff } from '../../src/sync/index.js';
import type { Backend, Link } from './backend.js';
import { Inbox } from './inbox.js';
import { retained } from './messages.js';
import { Outbox } from './outbox.js';

// Two apps with one id push each other out, so a connection has to last before the waits start again from the first.
const STABLE_MS = 60_000;
const GOODBYE_MS = 2000;

/** What the module uses of its context. */
export type Services = Pick<ModuleContext, 'clock' | 'health' | 'logger' | 'workers'>;

/** Keeps a connection to the broker, and the app's availability there. */
export class Session {
  readonly inbox: Inbox;
  readonly outbox: Outbox;
  /** Where `online` and `offline` go. */
  readonly statusTopic: string;
  readonly #backend: Backend;
  readonly #services: Services;
  readonly #backoff = new Backoff();
  readonly #waiters = new Set<(error?: Error) => void>();
  #link: Link | undefined;
  #connectedAt: number | undefined;
  #cancelRetry: Cancel = noop;
  #closing: Promise<void> | undefined;
  #onLost: (() => void) | undefined;

  constructor(backend: Backend, statusTopic: string, capacity: number, services: Services) {
    this.#backend = backend;
    this.#services = services;
    this.statusTopic = statusTopic;
    this.inbox = new Inbox(services.clock, services.health);
    this.outbox = new Outbox(capacity, services.health, () => this.#wake());
    this.outbox.set(statusTopic, 'online');
    this.#connect();
  }

  get connected(): boolean {
    return this.#connectedAt !== undefined;
  }

  /** Waits until there is a connection, and nothing left to send. */
  flush(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.connected && this.outbox.isIdle) {
        resolve();
        return;
      }
      const waiter = (error?: Error): void => {
        this.#waiters.delete(waiter);
        cancel();
        if (error) reject(error);
        else resolve();
      };
      const cancel = onAbort(signal, () => waiter(signal?.reason as Error));
      this.#waiters.add(waiter);
    });
  }

  /** Sends what it can in a short time, and says goodbye. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    this.#cancelRetry();
    const link = this.#link;
    if (link && (this.connected || this.outbox.waiting > 0)) {
      let cancel: Cancel = noop;
      await new Promise<void>((done) => {
        this.#onLost = done;
        cancel = this.#services.clock.after(GOODBYE_MS, done);
        // If time runs out, the broker publishes the will instead.
        this.flush().then(() => {
          this.outbox.detach();
          link.publish(retained(this.statusTopic, 'offline'), () => link.end(done));
        }, noop);
      });
      cancel();
    }
    link?.destroy();
    this.#detach();
    const { waiting } = this.outbox;
    if (waiting > 0) this.#services.logger.warn('mqtt: closed before the broker had %d of the messages', waiting);
    this.#wake(new GopiError('OutOfOrder', 'The mqtt module closed before the broker had every message.'));
  }

  #connect(): void {
    const { clock, health, logger } = this.#services;
    const link = this.#backend.connect(retained(this.statusTopic, 'offline'), {
      connected: (window) => {
        this.#connectedAt = clock.now();
        logger.debug('mqtt: connected to %s', this.#backend.address);
        health.resolve('connection');
        // In this order, whoever sees "online" finds the states fresh and the commands heard.
        this.inbox.attach(link);
        this.outbox.attach(link, window, this.statusTopic);
      },
      message: (message) => this.inbox.deliver(message),
      lost: (reason) => {
        if (clock.now() - (this.#connectedAt ?? Infinity) >= STABLE_MS) this.#backoff.reset();
        this.#detach();
        if (this.#onLost) {
          this.#onLost();
          return;
        }
        this.#cancelRetry = clock.after(this.#backoff.next(), () => this.#connect());
        health.raise('connection', 'warning', `No connection to ${this.#backend.address}. ${reason}`);
      },
    });
    this.#link = link;
  }

  #detach(): void {
    this.#link = this.#connectedAt = undefined;
    this.inbox.detach();
    this.outbox.detach();
  }

  #wake(error?: Error): void {
    for (const waiter of [...this.#waiters]) waiter(error);
  }
}
