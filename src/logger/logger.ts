import type { Subscribable } from '../events/subscribable.js';

/** The key under which a logger can publish the lines that it writes. */
export const logLines: unique symbol = Symbol('gopi.logLines');

/** A line that was written to the log. */
export interface LogLine {
  readonly level: 'fatal' | 'error' | 'warn' | 'info' | 'debug' | 'debug2';
  /** As it was formatted, with nothing escaped or cut. */
  readonly text: string;
  /** Milliseconds on the monotonic clock. */
  readonly timestamp: number;
}

/** Writes log lines. Each method formats its arguments as `console.log` does, so `%s`, `%d` and `%j` work. */
export interface Logger {
  /** Whether `debug` lines are written. */
  readonly isDebug: boolean;
  /** The lines that it writes. gopi's own logger has this, and a replacement need not. */
  readonly [logLines]?: Subscribable<LogLine>;
  /** Logs, and returns an error with the same text to throw. It does not end the app. */
  fatal(format: unknown, ...args: unknown[]): Error;
  /** Logs, and returns an error with the same text to throw. */
  error(format: unknown, ...args: unknown[]): Error;
  /** Always written. */
  warn(format: unknown, ...args: unknown[]): void;
  /** Written with `-verbose` or `-debug`. */
  info(format: unknown, ...args: unknown[]): void;
  /** Written with `-debug`. */
  debug(format: unknown, ...args: unknown[]): void;
  /** Written with both `-debug` and `-verbose`. */
  debug2(format: unknown, ...args: unknown[]): void;
}

/** The levels, most severe first. @internal */
export const LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'debug2'] as const;

/** @internal */
export type Level = (typeof LEVELS)[number];
