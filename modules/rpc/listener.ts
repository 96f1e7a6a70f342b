// One spell of listening: the socket, and the grpc-js server behind it.
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import type * as Grpc from '@grpc/grpc-js';
import { GopiError } from '../../src/index.js';
import { noop, systemCode, toError } from '../../src/internal.js';
import { formatEndpoint, type Endpoint } from './address.js';
import type { Guard } from './guard.js';
import { MAX_MESSAGE_BYTES } from './methods.js';
import { loadGrpc } from './peers.js';
import { tokenMatcher } from './secrets.js';

const MAX_CONNECTIONS = 256;
const MAX_STREAMS_PER_CONNECTION = 256;
/** A client that has vanished must not hold its connection and streams for ever. */
const KEEPALIVE_MS = 30_000;

/** Owns the sockets itself, since grpc-js neither limits them nor keeps the reason why it could not listen. */
export class Listener {
  readonly grpc: Grpc.Server;
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ noDelay: true });

  constructor({ tls, token }: Guard) {
    const { Server, ServerCredentials } = loadGrpc();
    this.grpc = new Server({
      'grpc.enable_channelz': 0,
      'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
      'grpc.max_send_message_length': MAX_MESSAGE_BYTES,
      'grpc.max_concurrent_streams': MAX_STREAMS_PER_CONNECTION,
      'grpc.keepalive_time_ms': KEEPALIVE_MS,
      'grpc.keepalive_timeout_ms': KEEPALIVE_MS,
      interceptors: token === undefined ? [] : [requireToken(token)],
    });
    const credentials = tls
      ? ServerCredentials.createSsl(null, [{ cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) }])
      : ServerCredentials.createInsecure();
    const injector = this.grpc.createConnectionInjector(credentials);
    this.#server.maxConnections = MAX_CONNECTIONS;
    // A failure to accept, such as running out of descriptors, costs only that client.
    this.#server.on('error', noop).on('connection', (socket) => {
      this.#sockets.add(socket.on('error', noop).on('close', () => this.#sockets.delete(socket)));
      injector.injectConnection(socket);
    });
  }

  /** Returns where it listens, with the port that the system chose for 0. */
  async listen(endpoint: Endpoint): Promise<Endpoint> {
    try {
      await once(this.#server.listen(endpoint), 'listening');
    } catch (cause) {
      this.grpc.forceShutdown();
      throw listenError(formatEndpoint(endpoint), cause);
    }
    const { address: host, port } = this.#server.address() as AddressInfo;
    return { host, port };
  }

  /** Takes no more connections, and resolves when those with calls have finished them. */
  async drain(): Promise<void> {
    this.#server.close();
    await new Promise((resolve) => this.grpc.tryShutdown(resolve));
  }

  halt(): void {
    this.#server.close();
    this.grpc.forceShutdown();
    for (const socket of this.#sockets) socket.destroy();
  }
}

// It answers from the headers, so a stranger's message is never decoded.
function requireToken(token: string): Grpc.ServerInterceptor {
  const { ServerInterceptingCall, status } = loadGrpc();
  const matches = tokenMatcher(token);
  return (_method, call) =>
    new ServerInterceptingCall(call, {
      start: (proceed) =>
        proceed({
          onReceiveMetadata(metadata, next) {
            if (matches(String(metadata.get('authorization')[0]))) next(metadata);
            else call.sendStatus({ code: status.UNAUTHENTICATED, details: 'The token is wrong or missing' });
          },
        }),
    });
}

function listenError(address: string, cause: unknown): GopiError {
  switch (systemCode(cause)) {
    case 'EADDRINUSE':
      return new GopiError('Busy', `${address} is in use. Stop that program, or choose another -rpc.port.`, { cause });
    case 'EACCES':
      return new GopiError('PermissionDenied', `Only root can listen on ${address}. Use an -rpc.port from 1024.`, {
        cause,
      });
    default: {
      const fix = "Give -rpc.host one of this machine's addresses, or :: for all.";
      return new GopiError('IoError', `Cannot listen on ${address}: ${toError(cause).message}. ${fix}`, { cause });
    }
  }
}
