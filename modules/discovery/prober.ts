import type { Cancel, Clock } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import { Answerer } from './answerer.js';
import type { Link, Peer } from './backend.js';
import { HostClaim, type Claim } from './claims.js';
import { fold } from './names.js';
import { responses } from './packets.js';
import { compareClaims, type DnsRecord, type Message } from './records.js';

const PROBES = 3;
const PROBE_GAP_MS = 250;
const ANNOUNCEMENT_GAPS_MS = [1000, 2000];
const LOST_TIE_WAIT_MS = 1000;

/** What a prober needs of the responder, which sees all the links. */
export interface Arbiter {
  /** Whether a record under a claim's name is somebody else's. */
  isRival(claim: Claim, record: DnsRecord, from: Peer): boolean;
  /** Counts a clash, and returns how long to wait before probing again. */
  clashed(): number;
  lost(claim: Claim, link: Link): void;
  won(claim: Claim): void;
}

interface Progress {
  readonly claim: Claim;
  readonly name: string;
  probesSent: number;
  isLive: boolean;
  /** What others may have in their caches. */
  announced: DnsRecord[];
  cancel: Cancel;
}

/** Probes for, announces and defends names on one link (RFC 6762, sections 8 and 9). */
export class Prober {
  readonly #link: Link;
  readonly #clock: Clock;
  readonly #send: (message: Message) => void;
  readonly #arbiter: Arbiter;
  readonly #answerer: Answerer;
  readonly #claims = new Map<Claim, Progress>();

  constructor(link: Link, clock: Clock, send: (message: Message, to?: Peer) => void, arbiter: Arbiter) {
    this.#link = link;
    this.#clock = clock;
    this.#send = send;
    this.#arbiter = arbiter;
    this.#answerer = new Answerer(clock, send);
  }

  isLive(claim: Claim): boolean {
    return this.#claims.get(claim)?.isLive === true;
  }

  add(claim: Claim, delay = Math.random() * PROBE_GAP_MS): void {
    const progress = { claim, name: fold(claim.name), probesSent: 0, isLive: false, announced: [], cancel: noop };
    this.#claims.set(claim, progress);
    this.#restart(progress, delay);
  }

  remove(claim: Claim, sayGoodbye: boolean): void {
    const progress = this.#claims.get(claim);
    if (!progress) return;
    this.#claims.delete(claim);
    progress.cancel();
    const gone = progress.isLive ? this.#answerer.remove(progress.announced) : progress.announced;
    if (sayGoodbye) for (const message of responses(gone.map((record) => ({ ...record, ttl: 0 })))) this.#send(message);
  }

  /** Announces new data under a name that is already ours. */
  update(claim: Claim): void {
    const progress = this.#claims.get(claim);
    if (progress?.isLive) this.#publish(progress);
  }

  /** Starts an unfinished probe again, because its data has changed. */
  reprobe(claim: Claim, delay: number): void {
    const progress = this.#claims.get(claim);
    if (progress && !progress.isLive) this.#restart(progress, delay);
  }

  query(message: Required<Message>, from: Peer): void {
    for (const [progress, theirs] of this.#concerned(message.authorities)) {
      const { claim } = progress;
      if (progress.isLive || !theirs.some((record) => this.#arbiter.isRival(claim, record, from))) continue;
      if (compareClaims(claim.unique(this.#link), theirs) < 0) this.#restart(progress, LOST_TIE_WAIT_MS);
    }
    this.#answerer.query(message, from);
  }

  response(records: readonly DnsRecord[], from: Peer): void {
    for (const record of records) this.#answerer.overhear(record, from);
    for (const [progress, theirs] of this.#concerned(records)) {
      const { claim } = progress;
      if (!theirs.some((record) => record.ttl > 0 && this.#arbiter.isRival(claim, record, from))) continue;
      // Only an answer to a probe takes a name away. Anything else may be stale.
      if (progress.isLive) this.#restart(progress, this.#arbiter.clashed());
      else if (progress.probesSent > 0) this.#arbiter.lost(claim, this.#link);
    }
  }

  close(): void {
    for (const { cancel } of this.#claims.values()) cancel();
    this.#answerer.close();
  }

  /** Pairs claims with the records that bear their names. */
  #concerned(records: readonly DnsRecord[]): [Progress, DnsRecord[]][] {
    if (this.#claims.size === 0) return [];
    const byName = new Map<string, DnsRecord[]>();
    for (const record of records) {
      const name = fold(record.name);
      if (!byName.get(name)?.push(record)) byName.set(name, [record]);
    }
    return [...this.#claims.values()].flatMap((progress) => {
      const theirs = byName.get(progress.name);
      return theirs ? [[progress, theirs] as [Progress, DnsRecord[]]] : [];
    });
  }

  #restart(progress: Progress, delay: number): void {
    if (progress.isLive) this.#answerer.remove(progress.announced);
    progress.isLive = false;
    progress.probesSent = 0;
    this.#next(progress, delay, () => this.#probe(progress));
  }

  #next(progress: Progress, delay: number, step: () => void): void {
    progress.cancel();
    progress.cancel = this.#clock.after(delay, step);
  }

  #probe(progress: Progress): void {
    const { claim } = progress;
    if (progress.probesSent < PROBES) {
      progress.probesSent++;
      const authorities = claim.unique(this.#link).map((record) => ({ ...record, flush: false }));
      // It does not ask for a unicast reply, which on a shared port could go to another program (section 15.1).
      this.#send({ type: 'query', questions: [{ name: claim.name, type: 'ANY' }], authorities });
    } else if (claim instanceof HostClaim || !claim.host || this.isLive(claim.host)) {
      this.#publish(progress);
      this.#arbiter.won(claim);
      return;
    }
    this.#next(progress, PROBE_GAP_MS, () => this.#probe(progress));
  }

  #publish(progress: Progress): void {
    const records = progress.claim.records(this.#link);
    this.#answerer.add(records);
    if (progress.isLive) this.#answerer.remove(progress.announced);
    progress.isLive = true;
    progress.announced = records;
    const announce = (count: number): void => {
      this.#answerer.announce(records);
      const gap = ANNOUNCEMENT_GAPS_MS[count];
      if (gap !== undefined) this.#next(progress, gap, () => announce(count + 1));
    };
    announce(0);
  }
}
