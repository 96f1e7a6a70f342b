import type { Cancel } from './abort.js';
import { badValue } from './checks.js';
import { Clock } from './clock.js';
import { parseDelay, type Duration } from './duration.js';
import { GopiError } from './errors.js';
import { Heap, type HeapItem } from './heap.js';

interface Alarm extends HeapItem {
  readonly deadline: number;
  readonly order: number;
  readonly callback: () => void;
}

const settlePromises = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves only when told to, so that a test of hours takes milliseconds. It starts at 0. */
export class VirtualClock extends Clock {
  readonly #alarms = new Heap<Alarm>((a, b) => (a.deadline - b.deadline || a.order - b.order) < 0);
  #alarmsMade = 0;
  #now = 0;
  #dateAtZero: number;
  #advancing = false;

  /** `date` is the wall time at the start: midnight UTC on 1 January 2000 by default. */
  constructor({ date }: { readonly date?: Date } = {}) {
    super();
    this.#dateAtZero = date?.getTime() ?? Date.UTC(2000, 0, 1);
  }

  /** How many timers are waiting. */
  get pending(): number {
    return this.#alarms.size;
  }

  override now(): number {
    return this.#now;
  }

  override date(): Date {
    return new Date(this.#dateAtZero + this.#now);
  }

  override at(deadline: number, callback: () => void): Cancel {
    const alarm = { deadline: Math.max(deadline, this.#now), order: this.#alarmsMade++, callback, heapIndex: -1 };
    this.#alarms.add(alarm);
    return () => this.#alarms.remove(alarm);
  }

  /** Steps the wall clock, as NTP does after a boot. Monotonic time stays. */
  setDate(date: Date): void {
    this.#dateAtZero = date.getTime() - this.#now;
  }

  /** Moves time forward, firing each timer at its own moment and letting promises settle between them. */
  async advance(duration: Duration): Promise<void> {
    const end = this.#now + parseDelay(duration, 'The time to advance');
    if (end === Infinity) throw badValue('The time to advance', duration, 'a finite duration');
    if (this.#advancing) throw new GopiError('OutOfOrder', 'The clock is already advancing. Await that call first.');
    this.#advancing = true;
    try {
      await settlePromises();
      for (let alarm = this.#alarms.first; alarm && alarm.deadline <= end; alarm = this.#alarms.first) {
        this.#alarms.remove(alarm);
        this.#now = Math.max(this.#now, alarm.deadline);
        alarm.callback();
        await settlePromises();
      }
      this.#now = Math.max(this.#now, end);
    } finally {
      this.#advancing = false;
    }
  }

  /** Moves time forward and fires nothing, as when the event loop is blocked. The next `advance` fires what is late. */
  stall(duration: Duration): void {
    this.#now += parseDelay(duration, 'The time to stall');
  }
}
