import { simulation } from '../../../src/index.js';
import type { Gpio, GpioSimulator, PinActivity } from '../../gpio/index.js';
import { timeOf, type Entry } from '../format/entries.js';
import { Grouped } from './grouped.js';

/** What the app learned of a pin's level. */
export type Sensed = Entry<'gpio.input' | 'gpio.read' | 'gpio.edge'>;

/** Whether an entry is this class's to play. */
export const isSensed = (entry: Entry): entry is Sensed =>
  entry.type === 'gpio.input' || entry.type === 'gpio.read' || entry.type === 'gpio.edge';

/** What the recorded hardware needs to know of the replay, and tells it. */
export interface Progress {
  /** Whether the recording has no more to say. */
  isOver(): boolean;
  /** The app has claimed or read a pin, as in this entry. */
  reached(entry: Sensed): void;
  /** The app has read a pin and found nothing new, as it did at about `t`. */
  polled(pin: number, t: number): void;
}

/** So many reads after the end of a recording are a loop that waits for a change which was cut off. */
const SPIN_READS = 10_000;

/**
 * Plays the levels of inputs. A polled level is put on its wire after as many reads as came before it in the
 * recording, since a loop that reads a pin may never let a timer run.
 */
export class PinPlayer {
  readonly #waiting = new Grouped<number, Sensed>();
  /** The reads of each pin since its last entry. */
  readonly #reads = new Map<number, number>();
  /** Each pin's debounce in the recording, and in this app. */
  readonly #debounces = { recorded: new Map<number, number>(), present: new Map<number, number>() };
  readonly #lastTimes = new Map<number, number>();
  readonly #progress: Progress;
  #simulator: GpioSimulator | undefined;
  #lineCount = 0;

  constructor(entries: readonly Entry[], progress: Progress) {
    for (const entry of entries) if (isSensed(entry)) this.#waiting.add(entry.pin, entry);
    this.#progress = progress;
  }

  attach(gpio: Gpio, signal: AbortSignal): void {
    this.#simulator = gpio[simulation];
    this.#lineCount = gpio.pins.length;
    gpio.activity.listen((event) => this.#hear(event), { signal });
    for (const pin of this.#waiting.keys()) this.#prepare(pin);
  }

  /** Plays a pin's next entry, whose time has come. */
  play(entry: Sensed, timestamp: number): void {
    const { pin } = entry;
    // It was a bounce, and has been played with the edge before it.
    if (this.#waiting.first(pin) !== entry) return;
    this.#pass(entry);
    if (entry.type === 'gpio.edge') this.#playEdge(entry, timestamp);
    else if (entry.type === 'gpio.read') {
      this.#simulator?.preset(pin, entry.level);
      // The read that finds it is still to come.
      this.#reads.set(pin, -1);
    }
    this.#prepare(pin);
  }

  // A longer debounce must see the bounces at their distances, which waiting for the outputs between them would stretch.
  #playEdge(first: Entry<'gpio.edge'>, firstTimestamp: number): void {
    const { pin } = first;
    const debounced = this.#debounces.recorded.get(pin) ?? 0;
    const extra = (this.#debounces.present.get(pin) ?? 0) - debounced;
    for (let edge = first; ;) {
      this.#simulator?.inject(pin, edge.level, {
        timestamp: firstTimestamp + (timeOf(edge) - timeOf(first)),
        debounced,
        lost: edge.lost,
      });
      const next = this.#waiting.first(pin);
      if (extra <= 0 || next?.type !== 'gpio.edge' || timeOf(next) - timeOf(edge) >= extra) return;
      this.#pass((edge = next));
    }
  }

  #hear(event: PinActivity): void {
    const { type, pin } = event;
    if (type === 'input') this.#debounces.present.set(pin, event.debounce);
    const reads = this.#reads.get(pin) ?? 0;
    const next = this.#waiting.first(pin);
    if (type === 'read' && next?.type === 'gpio.read' && reads >= next.after) this.#reach(next);
    else if (type === 'read') this.#countRead(pin, reads + 1, next);
    else if (type === 'input' && next?.type === 'gpio.input') this.#reach(next);
    // This also runs between an edge and the app's listeners, which may read the pin.
    this.#prepare(pin);
  }

  #countRead(pin: number, reads: number, next: Sensed | undefined): void {
    const last = this.#lastTimes.get(pin);
    this.#reads.set(pin, reads);
    if (next?.type === 'gpio.read' && last !== undefined) {
      this.#progress.polled(pin, last + ((next.t - last) * reads) / (next.after + 1));
    } else if (!next && reads % SPIN_READS === 0 && this.#progress.isOver()) {
      this.#simulator?.preset(pin, this.#simulator.level(pin) === 0);
    }
  }

  #reach(entry: Sensed): void {
    this.#pass(entry);
    this.#progress.reached(entry);
  }

  #pass(entry: Sensed): void {
    this.#waiting.take(entry.pin);
    this.#reads.set(entry.pin, 0);
    this.#lastTimes.set(entry.pin, entry.t);
    if (entry.type === 'gpio.input') this.#debounces.recorded.set(entry.pin, entry.debounce);
  }

  #prepare(pin: number): void {
    const next = this.#waiting.first(pin);
    if (!next || next.type === 'gpio.edge' || next.level === null || pin >= this.#lineCount) return;
    if ((this.#reads.get(pin) ?? 0) >= next.after) this.#simulator?.preset(pin, next.level);
  }
}
