import { Publisher, type Clock, type Logger } from '../../src/index.js';
import { isLinkLocal, withZone } from './backend.js';
import type { Cache, Entry } from './cache.js';
import { MAX_TTL } from './checks.js';
import { fold, type Domain } from './names.js';
import type { DiscoveryEvent, ServiceRecord } from './types.js';

/** A client may need the TXT record to connect, but some devices have none. */
const TEXT_WAIT_MS = 1000;

interface Instance {
  readonly record: ServiceRecord;
  readonly subtypes: readonly string[];
}

/** Returns a record with its fields and addresses in a fixed order, frozen. */
export function finished({ name, service, subtype, host, port, text, ip4, ip6, ttl }: ServiceRecord): ServiceRecord {
  const ordered = (addresses: readonly string[]): readonly string[] =>
    Object.freeze([...new Set(addresses)].sort().sort((a, b) => Number(isLinkLocal(a)) - Number(isLinkLocal(b))));
  return Object.freeze({
    name,
    service,
    subtype,
    host,
    port,
    text: Object.freeze(text),
    ip4: ordered(ip4),
    ip6: ordered(ip6),
    ttl,
  });
}

/** The same for the records of one instance. */
export const instanceKey = ({ name, service }: ServiceRecord): string => `${service} ${fold(name)}`;

/** Puts records together into instances, and reports how those change. @internal */
export class Directory {
  readonly events: Publisher<DiscoveryEvent>;
  readonly #clock: Clock;
  readonly #cache: Cache;
  readonly #domain: Domain;
  readonly #findOwn: (name: string) => ServiceRecord | undefined;
  /** By full name, folded, as are the three below. */
  readonly #instances = new Map<string, Instance>();
  readonly #dirty = new Set<string>();
  readonly #saidGoodbye = new Set<string>();
  readonly #awaitingText = new Map<string, number>();
  #types = new Set<string>();

  constructor(
    { clock, logger, domain }: { clock: Clock; logger: Logger; domain: Domain },
    cache: Cache,
    findOwn: (name: string) => ServiceRecord | undefined,
  ) {
    this.events = new Publisher({ name: 'discovery', logger });
    this.#clock = clock;
    this.#cache = cache;
    this.#domain = domain;
    this.#findOwn = findOwn;
  }

  get types(): string[] {
    return [...this.#types].sort();
  }

  list(service: string | undefined, subtype: string): ServiceRecord[] {
    const instances = [...this.#instances.values()].filter(
      ({ record }) => (service ?? record.service) === record.service,
    );
    const records = instances.flatMap(({ record }) => this.withSubtype(record, subtype) ?? []);
    return records.sort((a, b) => (instanceKey(a) < instanceKey(b) ? -1 : 1));
  }

  /** An instance can have several subtypes. Returns its record with the one that is sought, if it has that. */
  withSubtype(record: ServiceRecord, sought: string): ServiceRecord | undefined {
    if (sought === '') return record;
    const instance = this.#instances.get(fold(this.#domain.instance(record.name, record.service)));
    const subtype = instance?.subtypes.find((each) => fold(each) === fold(sought));
    return subtype === undefined ? undefined : Object.freeze({ ...record, subtype });
  }

  /** Marks an instance to be looked at again. */
  touch(name: string, saidGoodbye: boolean): void {
    this.#dirty.add(fold(name));
    if (saidGoodbye) this.#saidGoodbye.add(fold(name));
  }

  touchEntry({ record, ending }: Entry, isGone: boolean): void {
    const saidGoodbye = isGone && ending === 'goodbye';
    if (record.type === 'PTR') this.touch(record.data, saidGoodbye);
    else if (record.type === 'SRV' || record.type === 'TXT') this.touch(record.name, saidGoodbye);
    else for (const entry of this.#cache.pointingTo('SRV', record.name)) this.touch(entry.record.name, saidGoodbye);
  }

  /** Emits the changes since the last call, and returns when it needs the next. */
  settle(): number {
    const timestamp = this.#clock.now();
    const events: DiscoveryEvent[] = [];
    for (const name of new Set([...this.#dirty, ...this.#awaitingText.keys()])) {
      const before = this.#instances.get(name);
      const after = this.#assemble(name, timestamp);
      if (after) this.#instances.set(name, after);
      else this.#instances.delete(name);
      const record = (after ?? before)?.record;
      if (!record || (before && after && spell(before) === spell(after))) continue;
      const ending = this.#saidGoodbye.has(name) ? 'removed' : 'expired';
      events.push({
        type: after ? (before ? 'updated' : 'added') : ending,
        service: record.service,
        record,
        timestamp,
      });
    }
    const known = this.#types;
    if (this.#dirty.size + events.length > 0) this.#types = this.#findTypes();
    this.#dirty.clear();
    this.#saidGoodbye.clear();
    for (const service of this.#types) if (!known.has(service)) this.events.emit({ type: 'name', service, timestamp });
    for (const event of events) this.events.emit(event);
    return Math.min(...this.#awaitingText.values());
  }

  #findTypes(): Set<string> {
    const listed = this.#cache.get({ name: this.#domain.types, type: 'PTR' });
    const types = listed.flatMap(
      ({ record }) => (record.type === 'PTR' && this.#domain.parse(record.data)?.service) || [],
    );
    return new Set([...types, ...Array.from(this.#instances.values(), ({ record }) => record.service)]);
  }

  #assemble(name: string, now: number): Instance | undefined {
    const textDeadline = this.#awaitingText.get(name) ?? now + TEXT_WAIT_MS;
    this.#awaitingText.delete(name);
    const own = this.#findOwn(name);
    if (own) return { record: finished(own), subtypes: own.subtype ? [own.subtype] : [] };

    const pointers = this.#cache.pointingTo('PTR', name);
    const location = newest(this.#cache.get({ name, type: 'SRV' }));
    if (location?.type !== 'SRV' || pointers.length === 0) return undefined;
    const { instance, service } = this.#domain.parse(location.name) ?? {};
    if (instance === undefined || service === undefined) return undefined;
    const { target: host, port } = location.data;
    const addresses = (type: 'A' | 'AAAA'): string[] =>
      this.#cache.get({ name: host, type }).flatMap(({ record, origin }) => {
        return record.type === 'A' ? record.data : record.type === 'AAAA' ? withZone(record.data, origin) : [];
      });
    const [ip4, ip6] = [addresses('A'), addresses('AAAA')];
    if (ip4.length + ip6.length === 0 && this.#domain.includes(host)) return undefined;
    const strings = newest(this.#cache.get({ name, type: 'TXT' }));
    if (!strings && !this.#instances.has(name) && now < textDeadline) {
      this.#awaitingText.set(name, textDeadline);
      return undefined;
    }
    const text = strings?.type === 'TXT' ? strings.data.map(String).filter(Boolean) : [];
    const subtypes = [
      ...new Set(pointers.flatMap(({ record }) => this.#domain.parse(record.name)?.subtype ?? [])),
    ].sort();
    const ttl = Math.min(location.ttl, MAX_TTL) * 1000;
    return {
      record: finished({ name: instance, service, subtype: subtypes[0] ?? '', host, port, text, ip4, ip6, ttl }),
      subtypes,
    };
  }
}

function newest(entries: readonly Entry[]): Entry['record'] | undefined {
  return (entries.findLast(({ ending }) => !ending) ?? entries.at(-1))?.record;
}

function spell({ record, subtypes }: Instance): string {
  return JSON.stringify([{ ...record, ttl: 0 }, subtypes]);
}
