import { GopiError, type Clock, type Publisher } from '../../src/index.js';
import { show } from '../../src/internal.js';
import type { Description } from './description.js';
import { exposedName } from './exposed-name.js';
import { formatFamily, formatLabels } from './prometheus.js';
import type { Series, SeriesOwner } from './series.js';
import type { MetricSample } from './types.js';

/** A set of open metrics, no two of which look alike to Prometheus. */
export class Catalogue {
  // By exposed name, and then by the text of the labels.
  readonly #families = new Map<string, Map<string, Series>>();
  readonly #clock: Clock;
  readonly #samples: Publisher<MetricSample>;
  #size = 0;

  constructor(clock: Clock, samples: Publisher<MetricSample>) {
    this.#clock = clock;
    this.#samples = samples;
  }

  get size(): number {
    return this.#size;
  }

  add<Made extends Series>(Kind: new (of: Description, owner: SeriesOwner) => Made, description: Description): Made {
    const name = exposedName(description);
    const labels = formatLabels(description.labels);
    const family = this.#families.get(name) ?? new Map<string, Series>();
    const [other] = family.values();
    if (other && (['name', 'kind', 'type'] as const).some((field) => other[field] !== description[field])) {
      const both = [description, other].map((metric) => `${show(metric.name)} (${metric.kind}, ${metric.type})`);
      throw new GopiError('Busy', `Metrics ${both.join(' and ')} would both be ${name} to Prometheus. Rename one.`);
    }
    if (family.has(labels)) {
      const advice = 'Share it, close it first, or give this one other labels.';
      throw new GopiError('Busy', `Metric ${show(description.name + labels)} exists already. ${advice}`);
    }
    const remove = (): void => {
      family.delete(labels);
      if (family.size === 0) this.#families.delete(name);
      this.#size--;
    };
    const series = new Kind(description, { clock: this.#clock, samples: this.#samples, remove });
    this.#families.set(name, family.set(labels, series));
    this.#size++;
    return series;
  }

  list(): Series[] {
    return [...this.#families.values()].flatMap((family) => [...family.values()]);
  }

  prometheus(): string {
    return [...this.#families].map(([name, family]) => formatFamily(name, family)).join('');
  }
}
