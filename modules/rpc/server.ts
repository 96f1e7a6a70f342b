import { GopiError, Publisher, type Clock, type Logger } from '../../src/index.js';
import { checkChoice, checkFunction, checkOptions, EventStream, noop } from '../../src/internal.js';
import { formatEndpoint, type Endpoint } from './address.js';
import { Calls, type Handler } from './calls.js';
import type { Guard } from './guard.js';
import { Listener } from './listener.js';
import { loadMethods, type Method } from './methods.js';
import type { Protocol } from './protocol.js';
import type { Handlers, ServerEvent } from './types.js';

/** @internal */
export interface ServerSettings {
  readonly endpoint: Endpoint;
  readonly guard: Guard;
  readonly drainMs: number;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** A service on a server. */
export interface Service extends AsyncDisposable {
  /** Such as `gopi.Greeter`. */
  readonly name: string;
  /** Cancels its streams, waits for its other calls, and takes it off the server. */
  close(): Promise<void>;
}

interface Entry {
  readonly protocol: Protocol;
  readonly calls: Calls;
  readonly handlers: ReadonlyMap<Method, Handler>;
}

/** A gRPC server. It listens once all of the app's modules are open, and stops when the app does. */
export class RpcServer extends EventStream<ServerEvent> {
  /** Whether it has TLS. */
  readonly secure: boolean;
  readonly #settings: ServerSettings;
  readonly #events: Publisher<ServerEvent>;
  readonly #entries = new Map<string, Entry>();
  #listener: Listener | undefined;
  #endpoint: Endpoint | undefined;
  #lastChange: Promise<unknown> = Promise.resolve();
  #closed = false;

  /** @internal */
  constructor(settings: ServerSettings) {
    const events = new Publisher<ServerEvent>({ name: 'rpc', logger: settings.logger });
    super(events);
    this.secure = settings.guard.tls !== undefined;
    this.#settings = settings;
    this.#events = events;
  }

  /** Where it listens, such as `127.0.0.1:4674`, or null while it does not. */
  get address(): string | null {
    return this.#endpoint ? formatEndpoint(this.#endpoint) : null;
  }

  /** The port of `address`. */
  get port(): number | null {
    return this.#endpoint?.port ?? null;
  }

  /** Those of its services, reflection and health included. */
  get protocols(): Protocol[] {
    return [...this.#entries.values()].map(({ protocol }) => protocol);
  }

  /** Offers a service. A module made by `defineService` does this for itself. */
  add<Methods>(protocol: Protocol<Methods>, handlers: NoInfer<Handlers<Methods>>): Service {
    this.#checkOpen();
    const methods = loadMethods(protocol);
    const { name } = protocol;
    if (this.#entries.has(name)) throw new GopiError('Busy', `The server has ${name} already. List it once.`);
    const bind = (method: Method): [Method, Handler] => {
      const handler = (Object(handlers) as Record<string, unknown>)[method.member];
      checkFunction(`The handler ${method.member} of ${name}`, handler);
      return [method, (handler as Handler).bind(handlers)];
    };
    const entry = { protocol, calls: new Calls(this.#settings.logger), handlers: new Map(methods.map(bind)) };
    this.#entries.set(name, entry);
    if (this.#listener) register(this.#listener, entry);
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => (closing ??= this.#remove(entry));
    return { name, close, [Symbol.asyncDispose]: close };
  }

  /** Listens again after `stop`. */
  start(): Promise<void> {
    return this.#inTurn(async () => {
      this.#checkOpen();
      if (this.#listener) return;
      const listener = new Listener(this.#settings.guard);
      this.#endpoint = await listener.listen(this.#settings.endpoint);
      this.#listener = listener;
      for (const entry of this.#entries.values()) {
        entry.calls.resume();
        register(listener, entry);
      }
      this.#publish('started', formatEndpoint(this.#endpoint));
    });
  }

  /** Cancels the streams, then waits up to `-rpc.drain` for the other calls. With `halt` it waits for nothing. */
  async stop(options: { readonly halt?: boolean | undefined } = {}): Promise<void> {
    checkOptions('stop', options, ['halt']);
    const halt = checkChoice('halt', options.halt ?? false, [false, true]);
    // Out of turn, to cut short a stop that is draining.
    if (halt) this.#halt();
    await this.#inTurn(async () => {
      const [listener, address] = [this.#listener, this.address];
      if (!listener || address === null) return;
      if (!halt) {
        const draining = [...this.#entries.values()].map(({ calls }) => calls.drain());
        await this.#withinDrain(Promise.all([...draining, listener.drain()]));
      }
      this.#halt();
      this.#listener = this.#endpoint = undefined;
      this.#publish('stopped', address);
    });
  }

  /** Stops for good. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.stop();
    this.#events.close();
  }

  async #remove({ protocol, calls, handlers }: Entry): Promise<void> {
    await this.#withinDrain(calls.drain());
    calls.halt();
    this.#entries.delete(protocol.name);
    for (const { path } of handlers.keys()) this.#listener?.grpc.unregister(path);
  }

  #halt(): void {
    for (const { calls } of this.#entries.values()) calls.halt();
    this.#listener?.halt();
  }

  async #withinDrain(work: Promise<unknown>): Promise<void> {
    const { clock, drainMs } = this.#settings;
    let cancel = noop;
    await Promise.race([work, new Promise<void>((resolve) => (cancel = clock.after(drainMs, resolve)))]);
    cancel();
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const result = this.#lastChange.then(change);
    this.#lastChange = result.catch(noop);
    return result;
  }

  #publish(type: ServerEvent['type'], address: string): void {
    this.#settings.logger.info('The server %s on %s', type, address);
    this.#events.emit({ type, address, timestamp: this.#settings.clock.now() });
  }

  #checkOpen(): void {
    if (this.#closed) throw new GopiError('OutOfOrder', 'The server is closed. Use it before the app ends.');
  }
}

function register({ grpc }: Listener, { calls, handlers }: Entry): void {
  for (const [method, handler] of handlers) {
    const { path, requestStream, replyStream, request } = method;
    const kind = requestStream ? (replyStream ? 'bidi' : 'clientStream') : replyStream ? 'serverStream' : 'unary';
    grpc.register(path, calls.bind(method, handler), (bytes: Buffer) => bytes, request.decode, kind);
  }
}
