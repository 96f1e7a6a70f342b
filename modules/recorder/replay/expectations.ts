import { isOutput, type Entry, type OutputType } from '../format/entries.js';
import { Grouped } from './grouped.js';
import { channelOf, isOnBus, isRead, isSame, signatureOf, type Output } from './outputs.js';

/** An output in the recording. */
export type Expected = Entry<OutputType>;

/** Reads of one chip that are this close can change places, as those of two tasks do. */
const SWAP = { ms: 50, places: 16 };

/** The outputs that the app has yet to make on each pin and chip: before it stops, and as it closes. */
export class Expectations {
  readonly #running = new Grouped<string, Expected>();
  readonly #closing = new Grouped<string, Expected>();
  readonly #habits = new Set<string>();
  readonly #abandoned = new Set<string>();

  constructor(entries: readonly Entry[]) {
    let hasStopped = false;
    for (const entry of entries) {
      hasStopped ||= entry.type === 'stop';
      if (!isOutput(entry) || (hasStopped && this.isHabit(entry))) continue;
      (hasStopped ? this.#closing : this.#running).add(channelOf(entry), entry);
      if (!hasStopped && isOnBus(entry)) this.#habits.add(signatureOf(entry));
    }
  }

  /** Whether it is a transaction that the running app makes. A stop can fall before or after one that is under way. */
  isHabit(output: Output): boolean {
    return isOnBus(output) && this.#habits.has(signatureOf(output));
  }

  /** Whether the app has made some of a channel's outputs. */
  hasBegun(channel: string): boolean {
    return this.#running.hasBegun(channel);
  }

  /** Stops comparing a channel. */
  abandon(channel: string): void {
    this.#abandoned.add(channel);
  }

  isAbandoned(channel: string): boolean {
    return this.#abandoned.has(channel);
  }

  /** Removes the output from before the stop that `actual` should be. */
  takeRunning(actual: Output): Expected | undefined {
    const channel = channelOf(actual);
    const latest = (this.#running.first(channel)?.t ?? 0) + SWAP.ms;
    for (let skipped = 0; skipped < SWAP.places && isRead(actual); skipped++) {
      const candidate = this.#running.first(channel, skipped);
      if (!candidate || candidate.t > latest || !isRead(candidate)) break;
      if (isSame(candidate, actual)) return this.#running.take(channel, skipped);
    }
    return this.#running.take(channel);
  }

  takeClosing(channel: string): Expected | undefined {
    return this.#closing.take(channel);
  }

  /** The earliest output that is left, of those from before the stop or of all. */
  firstLeft(withClosing: boolean): Expected | undefined {
    const firsts = (withClosing ? [this.#running, this.#closing] : [this.#running]).flatMap((queues) =>
      [...queues.keys()].flatMap((channel) => (this.isAbandoned(channel) ? [] : (queues.first(channel) ?? []))),
    );
    return firsts.sort((a, b) => a.line - b.line)[0];
  }
}
