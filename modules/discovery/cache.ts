import type { Clock } from '../../src/index.js';
import { MAX_ADDRESSES, MAX_TTL } from './checks.js';
import { fold } from './names.js';
import { idOf, keyOf, sizeOf, type DnsRecord, type Question } from './records.js';

const MAX_RECORDS = 4096;
const MAX_BYTES = 1024 * 1024;
/** A TXT string can be one byte in a packet, and is some 200 in memory. */
const MAX_STRINGS = 32_768;
/** A record outlives its goodbye or its replacement by this, so that another owner can speak up (RFC 6762, section 10). */
const GRACE_MS = 1000;
const DOUBT_MS = 3000;
const EVICTION_BATCH = 64;
/** The `origin` of records from the cache file. */
export const FROM_FILE = '';

/** A record that was heard. */
export interface Entry {
  readonly id: string;
  readonly key: string;
  readonly record: DnsRecord;
  /** The interface that it came on. */
  readonly origin: string;
  readonly size: number;
  readonly heardAt: number;
  expiresAt: number;
  /** Why it is about to go. */
  ending: 'goodbye' | 'replaced' | 'doubted' | undefined;
  /** When to ask for it again, if it is wanted. */
  refreshAt: number;
}

interface CacheListener {
  /** An entry came, was heard again, or went. */
  changed(entry: Entry, isGone: boolean): void;
  isWanted(entry: Entry): boolean;
  overflowed(): void;
}

class Index {
  readonly #sets = new Map<string, Set<Entry>>();

  get(key: string): Entry[] {
    return [...(this.#sets.get(key) ?? [])];
  }

  add(key: string, entry: Entry): void {
    this.#sets.set(key, (this.#sets.get(key) ?? new Set()).add(entry));
  }

  delete(key: string, entry: Entry): void {
    const set = this.#sets.get(key);
    if (set?.delete(entry) && set.size === 0) this.#sets.delete(key);
  }
}

function targetOf(record: DnsRecord): string | undefined {
  if (record.type === 'SRV') return `SRV ${fold(record.data.target)}`;
  return record.type === 'PTR' ? `PTR ${fold(record.data)}` : undefined;
}

/** The records of the network, within fixed limits. Every list is in the order of hearing. */
export class Cache {
  readonly #clock: Clock;
  readonly #listener: CacheListener;
  readonly #entries = new Map<string, Entry>();
  readonly #byKey = new Index();
  readonly #byTarget = new Index();
  #bytes = 0;
  #strings = 0;

  constructor(clock: Clock, listener: CacheListener) {
    this.#clock = clock;
    this.#listener = listener;
  }

  all(): Iterable<Entry> {
    return this.#entries.values();
  }

  get(question: Question): Entry[] {
    return this.#byKey.get(keyOf(question));
  }

  /** The PTR or SRV records that point to a name. */
  pointingTo(type: 'PTR' | 'SRV', name: string): Entry[] {
    return this.#byTarget.get(`${type} ${fold(name)}`);
  }

  put(record: DnsRecord, origin: string): void {
    const now = this.#clock.now();
    const key = keyOf(record);
    const data = idOf(record);
    const id = `${origin}\n${data}`;
    const known = this.#entries.get(id);
    const restored = origin === FROM_FILE ? undefined : this.#entries.get(`${FROM_FILE}\n${data}`);
    if (record.ttl === 0) {
      for (const entry of [known, restored]) if (entry) end(entry, 'goodbye', now);
      return;
    }
    // Unlinked first, so that the new entry goes to the end of every list.
    for (const entry of [known, restored]) if (entry) this.#unlink(entry);
    if (record.type !== 'PTR') this.#displace(key, record, origin, now);
    const life = Math.min(record.ttl, MAX_TTL) * 1000;
    const entry: Entry = {
      id,
      key,
      record,
      origin,
      size: sizeOf(record),
      heardAt: now,
      expiresAt: now + life,
      ending: undefined,
      refreshAt: now + life * (0.8 + Math.random() * 0.02),
    };
    while (!this.#hasRoomFor(entry)) this.#evict();
    this.#entries.set(id, entry);
    this.#bytes += entry.size;
    this.#strings += stringsIn(record);
    this.#byKey.add(key, entry);
    const target = targetOf(record);
    if (target) this.#byTarget.add(target, entry);
    this.#listener.changed(entry, false);
  }

  /** Gives what came on an interface a few seconds to be heard again. */
  doubt(origin: string): void {
    const now = this.#clock.now();
    for (const entry of this.#entries.values()) {
      if (entry.origin !== origin || entry.ending) continue;
      entry.ending = 'doubted';
      entry.expiresAt = Math.min(entry.expiresAt, now + DOUBT_MS);
      entry.refreshAt = now + GRACE_MS;
    }
  }

  /** Removes the entries that pass a test. */
  remove(test: (entry: Entry) => boolean): void {
    for (const entry of this.#entries.values()) if (test(entry)) this.delete(entry);
  }

  delete(entry: Entry): void {
    this.#unlink(entry);
    this.#listener.changed(entry, true);
  }

  #displace(key: string, { flush }: DnsRecord, origin: string, now: number): void {
    const others = this.#byKey.get(key);
    for (const entry of flush ? others : []) {
      const isOld = entry.origin === origin ? now - entry.heardAt > GRACE_MS : entry.origin === FROM_FILE;
      if (isOld && entry.ending !== 'goodbye') end(entry, 'replaced', now);
    }
    if (others[0] && others.length >= MAX_ADDRESSES) this.delete(others[0]);
  }

  #hasRoomFor({ size, record }: Entry): boolean {
    return (
      this.#entries.size < MAX_RECORDS &&
      this.#bytes + size <= MAX_BYTES &&
      this.#strings + stringsIn(record) <= MAX_STRINGS
    );
  }

  // A batch at a time, so that a flood does not cost a search for each record.
  #evict(): void {
    const spare: Entry[] = [];
    for (const entry of this.#entries.values()) {
      if (!this.#listener.isWanted(entry) && spare.push(entry) === EVICTION_BATCH) break;
    }
    const victims = spare.length > 0 ? spare : [...this.#entries.values()].slice(0, EVICTION_BATCH);
    for (const entry of victims) this.delete(entry);
    this.#listener.overflowed();
  }

  #unlink(entry: Entry): void {
    if (!this.#entries.delete(entry.id)) return;
    this.#bytes -= entry.size;
    this.#strings -= stringsIn(entry.record);
    this.#byKey.delete(entry.key, entry);
    const target = targetOf(entry.record);
    if (target) this.#byTarget.delete(target, entry);
  }
}

function stringsIn(record: DnsRecord): number {
  return record.type === 'TXT' ? record.data.length : 0;
}

function end(entry: Entry, why: Entry['ending'], now: number): void {
  entry.ending = why;
  entry.refreshAt = Infinity;
  entry.expiresAt = Math.min(entry.expiresAt, now + GRACE_MS);
}
