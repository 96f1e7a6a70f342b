import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { isIP, type AddressInfo } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { GopiError, type AppInstance } from '../../../src/index.js';
import { badValue, show, systemCode, toError, tryStandardError } from '../../../src/internal.js';
import { isLoopback } from '../../common/loopback.js';
import type { InspectorContext } from '../inspector.js';
import { Guard } from './guard.js';
import { dispatch } from './routes.js';
import { openSite, type Site } from './site.js';

const MAX_CONNECTIONS = 128;
const REQUEST_TIMEOUT_MS = 10_000;

function listenError(host: string, port: number, cause: unknown): GopiError {
  const problem = `The inspector cannot listen on ${show(host)}, port ${port}`;
  switch (systemCode(cause)) {
    case 'EADDRINUSE':
      return new GopiError('Busy', `${problem}, which is in use. Pick another, or 0 for any, with -inspect.port.`, {
        cause,
      });
    case 'EACCES':
      return new GopiError('PermissionDenied', `${problem}. Set -inspect.port to 1024 or more.`, { cause });
    default: {
      const fix = 'Set -inspect.host to an address of this machine.';
      return new GopiError('BadParameter', `${problem}: ${toError(cause).message}. ${fix}`, { cause });
    }
  }
}

/** The address to print for a server that listens on `address`. */
function reachableAt(address: string): string {
  if (address !== '0.0.0.0' && address !== '::') return isIP(address) === 6 ? `[${address}]` : address;
  const own = Object.values(networkInterfaces()).flat();
  return own.find((each) => each?.family === 'IPv4' && !each.internal)?.address ?? hostname();
}

/** The inspector's HTTP server. */
export class InspectorServer {
  url: string | null = null;
  readonly #context: InspectorContext;
  readonly #guard: Guard;
  readonly #site: Site;
  readonly #server: Server;

  constructor(app: AppInstance, context: InspectorContext) {
    const { 'inspect.host': host, 'inspect.token': token } = context.flags;
    // Node would take an empty one for every address.
    if (host.trim() === '') throw badValue('-inspect.host', host, 'an address, or 0.0.0.0 for all');
    this.#context = context;
    this.#guard = new Guard(host, token);
    this.#site = openSite(app, context);
    const timeouts = { headersTimeout: REQUEST_TIMEOUT_MS, requestTimeout: REQUEST_TIMEOUT_MS };
    this.#server = createServer(timeouts, (...exchange) => void dispatch(this.#site.routes, this.#guard, ...exchange));
    this.#server.maxConnections = MAX_CONNECTIONS;
  }

  async listen(): Promise<void> {
    const { flags, logger } = this.#context;
    const { 'inspect.host': host, 'inspect.port': port } = flags;
    try {
      await once(this.#server.listen(port, host), 'listening');
    } catch (cause) {
      throw listenError(host, port, cause);
    }
    this.#server.on('error', (error) => logger.warn('The inspector could not take a connection: %s', error.message));
    const bound = this.#server.address() as AddressInfo;
    const page = `http://${reachableAt(bound.address)}:${bound.port}/?token=`;
    this.url = page + this.#guard.token;
    // A token that lasts is kept out of the journal.
    tryStandardError(`Inspector: ${flags['inspect.token'] ? `${page} and then your -inspect.token` : this.url}`);
    if (isLoopback(bound.address)) return;
    logger.warn('The inspector is open to the network and is not encrypted, so others on it can read its token.');
  }

  started(): Promise<void> {
    return this.#site.started();
  }

  async close(): Promise<void> {
    this.#site.close();
    const closed = new Promise((resolve) => this.#server.close(resolve));
    // The last update leaves first.
    await new Promise(setImmediate);
    this.#server.closeAllConnections();
    await closed;
  }
}
