// What /healthz says, and what /metrics has beside the metrics module's own.
import type { AppStatus } from '../../../src/index.js';
import { SEVERITIES } from '../../../src/internal.js';
import type { Trace } from '../watch/traces.js';

const LEVELS = ['ok', ...SEVERITIES];

/** The app is well if it runs, and has no problem as bad as an error. */
export function healthOf(status: AppStatus, state: string): { readonly isWell: boolean; readonly body: object } {
  const { name, health, degraded, uptime } = status;
  const problems = [
    ...status.problems.map(({ id, severity, message }) => ({ module: null, id, severity, message })),
    ...status.modules.flatMap(({ name: module, problems }) =>
      problems.map(({ id, severity, message }) => ({ module, id, severity, message })),
    ),
  ];
  const body = { name, state, health, degraded, uptimeSeconds: Math.floor(uptime / 1000), problems };
  return { isWell: state === 'running' && health !== 'error', body };
}

function family(name: string, type: string, help: string, samples: readonly [labels: string, value: number][]): string {
  if (samples.length === 0) return '';
  const lines = samples.map(([labels, value]) => `${name}${labels} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

/** Health, modules and pins, in Prometheus's text format. */
export function appMetrics({ health, modules }: AppStatus, traces: ReadonlyMap<number, Trace>): string {
  return [
    family('gopi_health', 'gauge', 'The worst problem: 0 none, 1 hint, 2 warning, 3 error', [
      ['', LEVELS.indexOf(health)],
    ]),
    family(
      'gopi_module_running',
      'gauge',
      'Whether a module is open',
      // A module's name is printable ASCII, for which JSON has the same escapes.
      modules.map(({ name, state }) => [`{module=${JSON.stringify(name)}}`, Number(state === 'running')]),
    ),
    family(
      'gopi_pin_edges_total',
      'counter',
      'Changes that the app wrote, edges that it was told of, or changes on a simulated wire',
      Array.from(traces, ([pin, { edges }]) => [`{pin="${pin}"}`, edges]),
    ),
  ].join('');
}
