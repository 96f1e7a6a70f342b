import { GopiError, Publisher, type Clock, type Logger } from '../../src/index.js';
import { checkOptions, EventStream } from '../../src/internal.js';
import { Connection, type ConnectionHost } from './connection.js';
import { dialRoute, type Dial, type Trust } from './dial.js';
import { loadMethods, type Method } from './methods.js';
import type { Protocol } from './protocol.js';
import { firstToAnswer, routesTo, type FindService } from './routes.js';
import type { CallOptions, ServiceAddress } from './types.js';

/** Options of `connect`. */
export interface ConnectOptions extends CallOptions {
  /** The server's pairing file, in place of `-rpc.pairing`. */
  readonly pairing?: string | undefined;
}

/** A link came up or went down. */
export interface ConnectionEvent {
  readonly type: 'connected' | 'disconnected';
  readonly connection: Connection;
  readonly timestamp: number;
}

/** @internal */
export interface PoolSettings {
  readonly trust: Trust;
  readonly timeoutMs: number;
  readonly keepAliveMs: number;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** The app's connections to gRPC servers. It closes those that are left at the end. */
export class ClientPool extends EventStream<ConnectionEvent> {
  /** Set where the app lists discovery. @internal */
  findService: FindService | undefined;
  readonly #trust: Trust;
  readonly #host: ConnectionHost;
  readonly #events: Publisher<ConnectionEvent>;
  readonly #connections = new Set<Connection>();
  #closed = false;

  /** @internal */
  constructor({ trust, timeoutMs, keepAliveMs, clock, logger }: PoolSettings) {
    const events = new Publisher<ConnectionEvent>({ name: 'clientpool', logger });
    super(events);
    const loaded = new WeakMap<Protocol, readonly Method[]>();
    this.#trust = trust;
    this.#events = events;
    this.#host = {
      timeoutMs,
      keepAliveMs,
      methodsOf(protocol) {
        const methods = loaded.get(protocol) ?? loadMethods(protocol);
        loaded.set(protocol, methods);
        return methods;
      },
      changed(connection) {
        const type = connection.connected ? 'connected' : 'disconnected';
        logger.info('%s is %s', connection.address, type);
        events.emit({ type, connection, timestamp: clock.now() });
      },
      closed: (connection) => void this.#connections.delete(connection),
    };
  }

  /** Those that have not been closed, the oldest first. */
  get connections(): Connection[] {
    return [...this.#connections];
  }

  /** Connects to `host`, `host:port` or a discovered record. An app that lists discovery can also give a name. */
  async connect(target: string | ServiceAddress, options: ConnectOptions = {}): Promise<Connection> {
    checkOptions('connect', options, ['signal', 'timeout', 'waitForReady', 'pairing']);
    const { pairing, ...callOptions } = options;
    const trust = pairing === undefined ? this.#trust : { ...this.#trust, pairing, plaintext: false };
    const open = async (dial: Dial): Promise<Connection> => {
      if (this.#closed) throw new GopiError('OutOfOrder', 'The client pool is closed. Connect before the app ends.');
      const connection = new Connection(dial, this.#host);
      this.#connections.add(connection);
      try {
        await connection.open(callOptions);
        return connection;
      } catch (error) {
        connection.close();
        throw error;
      }
    };
    const routes = await routesTo(target, this.findService, options.signal);
    return await firstToAnswer(routes, (route) => dialRoute(route, trust, open));
  }

  /** Closes every connection. */
  close(): void {
    this.#closed = true;
    for (const connection of this.#connections) connection.close();
    this.#events.close();
  }
}
