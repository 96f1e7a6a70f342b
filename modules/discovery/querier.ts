import type { Cancel, Clock } from '../../src/index.js';
import type { Link } from './backend.js';
import type { Cache, Entry } from './cache.js';
import { MAX_TTL } from './checks.js';
import { fold, type Domain } from './names.js';
import { queries } from './packets.js';
import { idOf, keyOf, type DnsRecord, type Message, type Question } from './records.js';

const FIRST_GAP_MS = 1000;
const LONGEST_GAP_MS = 3_600_000;
const REFRESH_STEP = 0.05;
/** For 700 ms, Avahi withholds an answer from the address that listed it as known. */
const WITHHELD_MS = 750;

/** What somebody wants to know. With no `service`, it is the list of types, and with `deep` their instances too. */
export interface Interest {
  readonly service?: string | undefined;
  readonly subtype?: string;
  readonly deep?: boolean;
}

interface Asking {
  readonly question: Question;
  due: number;
  gap: number;
  askedAt: number;
}

/** Asks for what is wanted and missing, and refreshes what is wanted and known (RFC 6762, section 5.2). */
export class Querier {
  readonly #clock: Clock;
  readonly #cache: Cache;
  readonly #domain: Domain;
  readonly #send: (link: Link, message: Message) => void;
  readonly #links = new Set<Link>();
  readonly #interests = new Set<Interest>();
  #asking = new Map<string, Asking>();
  #wanted = new Set<string>();

  constructor(clock: Clock, cache: Cache, domain: Domain, send: (link: Link, message: Message) => void) {
    this.#clock = clock;
    this.#cache = cache;
    this.#domain = domain;
    this.#send = send;
  }

  add(interest: Interest): Cancel {
    this.#interests.add(interest);
    const { service } = interest;
    this.#hurry(
      ({ name }) => service === undefined || [service, undefined].includes(this.#domain.parse(name)?.service),
    );
    return () => void this.#interests.delete(interest);
  }

  linkUp(link: Link): void {
    this.#links.add(link);
    this.#hurry(() => true);
  }

  /** Returns whether its interface has another link. */
  linkDown(link: Link): boolean {
    this.#links.delete(link);
    return [...this.#links].some(({ name }) => name === link.name);
  }

  /** Steps out of line with another program on this machine, whose known answers would be taken for ours each time. */
  overhearLocal(knownAnswers: readonly DnsRecord[]): void {
    for (const known of knownAnswers) {
      const asking = this.#asking.get(keyOf(known));
      const earliest = this.#clock.now() + WITHHELD_MS;
      if (!asking || asking.due >= earliest) continue;
      const id = idOf(known);
      if (!this.#cache.get(known).some(({ record }) => idOf(record) === id)) asking.due = earliest;
    }
  }

  isWanted(entry: Entry): boolean {
    return this.#wanted.has(entry.key);
  }

  /** Sends the questions that are due, and returns when it next has work or a record expires. */
  run(): number {
    const now = this.#clock.now();
    this.#plan(now);
    const due = new Map<string, Question>();
    let next = Infinity;
    for (const [key, asking] of this.#links.size > 0 ? this.#asking : []) {
      if (asking.due <= now) {
        due.set(key, asking.question);
        asking.askedAt = now;
        asking.due = now + asking.gap;
        asking.gap = Math.min(asking.gap * 2, LONGEST_GAP_MS);
      }
      next = Math.min(next, asking.due);
    }
    for (const entry of this.#cache.all()) {
      next = Math.min(next, entry.expiresAt);
      if (!this.isWanted(entry)) continue;
      const { name, type, ttl } = entry.record;
      if (entry.refreshAt <= now) {
        due.set(entry.key, { name, type });
        entry.refreshAt = now + Math.min(ttl, MAX_TTL) * 1000 * REFRESH_STEP;
      }
      next = Math.min(next, entry.refreshAt);
    }
    for (const link of this.#links) {
      for (const message of queries([...due.values()], (question) => this.#known(question, link, now)))
        this.#send(link, message);
    }
    return next;
  }

  #hurry(test: (question: Question) => boolean): void {
    for (const asking of this.#asking.values()) {
      if (!test(asking.question)) continue;
      asking.gap = FIRST_GAP_MS;
      asking.due = Math.min(asking.due, Math.max(soon(this.#clock.now()), asking.askedAt + FIRST_GAP_MS));
    }
  }

  /** Follows each interest through the cache, from type to instance to host. */
  #plan(now: number): void {
    const asking = new Map<string, Asking>();
    const wanted = new Set<string>();
    const due = soon(now);
    const want = (name: string, types: readonly Question['type'][], isEndless = false): DnsRecord[] => {
      const questions = types.map((type) => ({ name, type }));
      if (questions.every((question) => wanted.has(keyOf(question)))) return [];
      const found = questions.flatMap((question) => this.#cache.get(question));
      for (const question of questions) {
        const key = keyOf(question);
        wanted.add(key);
        if (!isEndless && found.length > 0) continue;
        asking.set(key, this.#asking.get(key) ?? { question, due, gap: FIRST_GAP_MS, askedAt: -Infinity });
      }
      return found.map(({ record }) => record);
    };
    const targets = (records: DnsRecord[]): string[] =>
      records.flatMap((record) =>
        record.type === 'SRV' ? record.data.target : record.type === 'PTR' ? record.data : [],
      );
    const wantInstances = (type: string): void => {
      for (const instance of targets(want(type, ['PTR'], true))) {
        want(instance, ['TXT']);
        for (const host of targets(want(instance, ['SRV']))) if (this.#domain.includes(host)) want(host, ['A', 'AAAA']);
      }
    };
    const types = { name: this.#domain.types, type: 'PTR' } as const;
    for (const { service, subtype, deep } of this.#interests) {
      if (service !== undefined) wantInstances(this.#domain.type(service, subtype));
      else want(types.name, ['PTR'], true);
      if (deep)
        for (const type of targets(this.#cache.get(types).map(({ record }) => record))) wantInstances(fold(type));
    }
    this.#asking = asking;
    this.#wanted = wanted;
  }

  /** The answers that need not be sent again (section 7.1). */
  #known(question: Question, link: Link, now: number): DnsRecord[] {
    return this.#cache.get(question).flatMap(({ record, origin, heardAt, expiresAt, ending }) => {
      if (origin !== link.name || ending || expiresAt - now <= now - heardAt) return [];
      return { ...record, flush: false, ttl: Math.floor((expiresAt - now) / 1000) };
    });
  }
}

/** Machines that start together should not ask together. */
function soon(now: number): number {
  return now + 20 + Math.random() * 100;
}
