/// <reference lib="esnext.disposable" preserve="true" />
import { formatDuration } from '../../src/index.js';
import { badValue, checkFunction, checkOptions, noop, parsePeriod } from '../../src/internal.js';
import type { Metric, Metrics } from '../metrics/index.js';
import { checkSource, type Device } from './device.js';
import type { Services } from './session.js';
import { nameFrom } from './topics.js';
import type { Entity, MetricsOptions } from './types.js';

const SHORTEST_PERIOD_MS = 1000;
const UNITS = {
  pure: {},
  celsius: { device_class: 'temperature', unit_of_measurement: '°C' },
  seconds: { device_class: 'duration', unit_of_measurement: 's' },
};

/** Publishes each metric as a sensor, and follows them as they come and go. */
export function shareMetrics(device: Device, { workers }: Services, source: Metrics, options: MetricsOptions): Entity {
  checkSource('The source of MQTT metrics', source, ['list', 'listen'], 'app.metrics');
  checkOptions('MQTT metrics', options, ['every', 'filter']);
  const { filter = () => true } = options;
  checkFunction('filter', filter);
  const every = parsePeriod(options.every ?? '10s', 'every');
  if (every < SHORTEST_PERIOD_MS) throw badValue('every', formatDuration(every), '1s or more');

  const sensors = new Map<string, { readonly entity: Entity; value?: number }>();
  const names = new WeakMap<Metric, string>();
  const look = (): void => {
    const present = new Map<string, Metric>();
    for (const metric of source.list().filter((each) => filter(each))) {
      const name = names.get(metric) ?? nameOf(metric);
      names.set(metric, name);
      present.set(name, metric);
    }
    for (const [name, { entity }] of sensors) {
      if (present.has(name)) continue;
      entity.remove();
      sensors.delete(name);
    }
    for (const [name, metric] of present) {
      const { value } = metric;
      if (value === null) continue;
      const sensor = sensors.get(name) ?? { entity: device.add('metric', name, describe(metric), () => noop) };
      sensors.set(name, sensor);
      if (sensor.value !== value) device.session.outbox.set(sensor.entity.topic, String(value));
      sensor.value = value;
    }
  };

  const job = workers.job('metrics', look, { delay: 0, every });
  let cancel = noop;
  const end = (how: 'close' | 'remove'): void => {
    job.cancel();
    cancel();
    for (const { entity } of sensors.values()) entity[how]();
  };
  const close = (): void => end('close');
  // Metrics that close with their module have not gone for good, and must stay in Home Assistant.
  cancel = source.listen(noop, { onClose: close });
  return { topic: device.topicOf('metric', ''), close, remove: () => end('remove'), [Symbol.dispose]: close };
}

function sortedLabels({ labels }: Metric): [string, string][] {
  return Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1));
}

// Metrics of different units or kinds may share a name, so those are part of it.
function nameOf(metric: Metric): string {
  const words = [metric.name];
  if (metric.type !== 'pure') words.push(metric.type);
  if (metric.kind === 'counter') words.push('total');
  return nameFrom(words.join('_'), ...sortedLabels(metric).flat());
}

function describe(metric: Metric): object {
  return {
    name: [metric.name, ...sortedLabels(metric).map(([, value]) => value)].join(' ').slice(0, 200),
    state_class: metric.kind === 'counter' ? 'total_increasing' : 'measurement',
    ...UNITS[metric.type],
  };
}
