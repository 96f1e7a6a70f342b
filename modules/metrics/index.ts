import { defineModule, flag } from '../../src/index.js';
import { hardware } from '../hardware/index.js';
import { Metrics } from './metrics.js';

export type {
  Counter,
  Gauge,
  HistoryPoint,
  Metric,
  MetricOptions,
  MetricRate,
  MetricSample,
  MetricType,
} from './types.js';
export type { Metrics };

/** The app's own measurements and the machine's, with their recent history and in Prometheus's format. */
export const metrics = defineModule({
  name: 'sys/metrics',
  type: 'metrics',
  requires: [hardware],
  flags: { 'metrics.period': flag.duration('10s', 'Time between samples of the built-in metrics') },
  open: ({ hardware, clock, logger, startTime, flags }) =>
    new Metrics({ hardware, clock, logger, startTime }, flags['metrics.period']),
});
