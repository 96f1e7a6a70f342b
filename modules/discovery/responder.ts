import { GopiError, type Clock, type Logger } from '../../src/index.js';
import { withZone, type Addresses, type Link, type Peer } from './backend.js';
import { HostClaim, ServiceClaim, type Claim } from './claims.js';
import { fold, type Domain } from './names.js';
import { Prober, type Arbiter } from './prober.js';
import { idOf, type DnsRecord, type Message } from './records.js';
import type { ServiceRecord } from './types.js';

const MAX_SERVICES = 256;
/** After this many clashes in the window, probing slows down (RFC 6762, section 8.1). */
const CLASH_LIMIT = 15;
const CLASH_WINDOW_MS = 10_000;
const SLOW_PROBE_MS = 5000;
/** How long a packet of our own may take to come back. */
const ECHO_MS = 2000;

interface Surroundings {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly domain: Domain;
  readonly hostName: string;
  send(link: Link, message: Message, to?: Peer): void;
  /** The instance of this name is now ours, no longer ours, or different. */
  changed(name: string): void;
}

/** The services of this app, over all links. @internal */
export class Responder implements Arbiter {
  readonly #around: Surroundings;
  readonly #machine: HostClaim;
  readonly #claims = new Set<Claim>();
  /** By their full names, folded. */
  readonly #services = new Map<string, ServiceClaim>();
  readonly #settled = new WeakSet<ServiceClaim>();
  readonly #probers = new Map<Link, Prober>();
  /** Records that were ours a moment ago, and until when they count as such. */
  readonly #former = new Map<string, number>();
  #clashes: number[] = [];
  #slowUntil = -Infinity;

  constructor(around: Surroundings) {
    this.#around = around;
    this.#machine = new HostClaim(`${around.hostName}.${around.domain.name}`);
  }

