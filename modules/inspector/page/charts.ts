// A small chart for each metric.
import type { MetricView } from '../protocol.js';
import { find, html, setChildren, svg } from './dom.js';
import { formatNumber, formatSpan, formatUptime } from './format.js';

const [WIDTH, HEIGHT] = [200, 44];
const TITLES: Readonly<Record<string, string>> = {
  gopi_cpu_temperature_celsius: 'Processor',
  gopi_event_loop_delay_seconds: 'Event loop delay',
  gopi_load1: 'Load',
  gopi_dropped_events_total: 'Dropped events',
};

function formatValue(value: number | null, unit: string): string {
  if (value === null) return '–';
  return unit === 's' ? formatSpan(value * 1000) : `${formatNumber(value)} ${unit}`.trim();
}

function chart({ name, labels, help, unit, value, points }: MetricView): HTMLElement {
  const values = points.flatMap(([, ...range]) => range);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const [start = 0, end = 0] = [points[0]?.[0], points.at(-1)?.[0]];
  const yOf = (each: number): number => (max > min ? 3 + ((max - each) / (max - min)) * (HEIGHT - 8) : HEIGHT / 2);
  const places = points.flatMap(([time, ...range]) =>
    range.map((each) => `${(((time - start) / (end - start || 1)) * WIDTH).toFixed(1)},${yOf(each).toFixed(1)}`),
  );
  const line = points.length === 1 ? `0,${HEIGHT / 2} ${WIDTH},${HEIGHT / 2}` : places.join(' ');
  const shapes = [
    svg('polygon', { points: `0,${HEIGHT} ${line} ${WIDTH},${HEIGHT}` }),
    svg('polyline', { points: line }),
  ];
  const range = max > min ? `${formatValue(min, unit)} to ${formatValue(max, unit)} in` : 'Steady for';
  const title = Object.hasOwn(TITLES, name) ? TITLES[name] : name;
  return html(
    'figure',
    { title: help, class: name.startsWith('gopi_') ? 'built-in' : 'own' },
    html('figcaption', {}, [title, labels].filter(Boolean).join(' · ')),
    html('strong', {}, formatValue(value, unit)),
    svg(
      'svg',
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
      ...(line ? shapes : []),
    ),
    html('small', {}, end - start >= 1000 ? `${range} ${formatUptime(end - start)}` : '\u00a0'),
  );
}

/** Shows the metrics. */
export function showCharts(metrics: readonly MetricView[]): void {
  find('#metrics').hidden = metrics.length === 0;
  setChildren(find('#charts'), metrics.map(chart));
}
