import { GopiError, type Clock, type Publisher } from '../../src/index.js';
import { badValue, show } from '../../src/internal.js';
import type { Description } from './description.js';
import { History } from './history.js';
import type { Counter, Gauge, HistoryPoint, Metric, MetricRate, MetricSample, MetricType } from './types.js';

/** What a metric needs of the module. */
export interface SeriesOwner {
  readonly clock: Clock;
  readonly samples: Publisher<MetricSample>;
  readonly remove: () => void;
}

/** What gauges and counters share. */
export abstract class Series implements Metric, Disposable {
  readonly name: string;
  readonly kind: Metric['kind'];
  readonly type: MetricType;
  readonly rate: MetricRate;
  readonly unit: string;
  readonly help: string;
  readonly labels: Metric['labels'];
  readonly #owner: SeriesOwner;
  readonly #history: History | undefined;
  #value: number | null = null;
  #closed = false;

  constructor(description: Description, owner: SeriesOwner) {
    this.name = description.name;
    this.kind = description.kind;
    this.type = description.type;
    this.rate = description.rate;
    this.unit = description.unit;
    this.help = description.help;
    this.labels = description.labels;
    this.#owner = owner;
    this.#history = this.rate === 'none' ? undefined : new History(this.rate);
  }

  get value(): number | null {
    return this.#value;
  }

  history(): HistoryPoint[] {
    return this.#history?.points(this.#owner.clock.now()) ?? [];
  }

  close(): void {
    if (!this.#closed) this.#owner.remove();
    this.#closed = true;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  protected take(value: number): void {
    if (this.#closed) throw new GopiError('OutOfOrder', `Metric ${show(this.name)} is closed. Make a new one.`);
    const timestamp = this.#owner.clock.now();
    this.#value = value;
    this.#history?.add(timestamp, value);
    this.#owner.samples.emit({ metric: this, value, timestamp });
  }
}

/** A metric of kind `uint` or `float`. */
export class GaugeSeries extends Series implements Gauge {
  record(value: number): void {
    const whole = this.kind === 'uint';
    if (whole ? !Number.isSafeInteger(value) || value < 0 : !Number.isFinite(value)) {
      throw badValue(`A sample of ${show(this.name)}`, value, whole ? 'a whole number from 0' : 'a finite number');
    }
    this.take(value);
  }
}

/** A metric of kind `counter`. */
export class CounterSeries extends Series implements Counter {
  override get value(): number {
    return super.value ?? 0;
  }

  add(amount = 1): void {
    if (!Number.isFinite(amount) || amount < 0 || this.value + amount === Infinity) {
      throw badValue(`What is added to ${show(this.name)}`, amount, 'a number from 0 that keeps the total finite');
    }
    this.take(this.value + amount);
  }
}
