import { printable, type AppInstance } from '../../../src/index.js';
import { driverOf, follow } from '../../common/observing.js';
import type { Metric, Metrics, MetricSample } from '../../metrics/index.js';
import type { InspectorContext } from '../inspector.js';
import type { MetricView } from '../protocol.js';

const MAX_CHARTS = 48;
const MAX_POINTS = 120;
const POINT_MS = 1000;

/** The app's metrics with their latest samples, which are closer together than a metric's own history. */
export class Charts {
  readonly #app: AppInstance;
  readonly #context: InspectorContext;
  readonly #points = new WeakMap<Metric, [number, number, number][]>();
  #own: Metrics | undefined;

  constructor(app: AppInstance, context: InspectorContext) {
    this.#app = app;
    this.#context = context;
    follow(app, 'sys/metrics', context.signal, (metrics) => this.#attach(metrics));
  }

  /** Samples the machine for an app that has no metrics. To require them would make a dormant inspector wake the app. */
  async coverMachine(): Promise<void> {
    const [app, context] = [this.#app, this.#context];
    if (!app.registry.byName('hw/board') || app.registry.byName('sys/metrics')) return;
    const { metrics } = await import('../../metrics/index.js');
    // Each reading of a remote board blocks for a round trip.
    const period = 'remote' in app.flags && app.flags.remote ? metrics.flags['metrics.period'].default : POINT_MS;
    const flags = { debug: false, verbose: false, 'metrics.period': period };
    context.use({ close: () => this.#own?.close() });
    follow(app, 'hw/board', context.signal, (hardware) => {
      const own = { ...context, hardware, flags };
      this.#own?.close();
      this.#attach((this.#own = metrics.hooks.open?.(own) as Metrics));
    });
  }

  /** The app's own come first. */
  views(): MetricView[] {
    const all = this.#metrics?.list() ?? [];
    const rank = ({ name }: Metric): number => Number(name.startsWith('gopi_'));
    return all
      .filter((metric) => !/^gopi_(\w+_uptime_seconds|load1?5)$/.test(metric.name))
      .sort((a, b) => rank(a) - rank(b))
      .slice(0, MAX_CHARTS)
      .map((metric) => ({
        name: printable(metric.name),
        labels: printable(Object.values(metric.labels).join(', ')),
        help: printable(metric.help),
        unit: metric.unit,
        value: metric.value,
        points: this.#points.get(metric) ?? [],
      }));
  }

  prometheus(): string {
    return this.#metrics?.prometheus() ?? '';
  }

  get #metrics(): Metrics | undefined {
    return this.#own ?? driverOf(this.#app, 'sys/metrics');
  }

  #attach(metrics: Metrics): void {
    const timestamp = this.#app.clock.now();
    for (const metric of metrics.list())
      if (metric.value !== null) this.#take({ metric, value: metric.value, timestamp });
    metrics.listen((sample) => this.#take(sample), { signal: this.#context.signal });
  }

  #take({ metric, value, timestamp }: MetricSample): void {
    const points = this.#points.get(metric) ?? [];
    const last = points.at(-1);
    // A little under the step, so that a sample every second is a point every second.
    if (last && timestamp - last[0] < 0.9 * POINT_MS)
      [last[1], last[2]] = [Math.min(last[1], value), Math.max(last[2], value)];
    else if (points.push([Math.round(timestamp), value, value]) > MAX_POINTS) points.shift();
    if (!last) this.#points.set(metric, points);
  }
}
