import { badValue, checkChoice, checkOptions, show } from '../../src/internal.js';
import type { Metric, MetricOptions, MetricType } from './types.js';

const UNITS: Readonly<Record<MetricType, string>> = { pure: '', celsius: '°C', seconds: 's' };
const MAX_NAME_LENGTH = 200;
const MAX_TEXT_LENGTH = 1000;
const MAX_LABELS = 16;

/** All that is fixed about a metric. */
export type Description = Omit<Metric, 'value' | 'history'>;

/** Returns `type` if it is a metric's type. */
export function checkType(type: unknown): MetricType {
  return checkChoice("A metric's type", type, Object.keys(UNITS) as MetricType[]);
}

/** Checks what a user gave for a new metric, and fills in the defaults. */
export function describe(kind: Metric['kind'], name: string, options: MetricOptions): Description {
  if (checkText("A metric's name", name, MAX_NAME_LENGTH).trim() === '')
    throw badValue("A metric's name", name, 'words');
  checkOptions(`metric ${show(name)}`, options, ['type', 'rate', 'help', 'labels']);
  const { type = 'pure', rate = 'hour', help = '', labels = {} } = options;
  return {
    name,
    kind,
    type: checkType(type),
    rate: checkChoice("A metric's rate", rate, ['none', 'minute', 'hour', 'day']),
    unit: UNITS[type],
    help: checkText(`The help of ${show(name)}`, help, MAX_TEXT_LENGTH).trim() === '' ? name : help,
    labels: checkLabels(name, labels),
  };
}

function checkText(what: string, text: unknown, maxLength: number): string {
  if (typeof text === 'string' && text.length <= maxLength) return text;
  throw badValue(what, text, `text of up to ${maxLength} characters`);
}

function checkLabels(metric: string, labels: unknown): Metric['labels'] {
  const isRecord = typeof labels === 'object' && labels !== null && !(Symbol.iterator in labels);
  if (!isRecord || Object.keys(labels).length > MAX_LABELS) {
    throw badValue(`The labels of ${show(metric)}`, labels, `an object of up to ${MAX_LABELS} texts`);
  }
  const checked = Object.entries(labels).map(([name, value]): [string, string] => {
    // Prometheus keeps le and quantile for histograms and summaries.
    if (!/^(?!(le|quantile)$)[a-z][a-z\d_]{0,99}$/.test(name)) {
      throw badValue(`A label's name in ${show(metric)}`, name, 'a word in snake_case, other than le or quantile');
    }
    return [name, checkText(`Label ${name} of ${show(metric)}`, value, MAX_TEXT_LENGTH)];
  });
  return Object.freeze(Object.fromEntries(checked));
}
