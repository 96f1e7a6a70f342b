import { format } from 'node:util';
import { GopiError } from '../errors.js';
import { LEVELS, type Level, type Logger } from './logger.js';

/** Takes the lines that passed the threshold. Neither method throws. */
export interface LogOutput {
  write(level: Level, text: string): void;
  close?(): void;
}

/** The original's rule: each of the two flags opens up more levels. */
export function thresholdFor({ debug, verbose }: { debug: boolean; verbose: boolean }): Level {
  if (debug) return verbose ? 'debug2' : 'debug';
  return verbose ? 'info' : 'warn';
}

/** Filters by level and formats the arguments. */
export class LevelLogger implements Logger {
  readonly isDebug: boolean;
  readonly #threshold: number;
  readonly #output: LogOutput;

  constructor(threshold: Level, output: LogOutput) {
    this.#threshold = LEVELS.indexOf(threshold);
    this.#output = output;
    this.isDebug = this.#threshold >= LEVELS.indexOf('debug');
  }

  // Arrow functions, so that `listen(app.logger.info)` works.
  readonly fatal = (...args: unknown[]): Error => this.#fail('fatal', args);
  readonly error = (...args: unknown[]): Error => this.#fail('error', args);
  readonly warn = (...args: unknown[]): void => this.#log('warn', args);
  readonly info = (...args: unknown[]): void => this.#log('info', args);
  readonly debug = (...args: unknown[]): void => this.#log('debug', args);
  readonly debug2 = (...args: unknown[]): void => this.#log('debug2', args);

  close(): void {
    this.#output.close?.();
  }

  #log(level: Level, args: unknown[]): void {
    if (LEVELS.indexOf(level) <= this.#threshold) this.#output.write(level, formatSafely(args));
  }

  #fail(level: Level, args: unknown[]): Error {
    const text = formatSafely(args);
    this.#output.write(level, text);
    const cause = args.find((arg) => arg instanceof Error);
    return new GopiError('AppError', text, cause && { cause });
  }
}

function formatSafely(args: unknown[]): string {
  try {
    return format(...args);
  } catch {
    return `${typeof args[0] === 'string' ? args[0] : ''} (the arguments could not be formatted)`;
  }
}
