import { formatDuration, GopiError, Publisher } from '../../src/index.js';
import { badValue, EventStream, show } from '../../src/internal.js';
import type { Hardware, LoadAverage } from '../hardware/index.js';
import { BuiltInMetrics, type Sources } from './built-in.js';
import { Catalogue } from './catalogue.js';
import { checkType, describe, type Description } from './description.js';
import { exposedName } from './exposed-name.js';
import { CounterSeries, GaugeSeries } from './series.js';
import type { Counter, Gauge, Metric, MetricOptions, MetricSample, MetricType } from './types.js';

const MAX_METRICS = 2000;
const SHORTEST_PERIOD_MS = 1000;

/** Makes metrics, lists them, and publishes the samples of them all. */
export class Metrics extends EventStream<MetricSample> implements Disposable {
  readonly #samples: Publisher<MetricSample>;
  readonly #hardware: Hardware;
  readonly #builtIn: Catalogue;
  readonly #own: Catalogue;
  readonly #sampler: BuiltInMetrics;
  #closed = false;

  /** @internal */
  constructor(sources: Sources, period: number) {
    if (period < SHORTEST_PERIOD_MS) throw badValue('-metrics.period', formatDuration(period), '1s or more');
    const samples = new Publisher<MetricSample>({ name: 'metrics', logger: sources.logger });
    super(samples);
    this.#samples = samples;
    this.#hardware = sources.hardware;
    this.#builtIn = new Catalogue(sources.clock, samples);
    this.#own = new Catalogue(sources.clock, samples);
    this.#sampler = new BuiltInMetrics(this.#builtIn, sources, period);
  }

  /** Makes a metric of whole numbers that are not negative. */
  uint(name: string, options: MetricOptions = {}): Gauge {
    return this.#own.add(GaugeSeries, this.#admit(describe('uint', name, options)));
  }

  /** Makes a metric of finite numbers. */
  float(name: string, options: MetricOptions = {}): Gauge {
    return this.#own.add(GaugeSeries, this.#admit(describe('float', name, options)));
  }

  /** Makes a total that only grows. */
  counter(name: string, options: MetricOptions = {}): Counter {
    return this.#own.add(CounterSeries, this.#admit(describe('counter', name, options)));
  }

  /** Returns the metrics of one type, or all. The built-in ones come first. */
  list(type?: MetricType): Metric[] {
    const all = [...this.#builtIn.list(), ...this.#own.list()];
    if (type === undefined) return all;
    checkType(type);
    return all.filter((metric) => metric.type === type);
  }

  /** Returns each metric's latest sample in Prometheus's text format, version 0.0.4. */
  prometheus(): string {
    return this.#builtIn.prometheus() + this.#own.prometheus();
  }

  /** Milliseconds since the machine started. */
  uptimeHost(): number {
    return this.#hardware.uptime();
  }

  /** Milliseconds since the app started. */
  uptimeApp(): number {
    return this.#sampler.uptimeApp();
  }

  /** The load over 1, 5 and 15 minutes. */
  loadAverage(): LoadAverage {
    return this.#hardware.loadAverage();
  }

  /** Stops sampling, closes every metric and ends the subscriptions. */
  close(): void {
    this.#closed = true;
    this.#sampler.stop();
    for (const metric of [...this.#builtIn.list(), ...this.#own.list()]) metric.close();
    this.#samples.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #admit(description: Description): Description {
    const name = show(description.name);
    if (this.#closed)
      throw new GopiError('OutOfOrder', `The metrics module is closed. Make ${name} before the app ends.`);
    if (exposedName(description).startsWith('gopi_')) {
      throw badValue("A metric's name", description.name, 'another first word, since gopi marks the built-in metrics');
    }
    if (this.#own.size < MAX_METRICS) return description;
    const advice = 'Close those that are done with, and keep values that vary out of names and labels.';
    throw new GopiError('BadParameter', `Metric ${name} is over the limit of ${MAX_METRICS} metrics. ${advice}`);
  }
}
