import type { Cancel, ModuleContext } from '../../src/index.js';
import { noop, onAbort } from '../../src/internal.js';
import { MDNS_PORT, type Link, type Network, type NetworkListener, type Peer } from './backend.js';
import { CacheFile } from './cache-file.js';
import { Cache, FROM_FILE } from './cache.js';
import { Codec } from './codec.js';
import { Directory } from './directory.js';
import { fold, type Domain } from './names.js';
import { Querier, type Interest } from './querier.js';
import type { DnsRecord, Message } from './records.js';
import { Responder } from './responder.js';

/** Packets that come together, such as one for each address family, make one event. */
const SETTLE_MS = 20;
/** How long closing waits for goodbyes to leave a congested interface. */
const DRAIN_MS = 1000;

/** @internal */
export interface Settings extends Pick<ModuleContext, 'clock' | 'logger' | 'health'> {
  readonly domain: Domain;
  readonly hostName: string;
  readonly cacheFolder: string;
}

/** Joins the network to the responder, the cache and the querier, and runs the last two on one timer. @internal */
export class Engine implements NetworkListener {
  readonly responder: Responder;
  readonly directory: Directory;
  readonly #network: Network;
  readonly #codec = new Codec();
  readonly #cache: Cache;
  readonly #querier: Querier;
  readonly #file: CacheFile | undefined;
  readonly #sending = new Set<Promise<void>>();
  readonly #closing = new AbortController();
  #wakeAt = Infinity;
  #cancelWake: Cancel = noop;
  #hasOverflowed = false;

  constructor(
    network: Network,
    readonly settings: Settings,
  ) {
    const { clock, domain, cacheFolder } = settings;
    const send = (link: Link, message: Message, to?: Peer): void => this.#send(link, message, to);
    this.#network = network;
    this.#cache = new Cache(clock, {
      changed: (entry, isGone) => this.directory.touchEntry(entry, isGone),
      isWanted: (entry) => this.#querier.isWanted(entry),
      overflowed: () => this.#overflowed(),
    });
    this.#querier = new Querier(clock, this.#cache, domain, send);
    this.responder = new Responder({ ...settings, send, changed: (name) => this.#ownChanged(name) });
    this.directory = new Directory(settings, this.#cache, (name) => this.responder.find(name));
    this.#file = cacheFolder ? new CacheFile(cacheFolder, settings, this.#codec, this.#cache) : undefined;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  async start(): Promise<void> {
    for (const record of this.#file?.load() ?? []) if (this.#isOfUse(record)) this.#cache.put(record, FROM_FILE);
    this.run();
    this.directory.events.listen(() => this.#file?.changed());
    await this.#network.start(this);
  }

  want(interest: Interest): Cancel {
    const cancel = this.#querier.add(interest);
    this.#soon(0);
    return () => {
      cancel();
      this.#soon();
    };
  }

  /** Calls back when the engine closes. */
  onClose(callback: () => void): Cancel {
    return onAbort(this.#closing.signal, callback);
  }

  linkUp(link: Link): void {
    if (this.isClosed) return;
    this.settings.logger.debug('Discovery is on %s, IPv%d', link.name, link.family);
    this.responder.linkUp(link);
    this.#querier.linkUp(link);
    this.#soon();
  }

  linkDown(link: Link): void {
    this.settings.logger.debug('Discovery has left %s, IPv%d', link.name, link.family);
    this.responder.linkDown(link);
    if (this.#querier.linkDown(link)) return;
    // A change of address takes a link down and up. What does not answer soon after is out of reach (section 10.3).
    this.#cache.doubt(link.name);
    this.#soon();
  }

  packet(link: Link, bytes: Uint8Array, from: Peer): void {
    if (this.isClosed) return;
    const message = this.#codec.decode(bytes);
    if (!message) {
      this.settings.logger.debug2('Ignored a malformed packet from %s', from.address);
    } else if (message.type === 'query') {
      // Avahi probes as soon as an address changes. To answer with the old one would make it give up the host name.
      if (this.responder.namesMachine(message.authorities)) this.#network.refresh();
      if (from.isLocal) this.#querier.overhearLocal(message.answers);
      this.responder.on(link)?.query(message, from);
    } else if (from.port === MDNS_PORT) {
      const records = [...message.answers, ...message.additionals];
      // What looks like a rival may be Avahi here, at an address that is newer than the last scan.
      if (!from.isLocal && this.responder.namesMachine(records)) this.#network.refresh();
      this.responder.on(link)?.response(records, from);
      for (const record of records) if (this.#isOfUse(record)) this.#cache.put(record, link.name);
      this.#soon();
    }
  }

  /** Expires, asks and reports whatever is due. */
  run(): void {
    if (this.isClosed) return;
    const now = this.settings.clock.now();
    this.#cancelWake();
    this.#wakeAt = Infinity;
    this.#cache.remove(({ expiresAt }) => expiresAt <= now);
    this.#wake(Math.min(this.#querier.run(), this.directory.settle()));
  }

  /** Resolves once all that was sent has left. */
  async drain(): Promise<void> {
    let cancel = noop;
    const limit = new Promise<void>((resolve) => (cancel = this.settings.clock.after(DRAIN_MS, resolve)));
    await Promise.race([Promise.all(this.#sending), limit]);
    cancel();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#cancelWake();
    this.responder.close();
    this.directory.events.close();
    await this.drain();
    await Promise.all([this.#network.close(), this.#file?.save()]);
  }

  #send(link: Link, message: Message, to?: Peer): void {
    const sending = this.#codec.encode(message).then(async (bytes) => {
      await this.#network.send(link, bytes, to);
      this.#sending.delete(sending);
    });
    this.#sending.add(sending);
  }

  /** Whether a record is about a service or host in the domain, and a pointer is under its target's own type. */
  #isOfUse(record: DnsRecord): boolean {
    const { domain } = this.settings;
    if (record.type === 'A' || record.type === 'AAAA') return domain.includes(record.name);
    const owner = domain.parse(record.name);
    if (record.type !== 'PTR') return owner?.instance !== undefined;
    const target = domain.parse(record.data);
    if (!owner || !target || target.subtype !== undefined) return false;
    if (fold(record.name) === domain.types) return target.instance === undefined;
    return owner.instance === undefined && target.instance !== undefined && owner.service === target.service;
  }

  // The cache has echoes of our own announcements, which must not outlive the service.
  #ownChanged(name: string): void {
    if (!this.responder.find(fold(name)))
      for (const entry of this.#cache.get({ name, type: 'SRV' })) this.#cache.delete(entry);
    this.directory.touch(name, true);
    this.#soon(0);
  }

  #overflowed(): void {
    if (this.#hasOverflowed) return;
    this.#hasOverflowed = true;
    this.settings.logger.warn(
      'The discovery cache is full. It drops the oldest records, and those being browsed last.',
    );
  }

  #soon(delay = SETTLE_MS): void {
    this.#wake(this.settings.clock.now() + delay);
  }

  #wake(time: number): void {
    if (this.isClosed || time >= this.#wakeAt) return;
    this.#cancelWake();
    this.#wakeAt = time;
    this.#cancelWake = this.settings.clock.at(time, () => this.run());
  }
}
