import type { Clock } from '../clock.js';
import { printable } from '../printable.js';
import type { Level } from './logger.js';

/** Turns one entry into the text to write, without a final line end. */
export type LogFormat = (level: Level, text: string) => string;

// Even with every character escaped, this stays under the 48 KB at which journald would start a new line.
const MAX_CHARACTERS = 8000;
const HEADER_GAP_MS = 60_000;

/** Each level's number in syslog and journald. */
export const SEVERITY: Readonly<Record<Level, number>> = { fatal: 2, error: 3, warn: 4, info: 6, debug: 7, debug2: 7 };

function clip(text: string): string {
  if (text.length <= MAX_CHARACTERS) return text;
  return `${text.slice(0, MAX_CHARACTERS)}... (${text.length - MAX_CHARACTERS} more characters)`;
}

/** The text alone, on one line. */
export const bareFormat: LogFormat = (_level, text) => printable(clip(text));

/** `[LEVEL] text`. */
export const labelledFormat: LogFormat = (level, text) =>
  `[${level === 'debug2' ? 'DEBUG' : level.toUpperCase()}] ${bareFormat(level, text)}`;

/** Labelled lines, under a header with the time that is repeated when it is over a minute old. */
export function headedFormat(tag: string, clock: Clock): LogFormat {
  let headerTime = -Infinity;
  return (level, text) => {
    if (clock.now() - headerTime <= HEADER_GAP_MS) return labelledFormat(level, text);
    headerTime = clock.now();
    return `== ${localRfc3339(clock.date())} ${printable(tag)} ==\n${labelledFormat(level, text)}`;
  };
}

/** One JSON object a line. */
export function jsonFormat(tag: string, clock: Clock): LogFormat {
  return (level, text) =>
    printable(JSON.stringify({ time: clock.date().toISOString(), level, tag, message: clip(text) }));
}

/** Adds the prefix from which journald takes a line's priority. */
export function withPriority(format: LogFormat): LogFormat {
  return (level, text) => `<${SEVERITY[level]}>${format(level, text)}`;
}

function localRfc3339(date: Date): string {
  const minutesEast = -date.getTimezoneOffset();
  const local = new Date(date.getTime() + minutesEast * 60_000).toISOString().slice(0, 19);
  const offset = new Date(Math.abs(minutesEast) * 60_000).toISOString().slice(11, 16);
  return minutesEast === 0 ? `${local}Z` : `${local}${minutesEast > 0 ? '+' : '-'}${offset}`;
}
