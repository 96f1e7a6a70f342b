/** The port of multicast DNS. */
export const MDNS_PORT = 5353;

/** Addresses of both families. */
export interface Addresses {
  readonly ip4: readonly string[];
  readonly ip6: readonly string[];
}

/** One address family on one interface, with the interface's addresses. After any change, it is another object. */
export interface Link extends Addresses {
  readonly name: string;
  readonly family: 4 | 6;
}

/** The sender of a packet. */
export interface Peer {
  readonly address: string;
  readonly port: number;
  /** It is a program on this machine, such as Avahi or this very app. */
  readonly isLocal: boolean;
}

/** What a network tells the driver. */
export interface NetworkListener {
  linkUp(link: Link): void;
  linkDown(link: Link): void;
  packet(link: Link, bytes: Uint8Array, from: Peer): void;
}

/** Carries datagrams. What is sent to the group comes back to this machine too. */
export interface Network {
  /** This machine's name, as one label. */
  readonly hostName: string;
  /** Resolves once the links that exist have been reported. Having none is no error. */
  start(listener: NetworkListener): Promise<void>;
  /** Looks for changed interfaces now. */
  refresh(): void;
  /** Sends to the group, or to one peer. It never rejects, since any datagram can be lost. */
  send(link: Link, bytes: Uint8Array, to?: Peer): Promise<void>;
  close(): Promise<void>;
}

/** What the flags choose. */
export interface LinkChoice {
  /** Empty for all. */
  readonly interfaces: readonly string[];
  readonly ip4: boolean;
  readonly ip6: boolean;
}

/** The links that an interface with these addresses has. */
export function linksOf(name: string, addresses: Addresses, choice: LinkChoice): Link[] {
  if (choice.interfaces.length > 0 && !choice.interfaces.includes(name)) return [];
  const ip4 = choice.ip4 ? addresses.ip4 : [];
  const ip6 = choice.ip6 ? addresses.ip6 : [];
  const families = ([4, 6] as const).filter((family) => (family === 4 ? ip4 : ip6).length > 0);
  return families.map((family) => ({ name, family, ip4, ip6 }));
}

/** Whether an address means something only on its own link. */
export function isLinkLocal(address: string): boolean {
  return /^(169\.254\.|fe[89ab][\da-f]:)/i.test(address);
}

/** Adds the interface to an IPv6 address that cannot be reached without it. */
export function withZone(ip6: string, interfaceName: string): string {
  return isLinkLocal(ip6) && interfaceName !== '' ? `${ip6}%${interfaceName}` : ip6;
}
