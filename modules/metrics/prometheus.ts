// Prometheus's text format, version 0.0.4.
import type { Metric } from './types.js';

// The format knows these escapes and no others. Half of a surrogate pair has no UTF-8.
function escape(text: string, special: RegExp): string {
  return text.replace(special, (found) => (found === '\n' ? '\\n' : `\\${found}`)).replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** Gives the same text for labels that Prometheus takes as the same: order means nothing, and empty means absent. */
export function formatLabels(labels: Metric['labels']): string {
  const pairs = Object.entries(labels)
    .filter(([, value]) => value !== '')
    .map(([name, value]) => `${name}="${escape(value, /[\\"\n]/g)}"`);
  return pairs.length > 0 ? `{${pairs.sort().join(',')}}` : '';
}

/** Writes the metrics of one name, given by the text of their labels. Those with no sample yet are left out. */
export function formatFamily(name: string, family: ReadonlyMap<string, Metric>): string {
  const [first] = family.values();
  const lines = [...family].flatMap(([labels, { value }]) => (value === null ? [] : [`${name}${labels} ${value}\n`]));
  if (!first || lines.length === 0) return '';
  const type = first.kind === 'counter' ? 'counter' : 'gauge';
  return `# HELP ${name} ${escape(first.help, /[\\\n]/g)}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}
