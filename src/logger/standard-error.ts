import { fstatSync } from 'node:fs';
import { noop } from '../abort.js';
import type { Environment } from '../flags/environment.js';

const MAX_BACKLOG_BYTES = 1024 * 1024;

function absorbFailure(error?: Error | null): void {
  // The stream is about to emit this error, which would be uncaught.
  if (error && process.stderr.listenerCount('error') === 0) process.stderr.once('error', noop);
}

/** Writes a line without waiting. It throws when the reader is far behind, and ignores one that has gone. */
export function writeStandardError(line: string): void {
  if (process.stderr.writableLength > MAX_BACKLOG_BYTES) throw new Error('its reader is over 1 MiB behind');
  process.stderr.write(`${line}\n`, absorbFailure);
}

/** Writes a line if it can. */
export function tryStandardError(line: string): void {
  try {
    writeStandardError(line);
  } catch {
    // There is nowhere left to report this.
  }
}

/** Whether standard error is systemd's journal. Children inherit the variable, so it must match the descriptor. */
export function isJournal(env: Environment): boolean {
  if (!env.JOURNAL_STREAM) return false;
  const { dev, ino } = fstatSync(2, { bigint: true });
  return env.JOURNAL_STREAM === `${dev}:${ino}`;
}
