/** An output this soon after an input is taken for the answer to it, and says nothing about the app's timers. */
const REACTION_MS = 5;
/** Timestamps keep their recorded distances until the timeline has moved this far. */
const STAMP_SLACK_MS = 50;

/**
 * Maps the recording's times to the clock's. A loop that sleeps runs late on a real board and on time on a virtual
 * clock, so the timeline follows the app: what comes next is as far from the app's last output as it was then.
 */
export class Timeline {
  #offset: number;
  #stampOffset: number;
  #lastInputAt = -Infinity;
  /** Each pin and chip can be driven by a loop with a drift of its own. */
  readonly #channelOffsets = new Map<string, number>();

  constructor(now: number) {
    this.#offset = this.#stampOffset = now;
  }

  /** When something that was recorded at `t` is due. */
  due(t: number): number {
    return t + this.#offset;
  }

  /** The `timestamp` of an input. Apps measure pulses by these, so small moves of the timeline must not show in them. */
  stamp(t: number): number {
    return t + this.#stampOffset;
  }

  /** The earliest and the latest time at which an output is exactly on time. */
  window(t: number, channel: string): [from: number, to: number] {
    const own = this.#channelOffsets.get(channel) ?? this.#offset;
    return [t + Math.min(own, this.#offset), t + Math.max(own, this.#offset)];
  }

  inputPlayed(now: number): void {
    this.#lastInputAt = now;
  }

  isReaction(now: number): boolean {
    return now - this.#lastInputAt <= REACTION_MS;
  }

  /** Notes that the app has now done what was recorded at `t`. */
  reached(t: number, now: number, channel?: string): void {
    if (channel !== undefined) this.#channelOffsets.set(channel, now - t);
    if (this.isReaction(now)) return;
    this.#offset = now - t;
    if (Math.abs(this.#offset - this.#stampOffset) > STAMP_SLACK_MS) this.#stampOffset = this.#offset;
  }

  /** Makes `t` the present, for timestamps and every channel too. */
  restart(t: number, now: number): void {
    this.#offset = this.#stampOffset = now - t;
    this.#channelOffsets.clear();
  }
}
