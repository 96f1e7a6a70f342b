import { BlockList, isIP, isIPv6 } from 'node:net';
import { badValue } from '../../src/internal.js';

/** The port of servers and clients that name none: GOPI on a telephone's keys. */
export const DEFAULT_PORT = 4674;

/** A name or an IP address, and a port. */
export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Whether some text is an IP address or could be a machine's name. */
export function isHost(text: string): boolean {
  return isIP(text) !== 0 || (text.length < 254 && /^\w[\w-]*(\.\w[\w-]*)*\.?$/.test(text));
}

/** Reads `host`, `host:port`, `::1` or `[::1]:port`. Anything else can only be the name of a service. */
export function parseEndpoint(text: string): Endpoint | undefined {
  if (isIPv6(text)) return { host: text, port: DEFAULT_PORT };
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(text) ?? [];
  const [host, port] = [bracketed ?? plain ?? '', Number(digits ?? DEFAULT_PORT)];
  if (!isHost(host)) return undefined;
  if (port >= 1 && port <= 65535) return { host, port };
  throw badValue('An address', text, 'a port from 1 to 65535');
}

/** The reverse of {@link parseEndpoint}. */
export function formatEndpoint({ host, port }: Endpoint): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** Whether traffic to a host stays on this machine. No other name counts, since DNS could point it anywhere. */
export function isLoopback(host: string): boolean {
  if (!isIP(host)) return host.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}
