import { badValue } from './checks.js';

/** Milliseconds, or a string in Go's style such as `'750ms'`, `'1.5s'` or `'1h2m'`. */
export type Duration = number | string;

const NANOSECONDS: Readonly<Record<string, number>> = {
  ns: 1,
  us: 1e3,
  µs: 1e3, // the micro sign
  μs: 1e3, // Greek mu
  ms: 1e6,
  s: 1e9,
  m: 60e9,
  h: 3600e9,
};

/** Reads Go's duration syntax as milliseconds, or returns nothing if `text` is not in it. */
export function readDuration(text: string): number | undefined {
  const body = text.replace(/^[+-]/, '');
  if (body === '0') return 0;
  const term = /(\d+(?:\.\d*)?|\.\d+)(ns|[uµμm]s|[smh])/y;
  let nanoseconds = 0;
  do {
    const [, amount, unit] = term.exec(body) ?? [];
    if (unit === undefined) return undefined;
    nanoseconds += Math.round(Number(amount) * (NANOSECONDS[unit] ?? NaN));
  } while (term.lastIndex < body.length);
  if (!Number.isFinite(nanoseconds)) return undefined;
  return (text.startsWith('-') ? 0 - nanoseconds : nanoseconds) / 1e6;
}

/** Returns a duration in milliseconds. `what` names it in the BadParameter error for a malformed one. */
export function parseDuration(duration: Duration, what = 'A duration'): number {
  const milliseconds = typeof duration === 'string' ? readDuration(duration) : duration;
  if (typeof milliseconds === 'number' && !Number.isNaN(milliseconds)) return milliseconds;
  throw badValue(what, duration, 'a number of milliseconds, or text with units such as "750ms" or "1h2m"');
}

/** Like {@link parseDuration}, for a time to wait: it cannot be negative. */
export function parseDelay(duration: Duration, what: string): number {
  const milliseconds = parseDuration(duration, what);
  if (milliseconds < 0) throw badValue(what, duration, 'zero or more');
  return milliseconds;
}

/** Like {@link parseDuration}, for the time between repeats. */
export function parsePeriod(duration: Duration, what: string): number {
  const milliseconds = parseDuration(duration, what);
  if (milliseconds <= 0 || milliseconds === Infinity) throw badValue(what, duration, 'a finite time above zero');
  return milliseconds;
}

/** Writes a duration as Go does, such as `1h2m0.5s` or `250µs`. */
export function formatDuration(duration: Duration): string {
  const milliseconds = parseDuration(duration);
  if (milliseconds < 0) return `-${formatDuration(-milliseconds)}`;
  if (milliseconds === Infinity) return 'forever';
  const nanoseconds = Math.round(milliseconds * 1e6);
  if (nanoseconds === 0) return '0s';
  if (nanoseconds < 1e3) return `${nanoseconds}ns`;
  if (nanoseconds < 1e6) return `${nanoseconds / 1e3}µs`;
  if (nanoseconds < 1e9) return `${nanoseconds / 1e6}ms`;
  const minutes = Math.floor(nanoseconds / 60e9);
  const hoursText = minutes >= 60 ? `${Math.floor(minutes / 60)}h` : '';
  const minutesText = minutes > 0 ? `${minutes % 60}m` : '';
  return `${hoursText}${minutesText}${((nanoseconds % 60e9) / 1e9).toFixed(9).replace(/\.?0+$/, '')}s`;
}
