import type { Cancel, Clock } from '../../src/index.js';
import { noop } from '../../src/internal.js';
import type { EdgeSink, LineConfig } from './backend.js';
import type { Level } from './types.js';

/** Debounces, filters and numbers one wire's changes as the kernel does, for back ends that report only levels. */
export class EdgeDetector {
  /** The wire's level as last reported, which lags while debouncing. */
  settled: Level = 0;
  readonly #pin: number;
  readonly #clock: Clock;
  readonly #report: EdgeSink['edge'];
  #config: LineConfig | undefined;
  #cancelDebounce: Cancel = noop;
  /** An injected edge that is being debounced. */
  #pending: { readonly deadline: number; readonly finish: () => void } | undefined;
  #sequence = 0;

  constructor(pin: number, clock: Clock, report: EdgeSink['edge']) {
    this.#pin = pin;
    this.#clock = clock;
    this.#report = report;
  }

  start(config: LineConfig, wireLevel: Level): void {
    this.#config = config;
    this.settled = wireLevel;
  }

  stop(): void {
    this.#cancel();
    this.#config = undefined;
  }

  /** Takes the wire's new level. `afterDebounce` is called once a wait has ended. */
  sense(wireLevel: Level, timestamp: number, afterDebounce = noop): void {
    this.#cancel();
    const debounceMs = this.#config?.debounceMs;
    if (!debounceMs) {
      this.#settle(wireLevel, timestamp);
      return;
    }
    this.#cancelDebounce = this.#clock.after(debounceMs, () => {
      this.#settle(wireLevel, this.#clock.now());
      afterDebounce();
    });
  }

  /** Takes a level that is no edge. */
  assume(wireLevel: Level): void {
    if (!this.#pending) this.settled = wireLevel;
  }

  /** Takes an edge that was detected elsewhere, and debounces it only for what `debouncedMs` lacks. */
  inject(wireLevel: Level, timestamp: number, debouncedMs: number, lost: number, afterDebounce: () => void): void {
    if (this.#pending && this.#pending.deadline <= timestamp) this.#pending.finish();
    // The edge before it may have been lost, or of the kind that was not watched.
    this.assume((wireLevel ^ 1) as Level);
    this.#cancel();
    this.#sequence += lost;
    const deadline = timestamp + Math.max(0, (this.#config?.debounceMs ?? 0) - debouncedMs);
    const finish = (): void => {
      this.#cancel();
      this.#settle(wireLevel, deadline);
    };
    if (deadline === timestamp) {
      finish();
      return;
    }
    this.#pending = { deadline, finish };
    this.#cancelDebounce = this.#clock.at(deadline, () => {
      finish();
      afterDebounce();
    });
  }

  #cancel(): void {
    this.#cancelDebounce();
    this.#pending = undefined;
  }

  #settle(wireLevel: Level, timestamp: number): void {
    if (!this.#config || wireLevel === this.settled) return;
    this.settled = wireLevel;
    const { activeLow, edge } = this.#config;
    const level = (wireLevel ^ Number(activeLow ?? false)) as Level;
    if (edge === 'both' || edge === (level ? 'rising' : 'falling'))
      this.#report(this.#pin, level, timestamp, ++this.#sequence);
  }
}
