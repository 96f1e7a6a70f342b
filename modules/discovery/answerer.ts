import type { Cancel, Clock } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import { MDNS_PORT, type Peer } from './backend.js';
import { fold } from './names.js';
import { responses } from './packets.js';
import { idOf, keyOf, type DnsRecord, type Message } from './records.js';

const REPEAT_GAP_MS = 1000;
const DEFENCE_GAP_MS = 250;
const LEGACY_TTL = 10;
/** A reply repeats the questions, so many would make it far larger than the query. */
const LEGACY_QUESTIONS = 4;

interface Published {
  readonly id: string;
  readonly record: DnsRecord;
  /** Several services of a type share the record that lists it. */
  owners: number;
  sentAt: number;
  /** When it is to be sent, if it is. */
  due: number;
  /** Who waits for it, if only one does. */
  asker: string | undefined;
}

/** Holds the records that are ours on one link, and decides which to send and when (RFC 6762, sections 6 and 7). */
export class Answerer {
  readonly #clock: Clock;
  readonly #send: (message: Message, to?: Peer) => void;
  readonly #byId = new Map<string, Published>();
  /** By name, and for a PTR also by the name that it points to. */
  readonly #byName = new Map<string, Set<Published>>();
  readonly #pending = new Set<Published>();
  #wakeAt = Infinity;
  #cancel: Cancel = noop;

  constructor(clock: Clock, send: (message: Message, to?: Peer) => void) {
    this.#clock = clock;
    this.#send = send;
  }

  add(records: readonly DnsRecord[]): void {
    for (const record of records) {
      const id = idOf(record);
      const entry = this.#byId.get(id) ?? { id, record, owners: 0, sentAt: -Infinity, due: Infinity, asker: undefined };
      entry.owners++;
      this.#byId.set(id, entry);
      for (const name of namesOf(record)) this.#byName.set(name, (this.#byName.get(name) ?? new Set()).add(entry));
    }
  }

  /** Returns those that nothing else still holds. */
  remove(records: readonly DnsRecord[]): DnsRecord[] {
    return records.filter((record) => {
      const entry = this.#byId.get(idOf(record));
      if (!entry || --entry.owners > 0) return false;
      this.#byId.delete(entry.id);
      this.#pending.delete(entry);
      for (const name of namesOf(record)) {
        const entries = this.#byName.get(name);
        if (entries?.delete(entry) && entries.size === 0) this.#byName.delete(name);
      }
      return true;
    });
  }

  announce(records: readonly DnsRecord[]): void {
    for (const record of records) {
      const entry = this.#byId.get(idOf(record));
      if (entry) this.#queue(entry, 0);
    }
  }

  query({ id, questions, answers, authorities, truncated }: Required<Message>, from: Peer): void {
    const known = new Set(answers.flatMap((record) => this.#knownAs(record) ?? []));
    // These may continue an earlier packet's known answers.
    for (const entry of known) if (entry.asker === from.address) this.#unqueue(entry);
    const found = new Set<Published>();
    for (const { name, type } of new Map(questions.map((question) => [keyOf(question), question])).values()) {
      const key = fold(name);
      for (const entry of this.#byName.get(key) ?? []) {
        const { record } = entry;
        if ((type === 'ANY' || type === record.type) && fold(record.name) === key && !known.has(entry))
          found.add(entry);
      }
    }
    if (from.port !== MDNS_PORT) {
      // A plain DNS resolver, which reads one reply and knows nothing of flushing.
      const plain = (record: DnsRecord): DnsRecord => ({
        ...record,
        flush: false,
        ttl: Math.min(record.ttl, LEGACY_TTL),
      });
      const records = Array.from(found, ({ record }) => plain(record));
      const [reply, more] = responses(records, (record) => this.#related(record).map(plain));
      if (reply && questions.length <= LEGACY_QUESTIONS)
        this.#send({ ...reply, id, questions, truncated: more !== undefined }, from);
      return;
    }
    // Many hosts may answer for a shared record, so each waits for a time of its own.
    const delay = (truncated ? 400 : 20) + Math.random() * 100;
    const gap = authorities.length > 0 ? DEFENCE_GAP_MS : REPEAT_GAP_MS;
    for (const entry of found) this.#queue(entry, entry.record.flush && !truncated ? 0 : delay, gap, from.address);
  }

  /** Takes note of another's copy of a record of ours. It saves us an answer, or would make caches drop ours early. */
  overhear(record: DnsRecord, from: Peer): void {
    const entry = this.#byId.get(idOf(record));
    if (!entry) return;
    if (record.ttl < entry.record.ttl / 2) this.#queue(entry, 0, DEFENCE_GAP_MS);
    else if (!from.isLocal && !record.flush && record.ttl >= entry.record.ttl) this.#unqueue(entry);
  }

  close(): void {
    this.#cancel();
  }

  /** Our record, if the asker's copy has at least half its life left. */
  #knownAs(record: DnsRecord): Published | undefined {
    const entry = this.#byId.get(idOf(record));
    return entry && record.ttl >= entry.record.ttl / 2 ? entry : undefined;
  }

  // An answer that is too soon after the last is put off, not dropped: the asker may have only just started.
  #queue(entry: Published, delay: number, gap = REPEAT_GAP_MS, asker?: string): void {
    entry.asker = entry.due === Infinity || entry.asker === asker ? asker : undefined;
    entry.due = Math.min(entry.due, Math.max(this.#clock.now() + delay, entry.sentAt + gap));
    this.#pending.add(entry);
    this.#wake(entry.due);
  }

  #unqueue(entry: Published): void {
    entry.due = Infinity;
    entry.asker = undefined;
    this.#pending.delete(entry);
  }

  #wake(time: number): void {
    if (time >= this.#wakeAt) return;
    this.#cancel();
    this.#wakeAt = time;
    this.#cancel = this.#clock.at(time, () => this.#flush());
  }

  #flush(): void {
    const now = this.#clock.now();
    this.#wakeAt = Infinity;
    const due = [...this.#pending].filter((entry) => entry.due <= now);
    for (const entry of due) {
      entry.sentAt = now;
      this.#unqueue(entry);
    }
    const records = due.map(({ record }) => record);
    for (const message of responses(records, (record) => this.#related(record))) this.#send(message);
    for (const entry of this.#pending) this.#wake(entry.due);
  }

  /** What the reader of an answer would ask for next (RFC 6763, section 12). */
  #related(answer: DnsRecord): DnsRecord[] {
    const about = (name: string): DnsRecord[] => Array.from(this.#byName.get(fold(name)) ?? [], ({ record }) => record);
    if (answer.type === 'TXT') return [];
    if (answer.type === 'SRV') return about(answer.data.target);
    if (answer.type !== 'PTR') return about(answer.name);
    const records = about(answer.data);
    const location = records.find(({ type }) => type === 'SRV');
    return location ? [...records, ...this.#related(location)] : [];
  }
}

function namesOf(record: DnsRecord): string[] {
  return record.type === 'PTR' ? [fold(record.name), fold(record.data)] : [fold(record.name)];
}
