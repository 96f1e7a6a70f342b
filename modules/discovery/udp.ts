import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { hostname } from 'node:os';
import type { Cancel, ModuleContext } from '../../src/index.js';
import { noop, systemCode, toError } from '../../src/internal.js';
import {
  linksOf,
  MDNS_PORT,
  type Link,
  type LinkChoice,
  type Network,
  type NetworkListener,
  type Peer,
} from './backend.js';
import { readInterfaces, type Interface } from './interfaces.js';

/** Node has no event for a change of interfaces. */
const POLL_MS = 2000;
const MIN_SCAN_GAP_MS = 100;
const MAX_QUEUED_PACKETS = 1024;
const IS_LINUX = process.platform === 'linux';

interface Port {
  readonly link: Link;
  readonly socket: Socket;
  readonly opened: Promise<void>;
}

const groupOf = ({ family, name }: Link): string => (family === 4 ? '224.0.0.251' : `ff02::fb%${name}`);

/** The real network: a socket for each link. @internal */
export class UdpNetwork implements Network {
  readonly hostName = hostname().replace(/\..*/, '');
  readonly #context: Pick<ModuleContext, 'clock' | 'logger' | 'health'>;
  readonly #choice: LinkChoice;
  /** By a text that differs after any change to the link. */
  readonly #ports = new Map<string, Port>();
  readonly #sockets = new Map<Link, Socket>();
  readonly #failures = new Map<string, string>();
  #interfaces: Interface[] = [];
  #listener: NetworkListener | undefined;
  #scannedAt = -Infinity;
  #cancelPoll: Cancel = noop;

  constructor(context: Pick<ModuleContext, 'clock' | 'logger' | 'health'>, choice: LinkChoice) {
    this.#context = context;
    this.#choice = choice;
  }

  async start(listener: NetworkListener): Promise<void> {
    this.#listener = listener;
    this.#scan();
    await Promise.all(Array.from(this.#ports.values(), ({ opened }) => opened));
  }

  refresh(): void {
    if (this.#listener && this.#context.clock.now() - this.#scannedAt >= MIN_SCAN_GAP_MS) this.#scan();
  }

  async send(link: Link, bytes: Uint8Array, to?: Peer): Promise<void> {
    const socket = this.#sockets.get(link);
    if (!socket || socket.getSendQueueCount() >= MAX_QUEUED_PACKETS) return;
    await new Promise<void>((resolve, reject) => {
      socket.send(bytes, to?.port ?? MDNS_PORT, to?.address ?? groupOf(link), (error) =>
        error ? reject(error) : resolve(),
      );
    }).catch((error: unknown) =>
      this.#context.logger.debug('Cannot send on %s: %s', link.name, toError(error).message),
    );
  }

  async close(): Promise<void> {
    this.#listener = undefined;
    this.#cancelPoll();
    await Promise.all(Array.from(this.#ports, ([key, port]) => this.#drop(key, port)));
  }

  #scan(): void {
    const { clock, logger } = this.#context;
    this.#scannedAt = clock.now();
    this.#cancelPoll();
    this.#cancelPoll = clock.after(POLL_MS, () => this.#scan());
    try {
      this.#interfaces = readInterfaces();
      this.#failures.delete('');
    } catch (error) {
      const fix = 'Under systemd, add AF_NETLINK to RestrictAddressFamilies.';
      this.#failures.set('', `Cannot list the network interfaces: ${toError(error).message}. ${fix}`);
    }
    const links = new Map<string, Link>();
    for (const each of this.#interfaces) {
      if (each.isVirtual && this.#choice.interfaces.length === 0) continue;
      for (const link of linksOf(each.name, each, this.#choice))
        links.set(JSON.stringify([link, each.generation]), link);
    }
    for (const [key, port] of this.#ports) if (!links.has(key)) void this.#drop(key, port);
    for (const key of this.#failures.keys()) if (key !== '' && !links.has(key)) this.#failures.delete(key);
    for (const [key, link] of links) {
      if (this.#ports.has(key)) continue;
      const socket = createSocket({ type: `udp${link.family}`, reuseAddr: true, ipv6Only: link.family === 6 });
      socket.on('error', (error) => logger.debug('Discovery on %s: %s', link.name, error.message));
      this.#ports.set(key, { link, socket, opened: this.#join(key, link, socket) });
    }
    this.#report();
  }

  async #join(key: string, link: Link, socket: Socket): Promise<void> {
    const isCurrent = (): boolean => this.#ports.get(key)?.socket === socket;
    try {
      const listening = once(socket, 'listening');
      // Of the sockets on a port, only one gets a unicast packet. One that is bound to the group takes none from Avahi.
      socket.bind({ port: MDNS_PORT, address: IS_LINUX ? groupOf(link) : undefined, exclusive: true });
      await listening;
      if (!isCurrent()) return;
      const local = link.family === 4 ? (link.ip4[0] ?? '') : `::%${link.name}`;
      socket.addMembership(groupOf(link).replace(/%.*/, ''), local);
      socket.setMulticastInterface(local);
      socket.setMulticastTTL(255);
      socket.setTTL(255);
      socket.setMulticastLoopback(true);
      socket.on('message', (bytes, from) => this.#receive(link, bytes, from));
      this.#sockets.set(link, socket);
      this.#failures.delete(key);
      this.#listener?.linkUp(link);
    } catch (error) {
      if (!isCurrent()) return;
      // The next scan tries again.
      this.#ports.delete(key);
      socket.close();
      const isHeld = systemCode(error) === 'EADDRINUSE';
      const fix = isHeld ? ' Let other programs share the port: in avahi-daemon.conf, disallow-other-stacks=no.' : '';
      this.#failures.set(key, `Cannot use multicast DNS on ${link.name}: ${toError(error).message}.${fix}`);
    }
    this.#report();
  }

  async #drop(key: string, { link, socket, opened }: Port): Promise<void> {
    this.#ports.delete(key);
    if (this.#sockets.delete(link)) this.#listener?.linkDown(link);
    await opened;
    await new Promise<void>((resolve) => socket.close(resolve));
  }

  // A socket also hears the group on other interfaces, and Node does not say on which a packet came.
  #receive(link: Link, bytes: Buffer, { address, port }: RemoteInfo): void {
    const [source = '', zone = link.name] = address.split('%');
    const own = this.#interfaces.find(({ name }) => name === link.name);
    if (!this.#sockets.has(link) || (link.family === 4 ? !own?.isOnLink(source) : zone !== link.name)) return;
    const isLocal = this.#interfaces.some((each) => each.own.includes(source));
    this.#listener?.packet(link, bytes, { address, port, isLocal });
  }

  #report(): void {
    const { health } = this.#context;
    const [failure] = this.#failures.values();
    const { interfaces } = this.#choice;
    if (failure) health.raise('network', 'warning', failure);
    else if (this.#ports.size > 0) health.resolve('network');
    else if (interfaces.length === 0) health.raise('network', 'hint', 'Discovery is waiting for a network.');
    else
      health.raise('network', 'warning', `Discovery is waiting for ${interfaces.join(' or ')}, which -sd.iface names.`);
  }
}
