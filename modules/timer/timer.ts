import { GopiError, parseDuration, Publisher, type Clock, type Duration, type Logger } from '../../src/index.js';
import { badValue, checkOptions, EventStream, parseDelay, parsePeriod } from '../../src/internal.js';
import {
  TimerHandle,
  type IntervalOptions,
  type Schedule,
  type TimerEvent,
  type TimerOptions,
  type TimerOwner,
} from './handle.js';

const TIMER_OPTIONS = ['userInfo', 'signal'];

/** Makes timers, and publishes the events of them all. None fires inside the call that makes it. */
export class Timer extends EventStream<TimerEvent> implements Disposable {
  readonly #owner: TimerOwner;
  #closed = false;

  /** @internal */
  constructor(clock: Clock, logger: Logger) {
    const events = new Publisher<TimerEvent>({ name: 'timer', logger });
    super(events);
    this.#owner = { clock, logger, events, active: new Set() };
  }

  /** Fires once, after `delay`. */
  timeout<Info = undefined>(delay: Duration, options: TimerOptions<Info> = {}): TimerHandle<Info> {
    checkOptions('timeout', options, TIMER_OPTIONS);
    const first = this.#owner.clock.now() + parseDelay(delay, "A timeout's delay");
    return this.#start({ first, next: () => undefined }, options);
  }

  /** Fires at whole multiples of `period` from now, so it never drifts. Beats missed in a stall are skipped. */
  interval<Info = undefined>(period: Duration, options: IntervalOptions<Info> = {}): TimerHandle<Info> {
    checkOptions('interval', options, [...TIMER_OPTIONS, 'immediate']);
    const periodMs = parsePeriod(period, "An interval's period");
    const start = this.#owner.clock.now();
    let beat = options.immediate ? 0 : 1;
    const next = (now: number): number => {
      beat = Math.max(beat + 1, Math.floor((now - start) / periodMs) + 1);
      return start + beat * periodMs;
    };
    return this.#start({ first: start + beat * periodMs, next }, options);
  }

  /** Fires at the start, then after gaps that double from `firstGap` up to `maxGap`, until it is cancelled. */
  backoff<Info = undefined>(firstGap: Duration, maxGap: Duration, options: TimerOptions<Info> = {}): TimerHandle<Info> {
    checkOptions('backoff', options, TIMER_OPTIONS);
    let gap = parsePeriod(firstGap, "A backoff's first gap");
    const max = parseDuration(maxGap, "A backoff's longest gap");
    if (max <= gap) throw badValue("A backoff's longest gap", maxGap, 'more than its first gap');
    const next = (now: number): number => {
      const deadline = now + gap;
      gap = Math.min(gap * 2, max);
      return deadline;
    };
    return this.#start({ first: this.#owner.clock.now(), next }, options);
  }

  /** Cancels every timer and ends the subscriptions. */
  close(): void {
    this.#closed = true;
    for (const timer of this.#owner.active) timer.cancel();
    this.#owner.events.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #start<Info>(schedule: Schedule, options: TimerOptions<Info>): TimerHandle<Info> {
    if (this.#closed) throw new GopiError('OutOfOrder', 'The timer module is closed. Make timers before the app ends.');
    return new TimerHandle(this.#owner, schedule, options);
  }
}