  add(description: ServiceRecord): ServiceClaim {
    if (this.#services.size >= MAX_SERVICES) {
      throw new GopiError('Busy', `An app can register ${MAX_SERVICES} services. Close a registration first.`);
    }
    const claim = new ServiceClaim(description, this.#hostOf(description), this.#around.domain);
    this.#enter(claim);
    for (const each of [claim.host, claim]) {
      if (!each || this.#claims.has(each)) continue;
      this.#claims.add(each);
      for (const prober of this.#probers.values()) prober.add(each);
    }
    this.won(claim);
    return claim;
  }

  remove(claim: ServiceClaim): void {
    if (!this.#claims.has(claim)) return;
    this.#remember(claim);
    this.#services.delete(fold(claim.name));
    this.#drop(claim, true);
    this.#changed(claim);
    const { host } = claim;
    // The machine's addresses get no goodbye: it is still there, and Avahi or another app may be announcing them.
    if (host && ![...this.#services.values()].some((each) => each.host === host))
      this.#drop(host, host !== this.#machine);
  }

  setText(claim: ServiceClaim, text: readonly string[]): void {
    this.#remember(claim);
    claim.text = text;
    this.#update(claim);
  }

  /** The service of this name, if it is ours. */
  find(name: string): ServiceRecord | undefined {
    const claim = this.#services.get(name);
    return claim && this.#settled.has(claim) ? this.recordOf(claim) : undefined;
  }

  recordOf({ description, label, target, text, host }: ServiceClaim): ServiceRecord {
    const links = host === this.#machine ? [...this.#probers.keys()] : [];
    const { ip4, ip6 } = host?.fixed ?? {
      ip4: links.flatMap((link) => link.ip4),
      ip6: links.flatMap((link) => link.ip6.map((address) => withZone(address, link.name))),
    };
    return { ...description, name: label, host: target, text, ip4, ip6 };
  }

  linkUp(link: Link): void {
    const prober = new Prober(link, this.#around.clock, (message, to) => this.#around.send(link, message, to), this);
    this.#probers.set(link, prober);
    for (const claim of this.#claims) prober.add(claim);
    for (const claim of this.#services.values()) this.#changed(claim);
  }

  linkDown(link: Link): void {
    this.#probers.get(link)?.close();
    this.#probers.delete(link);
    for (const claim of this.#services.values()) {
      this.won(claim);
      this.#changed(claim);
    }
  }

  /** Whether any of the records bears the host name that this app announces. */
  namesMachine(records: readonly DnsRecord[]): boolean {
    return this.#claims.has(this.#machine) && records.some(({ name }) => fold(name) === fold(this.#machine.name));
  }

  on(link: Link): Prober | undefined {
    return this.#probers.get(link);
  }

  close(): void {
    for (const claim of this.#services.values()) this.remove(claim);
    for (const link of this.#probers.keys()) this.linkDown(link);
  }

  isRival(claim: Claim, record: DnsRecord, from: Peer): boolean {
    const isAddress = record.type === 'A' || record.type === 'AAAA';
    if (claim instanceof HostClaim ? !isAddress : isAddress || record.type === 'PTR') return false;
    // Avahi and other apps on this machine have the same right to its name.
    if (claim === this.#machine && from.isLocal) return false;
    const id = idOf(record);
    if (from.isLocal && (this.#former.get(id) ?? -Infinity) > this.#around.clock.now()) return false;
    return ![...this.#probers.keys()].some((link) => claim.unique(link).some((own) => idOf(own) === id));
  }

  clashed(): number {
    const now = this.#around.clock.now();
    this.#clashes = [...this.#clashes.filter((time) => time > now - CLASH_WINDOW_MS), now].slice(-CLASH_LIMIT);
    const wasSlow = now < this.#slowUntil;
    if (this.#clashes.length < CLASH_LIMIT && !wasSlow) return Math.random() * 250;
    this.#slowUntil = now + CLASH_WINDOW_MS;
    return SLOW_PROBE_MS;
  }

  lost(claim: Claim, link: Link): void {
    const before = claim.name;
    const delay = this.clashed();
    // Where the clash is, a goodbye for the pointers would also drop the winner's.
    for (const [{ name }, prober] of this.#probers)
      prober.remove(claim, claim instanceof ServiceClaim && name !== link.name);
    if (claim instanceof ServiceClaim) {
      this.#services.delete(fold(before));
      claim.rename();
      this.#enter(claim);
      if (this.#settled.delete(claim)) this.#around.changed(before);
    } else {
      const services = [...this.#services.values()].filter(({ host }) => host === claim);
      for (const service of services) this.#remember(service);
      claim.rename();
      for (const service of services) {
        // With the old host name, a clone's records were the same as ours, so the probes so far could show no clash.
        for (const prober of this.#probers.values()) prober.reprobe(service, delay);
        this.#update(service);
      }
    }
    this.#around.logger.warn('The name %j is in use on %s. Trying %j.', before, link.name, claim.name);
    for (const prober of this.#probers.values()) prober.add(claim, delay);
  }

  won(claim: Claim): void {
    if (claim instanceof HostClaim || this.#settled.has(claim)) return;
    if (![...this.#probers.values()].every((prober) => prober.isLive(claim))) return;
    this.#settled.add(claim);
    this.#around.changed(claim.name);
    claim.onSettled();
  }

  isSettled(claim: ServiceClaim): boolean {
    return this.#settled.has(claim);
  }

  #hostOf({ host, ip4, ip6 }: ServiceRecord): HostClaim | undefined {
    const { hostName, domain } = this.#around;
    if (['', fold(this.#machine.name), fold(`${hostName}.${domain.name}`)].includes(fold(host))) return this.#machine;
    if (ip4.length + ip6.length === 0) return undefined;
    const spell = (name: string, fixed: Addresses): string =>
      [fold(name), ...[...fixed.ip4, ...fixed.ip6].sort()].join();
    const wanted = spell(host, { ip4, ip6 });
    const sibling = [...this.#services.values()].find(
      ({ description }) => spell(description.host, description) === wanted,
    );
    return sibling?.host ?? new HostClaim(host, { ip4, ip6 });
  }

  /** Files a service under the first name that no other of ours has. */
  #enter(claim: ServiceClaim): void {
    while (this.#services.has(fold(claim.name))) claim.rename();
    this.#services.set(fold(claim.name), claim);
  }

  #drop(claim: Claim, sayGoodbye: boolean): void {
    this.#claims.delete(claim);
    for (const prober of this.#probers.values()) prober.remove(claim, sayGoodbye);
  }

  #update(claim: ServiceClaim): void {
    for (const prober of this.#probers.values()) prober.update(claim);
    this.#changed(claim);
  }

  // Until it is won, the name may be another machine's.
  #changed(claim: ServiceClaim): void {
    if (this.#settled.has(claim)) this.#around.changed(claim.name);
  }

  #remember(claim: ServiceClaim): void {
    const now = this.#around.clock.now();
    for (const [id, until] of this.#former) {
      if (until > now) break;
      this.#former.delete(id);
    }
    for (const id of claim.unique().map(idOf)) {
      this.#former.delete(id);
      this.#former.set(id, now + ECHO_MS);
    }
  }
}
