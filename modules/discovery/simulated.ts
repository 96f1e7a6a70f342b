import { Publisher, type Cancel, type Clock, type Subscribable } from '../../src/index.js';
import { checkOptions } from '../../src/internal.js';
import {
  linksOf,
  MDNS_PORT,
  type Link,
  type LinkChoice,
  type Network,
  type NetworkListener,
  type Peer,
} from './backend.js';
import { checkAddresses } from './checks.js';

const LATENCY_MS = 1;
const LOOPBACK = { ip4: ['127.0.0.1'], ip6: ['::1'] };

/** An interface of a simulated machine. Those of one name are on one link. */
export interface SimulatedInterface {
  /** The default is `eth0`. */
  readonly name?: string | undefined;
  /** With neither list, it has 127.0.0.1 and ::1, so that a test can connect to what it finds. */
  readonly ip4?: readonly string[] | undefined;
  readonly ip6?: readonly string[] | undefined;
}

/** A DNS packet that a simulated machine sent. */
export interface SimulatedPacket {
  readonly bytes: Uint8Array;
  readonly interface: string;
  readonly family: 4 | 6;
  /** It went to one asker, not to the group. */
  readonly unicast: boolean;
  readonly timestamp: number;
}

/** The controls of an app's place on a simulated network. */
export interface DiscoverySimulator {
  /** While true, packets to and from other machines are lost, though the interfaces stay up. */
  isolated: boolean;
  /** What the app sends. */
  readonly sent: Subscribable<SimulatedPacket>;
  /** Brings an interface up, or changes its addresses. */
  plug(description?: SimulatedInterface): void;
  /** Takes an interface down. The default is `eth0`. */
  unplug(name?: string): void;
  /** Delivers a packet from some other machine, on the first link. The default port is 5353. */
  receive(bytes: Uint8Array, options?: { readonly port?: number | undefined }): void;
}

/** One machine among the `neighbours`. @internal */
export class SimulatedMachine implements Network, DiscoverySimulator {
  isolated = false;
  readonly sent = new Publisher<SimulatedPacket>({ name: 'discovery packets' });
  readonly #neighbours: Set<SimulatedMachine>;
  readonly #clock: Clock;
  readonly #choice: LinkChoice;
  readonly #inFlight = new Set<Cancel>();
  #links: Link[] = [];
  #listener: NetworkListener | undefined;

  constructor(
    readonly hostName: string,
    neighbours: Set<SimulatedMachine>,
    clock: Clock,
    choice: LinkChoice,
  ) {
    this.#neighbours = neighbours;
    this.#clock = clock;
    this.#choice = choice;
  }

  start(listener: NetworkListener): Promise<void> {
    this.#listener = listener;
    this.#neighbours.add(this);
    for (const link of this.#links) listener.linkUp(link);
    return Promise.resolve();
  }

  refresh(): void {
    // Each change is reported as it is made.
  }

  plug(description: SimulatedInterface = {}): void {
    checkOptions('a simulated interface', description, ['name', 'ip4', 'ip6']);
    const { name = 'eth0', ip4, ip6 } = description;
    const links = linksOf(name, checkAddresses(ip4 || ip6 ? description : LOOPBACK), this.#choice);
    this.unplug(name);
    this.#links.push(...links);
    for (const link of links) this.#listener?.linkUp(link);
  }

  unplug(name = 'eth0'): void {
    const gone = this.#links.filter((link) => link.name === name);
    this.#links = this.#links.filter((link) => link.name !== name);
    for (const link of gone) this.#listener?.linkDown(link);
  }

  receive(bytes: Uint8Array, options: { readonly port?: number | undefined } = {}): void {
    checkOptions('receive', options, ['port']);
    const [link] = this.#links;
    if (link)
      this.#listener?.packet(link, bytes, { address: 'stranger', port: options.port ?? MDNS_PORT, isLocal: false });
  }

  send(link: Link, bytes: Uint8Array, to?: Peer): Promise<void> {
    if (!this.#links.includes(link)) return Promise.resolve();
    const { name, family } = link;
    this.sent.emit({ bytes, interface: name, family, unicast: to !== undefined, timestamp: this.#clock.now() });
    for (const machine of to ? [] : this.#neighbours) {
      if (machine === this || !(this.isolated || machine.isolated)) machine.#deliver(link, bytes, this);
    }
    return Promise.resolve();
  }

  close(): Promise<void> {
    this.#neighbours.delete(this);
    this.#listener = undefined;
    for (const cancel of this.#inFlight) cancel();
    this.sent.close();
    return Promise.resolve();
  }

  #deliver({ name, family }: Link, bytes: Uint8Array, sender: SimulatedMachine): void {
    const link = this.#links.find((each) => each.name === name && each.family === family);
    if (!link) return;
    const from = { address: sender.hostName, port: MDNS_PORT, isLocal: sender === this };
    const cancel = this.#clock.after(LATENCY_MS, () => {
      this.#inFlight.delete(cancel);
      if (this.#links.includes(link)) this.#listener?.packet(link, bytes, from);
    });
    this.#inFlight.add(cancel);
  }
}
