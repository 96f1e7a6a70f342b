// Turns what a user calls a server into addresses to try.
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { GopiError, isGopiError } from '../../src/index.js';
import { badValue, checkInteger, show } from '../../src/internal.js';
import { isHost, isLoopback, parseEndpoint } from './address.js';
import type { Route } from './dial.js';
import type { ServiceAddress } from './types.js';

const MAX_ROUTES = 8;

/** Finds a discovered service by its name. */
export type FindService = (name: string, signal: AbortSignal | undefined) => Promise<ServiceAddress | undefined>;

/** Lists the ways to a server, the best first. Text without a port that names no machine is left to `find`. */
export async function routesTo(
  target: string | ServiceAddress,
  find: FindService | undefined,
  signal: AbortSignal | undefined,
): Promise<Route[]> {
  if (typeof target !== 'string') return routesOfRecord(target);
  const endpoint = parseEndpoint(target);
  if (endpoint) {
    const { host } = endpoint;
    const isCertain = !find || host !== target || isIP(host) !== 0 || isLoopback(host);
    if (isCertain || (await lookup(host).then(Boolean, () => false))) return [{ ...endpoint, name: host }];
  }
  if (!find || target === '') {
    throw badValue('An address', target, 'host or host:port. To connect by name, list discovery in the modules');
  }
  const record = await find(target, signal);
  signal?.throwIfAborted();
  if (record) return routesOfRecord(record);
  const fix = 'See what "gopi discover" lists, or give an address.';
  throw new GopiError('NotFound', `No machine or service is called ${show(target)}. ${fix}`);
}

/** Tries routes in turn while they are out of reach, and throws the first one's failure if all are. */
export async function firstToAnswer<T>(routes: readonly Route[], attempt: (route: Route) => Promise<T>): Promise<T> {
  const failures: unknown[] = [];
  for (const route of routes) {
    try {
      return await attempt(route);
    } catch (error) {
      if (!isGopiError(error, 'IoError') && !isGopiError(error, 'DeadlineExceeded')) throw error;
      failures.push(error);
    }
  }
  throw failures[0];
}

function routesOfRecord(record: ServiceAddress): Route[] {
  const { host, port, ip4 = [], ip6 = [] } = Object(record) as Partial<ServiceAddress>;
  if (typeof host !== 'string' || !isHost(host)) throw badValue('A server', record, 'an address or a service record');
  const name = host.replace(/\.$/, '');
  // A link-local address is of no use without its interface.
  const addresses = [...ip4, ...ip6].filter((address) => isIP(address) !== 0 && !/^fe80:[^%]*$/i.test(address));
  const hosts = addresses.length > 0 ? addresses.slice(0, MAX_ROUTES) : [name];
  return hosts.map((each) => ({
    host: each,
    port: checkInteger("A record's port", port, 1, 65535),
    name,
    discovered: true,
  }));
}
