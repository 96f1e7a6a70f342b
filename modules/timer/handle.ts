import { Publisher, type AbortOptions, type Cancel, type Clock, type Logger } from '../../src/index.js';
import { EventStream, noop, onAbort } from '../../src/internal.js';

/** One firing of a timer. */
export interface TimerEvent<Info = unknown> {
  readonly type: 'timer';
  /** When it fired, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
  /** How many times this timer has fired, from 1. */
  readonly counter: number;
  readonly userInfo: Info;
  /** Stops the timer that fired. */
  readonly cancel: () => void;
}

/** Options of every timer. The signal cancels it. */
export interface TimerOptions<Info = unknown> extends AbortOptions {
  /** Any value, which each event carries. */
  readonly userInfo?: Info;
}

/** Options of an interval. */
export interface IntervalOptions<Info = unknown> extends TimerOptions<Info> {
  /** Also fire at the start. */
  readonly immediate?: boolean;
}

/** When a timer fires. @internal */
export interface Schedule {
  readonly first: number;
  /** Called at each firing. Returns the next deadline, or nothing at the end. */
  next(now: number): number | undefined;
}

/** What a timer needs of its driver. @internal */
export interface TimerOwner {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly events: Publisher<TimerEvent>;
  readonly active: Set<{ cancel(): void }>;
}

/** One timer. Subscribing here gives its events alone, and ends when it does. */
export class TimerHandle<Info = unknown> extends EventStream<TimerEvent<Info>> implements Disposable {
  readonly #owner: TimerOwner;
  readonly #schedule: Schedule;
  readonly #events: Publisher<TimerEvent<Info>>;
  readonly #userInfo: Info;
  #disarm: Cancel = noop;
  #stopListening: Cancel = noop;
  #counter = 0;

  /** @internal */
  constructor(owner: TimerOwner, schedule: Schedule, { userInfo, signal }: TimerOptions<Info>) {
    const events = new Publisher<TimerEvent<Info>>({ name: 'timer', logger: owner.logger });
    super(events);
    this.#events = events;
    this.#owner = owner;
    this.#schedule = schedule;
    this.#userInfo = userInfo as Info;
    owner.active.add(this);
    this.#arm(schedule.first);
    this.#stopListening = onAbort(signal, this.cancel);
  }

  /** How many times it has fired. */
  get counter(): number {
    return this.#counter;
  }

  /** False once it is cancelled or over. */
  get active(): boolean {
    return this.#owner.active.has(this);
  }

  /** Stops the timer. Events that a subscriber has queued can still be read. */
  readonly cancel = (): void => {
    this.#disarm();
    this.#stopListening();
    this.#owner.active.delete(this);
    // Later, so that a listener which cancels does not take the event from the others.
    queueMicrotask(() => this.#events.close());
  };

  /** The same as `cancel`. */
  close(): void {
    this.cancel();
  }

  [Symbol.dispose](): void {
    this.cancel();
  }

  #arm(deadline: number): void {
    this.#disarm = this.#owner.clock.at(deadline, () => this.#fire());
  }

  #fire(): void {
    const timestamp = this.#owner.clock.now();
    // Armed before the event goes out, so that a cancel from a listener finds something to stop.
    const next = this.#schedule.next(timestamp);
    if (next === undefined) this.cancel();
    else this.#arm(next);
    const counter = ++this.#counter;
    const event = { type: 'timer', timestamp, counter, userInfo: this.#userInfo, cancel: this.cancel } as const;
    this.#events.emit(event);
    this.#owner.events.emit(event);
  }
}
