import type { Clock } from '../../../src/index.js';
import type { Pacer } from '../../../src/internal.js';

/** What happens this soon after a timer or an input is taken for its effect. */
const PROMPT_MS = 5;
/** Timestamps keep their recorded distances until the timeline has moved this far. */
const STAMP_SLACK_MS = 50;
/** Under 1, since a loop that corrects its own lateness would otherwise swing for ever. */
const GAIN = 0.75;
/** The most that is added to a wait between two reads, whose recorded times are only a guess. */
const MAX_POLL_LAG_MS = 5;

/**
 * Maps the recording's times to the clock's. A loop that sleeps runs late on a real board and on time on a virtual
 * clock, and each loop by another amount. So when an output is a little off, the wait that follows it makes up for
 * that, and all loops stay on one timeline. The timeline itself moves only for outputs that no wait paces.
 */
export class Timeline implements Pacer {
  readonly #clock: Clock;
  readonly #tolerance: number;
  #offset: number;
  #stampOffset: number;
  #prompt = { kind: 'timer', at: -Infinity };
  #lag = { ms: 0, at: -Infinity };
  readonly #channelOffsets = new Map<string, number>();
  readonly #lastPolls = new Map<number, number>();

  constructor(clock: Clock, tolerance: number) {
    this.#clock = clock;
    this.#tolerance = tolerance;
    this.#offset = this.#stampOffset = clock.now();
  }

  /** What the app is answering now, if anything. */
  get prompt(): string | undefined {
    return this.#clock.now() - this.#prompt.at <= PROMPT_MS ? this.#prompt.kind : undefined;
  }

  /** When something that was recorded at `t` is due. */
  due(t: number): number {
    return t + this.#offset;
  }

  /** The `timestamp` of an input. Apps measure pulses by these, so small moves of the timeline must not show in them. */
  stamp(t: number): number {
    return t + this.#stampOffset;
  }

  /** The earliest and the latest time at which an output is exactly on time: by the timeline, or by the one before it. */
  window(t: number, channel: string): [from: number, to: number] {
    const own = this.#channelOffsets.get(channel) ?? this.#offset;
    return [t + Math.min(own, this.#offset), t + Math.max(own, this.#offset)];
  }

  timerFired(): void {
    this.#prompted('timer');
  }

  inputPlayed(): void {
    this.#prompted('input');
  }

  // A time limit is a wait too, and must not shrink to nothing.
  stretch(delay: number): number {
    return this.#clock.now() - this.#lag.at <= PROMPT_MS ? Math.max(delay / 2, delay + this.#lag.ms) : delay;
  }

  /** Notes that the app has now done what was recorded at `t`. `leads` lets it move the timeline even if a wait paces it. */
  reached(t: number, leads: boolean, channel?: string): void {
    const now = this.#clock.now();
    const error = this.due(t) - now;
    if (channel !== undefined) this.#channelOffsets.set(channel, now - t);
    if (this.prompt && Math.abs(error) <= this.#tolerance) this.#lag = { ms: GAIN * error, at: now };
    else if (!this.prompt || leads) this.#offset = now - t;
    if (Math.abs(this.#offset - this.#stampOffset) > STAMP_SLACK_MS) this.#stampOffset = this.#offset;
  }

  /** Holds back a loop that only reads, once it is over a round ahead of where it was at `t`. */
  polled(pin: number, t: number): void {
    if (this.prompt !== 'timer' || this.#lastPolls.get(pin) === this.#prompt.at) return;
    const now = this.#clock.now();
    const lead = this.due(t) - now - (this.#prompt.at - (this.#lastPolls.get(pin) ?? -Infinity));
    this.#lastPolls.set(pin, this.#prompt.at);
    if (lead > 0 && this.#lag.at < this.#prompt.at) this.#lag = { ms: Math.min(lead, MAX_POLL_LAG_MS), at: now };
  }

  /** Makes `t` the present, for timestamps and every channel too. */
  restart(t: number): void {
    this.#offset = this.#stampOffset = this.#clock.now() - t;
    this.#channelOffsets.clear();
  }

  #prompted(kind: string): void {
    this.#prompt = { kind, at: this.#clock.now() };
    this.#lag = { ms: 0, at: -Infinity };
  }
}
