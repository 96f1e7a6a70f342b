import { toError } from '../errors.js';
import { printable } from '../printable.js';
import { labelledFormat, type LogFormat } from './formats.js';
import type { LogOutput } from './level-logger.js';
import type { Level } from './logger.js';
import { tryStandardError } from './standard-error.js';

/** A place for finished lines. */
export interface Destination {
  readonly name: string;
  /** Throws when the line was not written. */
  send(line: string, level: Level): void;
  close?(): void;
}

/** Keeps a failing destination from harming the app. Lost lines are counted, and owned up to once it works again. */
export function forgivingOutput(destination: Destination, format: LogFormat): LogOutput {
  let lost = 0;
  let closed = false;
  return {
    write(level, text) {
      if (closed && destination.close) {
        tryStandardError(labelledFormat(level, text));
        return;
      }
      try {
        if (lost > 0) destination.send(format('warn', `${lost} log lines were lost`), 'warn');
        lost = 0;
        destination.send(format(level, text), level);
      } catch (error) {
        const notice = `[WARN] Cannot log to ${destination.name}: ${toError(error).message}. Lines are being lost.`;
        if (lost++ === 0) tryStandardError(printable(notice));
      }
    },
    close() {
      if (!closed) destination.close?.();
      closed = true;
    },
  };
}
