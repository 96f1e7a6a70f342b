import { isGopiError } from '../../src/index.js';
import { Caller } from './caller.js';
import type { Dial } from './dial.js';
import { healthProtocol } from './health.js';
import type { Method } from './methods.js';
import { loadGrpc } from './peers.js';
import type { Protocol } from './protocol.js';
import { reflectionProtocols } from './reflection.js';
import { RpcError } from './status.js';
import type { CallOptions, Stub } from './types.js';

/** @internal */
export interface ConnectionHost {
  readonly timeoutMs: number;
  readonly keepAliveMs: number;
  readonly methodsOf: (protocol: Protocol) => readonly Method[];
  readonly changed: (connection: Connection) => void;
  readonly closed: (connection: Connection) => void;
}

/** A link to one server. When it breaks it is made again, after waits that grow from 0.2 s to 10 s. */
export class Connection implements Disposable {
  /** Such as `192.0.2.7:4674`. */
  readonly address: string;
  /** Whether it has TLS. */
  readonly secure: boolean;
  readonly #host: ConnectionHost;
  readonly #caller: Caller;
  #connected = false;
  #closed = false;

  /** @internal */
  constructor(dial: Dial, host: ConnectionHost) {
    this.address = dial.address;
    this.secure = dial.tls !== undefined;
    this.#host = host;
    const options = {
      'grpc.initial_reconnect_backoff_ms': 200,
      'grpc.max_reconnect_backoff_ms': 10_000,
      'grpc.dns_min_time_between_resolutions_ms': 5000,
      'grpc.client_idle_timeout_ms': 2 ** 31 - 1,
      ...(host.keepAliveMs > 0 && {
        'grpc.keepalive_time_ms': host.keepAliveMs,
        'grpc.keepalive_timeout_ms': host.keepAliveMs,
        'grpc.keepalive_permit_without_calls': 1,
      }),
    };
    this.#caller = new Caller(dial, options, host.timeoutMs);
  }

  /** Whether the link is up now. */
  get connected(): boolean {
    return this.#connected;
  }

  /** Returns a protocol's methods as functions. They outlast breaks in the link. */
  stub<Methods>(protocol: Protocol<Methods>): Stub<Methods> {
    const caller = this.#caller;
    const entries = this.#host
      .methodsOf(protocol)
      .map((method) => [
        method.member,
        (request: unknown, options?: CallOptions) =>
          method.replyStream ? caller.stream(method, request, options) : caller.call(method, request, options),
      ]);
    return Object.fromEntries(entries) as Stub<Methods>;
  }

  /** Asks the server for the names of its services, by reflection. */
  async services(options: CallOptions = {}): Promise<string[]> {
    const limited = { ...options, timeout: options.timeout ?? this.#host.timeoutMs };
    for (const protocol of reflectionProtocols) {
      try {
        for await (const answer of this.stub(protocol).serverReflectionInfo([{ listServices: '' }], limited)) {
          if (answer.listServicesResponse) return answer.listServicesResponse.service.map(({ name }) => name);
        }
      } catch (error) {
        if (!isGopiError(error, 'NotImplemented')) throw error;
      }
    }
    options.signal?.throwIfAborted();
    throw new RpcError('UNIMPLEMENTED', `${this.address} has no reflection. Ask its authors what it offers.`);
  }

  /** Cancels its calls and ends the link. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#caller.close();
    this.#host.closed(this);
    this.#note(false);
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** Makes one call, so that a wrong address, certificate or token shows now, and then follows the link. @internal */
  async open(options: CallOptions): Promise<void> {
    try {
      await this.stub(healthProtocol).check({}, options);
    } catch (error) {
      // Other people's servers need not have the health service.
      if (!isGopiError(error, 'NotImplemented') && !isGopiError(error, 'NotFound')) throw error;
    }
    this.#follow();
  }

  #follow(): void {
    if (this.#closed) return;
    const channel = this.#caller.client.getChannel();
    // Left alone, grpc-js would connect again only at the next call.
    const state = channel.getConnectivityState(true);
    channel.watchConnectivityState(state, Infinity, () => this.#follow());
    this.#note(state === loadGrpc().connectivityState.READY);
  }

  #note(connected: boolean): void {
    if (connected === this.#connected) return;
    this.#connected = connected;
    this.#host.changed(this);
  }
}
