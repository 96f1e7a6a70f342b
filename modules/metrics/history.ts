import type { HistoryPoint, MetricRate } from './types.js';

const LAYOUTS = {
  minute: { steps: 60, stepMs: 1000 },
  hour: { steps: 60, stepMs: 60_000 },
  day: { steps: 96, stepMs: 900_000 },
} as const;

type Step = { -readonly [Field in keyof HistoryPoint]: number };

/** Sums up samples in a fixed number of steps, so that memory does not depend on how many there are. */
export class History {
  readonly #steps: Step[] = [];
  readonly #stepMs: number;
  readonly #spanMs: number;

  constructor(rate: Exclude<MetricRate, 'none'>) {
    const { steps, stepMs } = LAYOUTS[rate];
    this.#stepMs = stepMs;
    this.#spanMs = steps * stepMs;
  }

  add(now: number, value: number): void {
    const timestamp = this.#startOfStep(now);
    const step = this.#steps.at(-1);
    if (step?.timestamp !== timestamp) {
      this.#forget(now);
      this.#steps.push({ timestamp, count: 1, min: value, mean: value, max: value });
      return;
    }
    step.count++;
    step.min = Math.min(step.min, value);
    step.max = Math.max(step.max, value);
    // A sum could overflow, and so could the difference before the division.
    step.mean += value / step.count - step.mean / step.count;
  }

  points(now: number): HistoryPoint[] {
    this.#forget(now);
    return this.#steps.map((step) => ({ ...step }));
  }

  #startOfStep(now: number): number {
    return Math.floor(now / this.#stepMs) * this.#stepMs;
  }

  #forget(now: number): void {
    const expired = this.#startOfStep(now) - this.#spanMs;
    while (this.#steps[0] && this.#steps[0].timestamp <= expired) this.#steps.shift();
  }
}
