// How a program tells of the error that ends it.
import { inspect } from 'node:util';
import { CompoundError, isGopiError, toError } from '../errors.js';
import { SEVERITY } from '../logger/formats.js';
import { isJournal, tryStandardError } from '../logger/standard-error.js';
import { printable } from '../printable.js';
import type { AppInstance } from './app.js';
import { UsageError } from './configure.js';

/** Puts the failure in a log that standard error is not, while it is still open. Tells whether that was enough. */
export function logFailure(error: Error | undefined, app: AppInstance): boolean {
  const { 'log.file': file, 'log.format': format } = app.flags as unknown as Readonly<Record<string, unknown>>;
  if (!error || isGopiError(error, 'Help') || !app.module('logger') || (file === '' && format === 'text')) return false;
  for (const text of describe(error, app)) app.logger.fatal('%s', text);
  // A line of plain text would break a stream of JSON.
  return file === '';
}

/** Prints an error, or the text that a Help error stands for. */
export function printFailure(error: Error, app: AppInstance | undefined): void {
  if (isGopiError(error, 'Help')) {
    printLines(app ? app.flagSet.usage() : error.message, 'info');
    return;
  }
  // Later lines of a message are indented, so that text in it cannot pass for a line of the log.
  const message = describe(error, app)
    .map((text) => text.replace(/\n(?! )/g, '\n  '))
    .join('\n');
  // It comes last as well, since a long help text scrolls the first away.
  if (error instanceof UsageError) printLines(`${message}\n${error.usage}`, 'info');
  printLines(message, 'error');
}

/** Prints to standard error, with a priority if that is the journal. */
export function printLines(text: string, level: 'info' | 'error'): void {
  const prefix = isJournal(process.env) ? `<${SEVERITY[level]}>` : '';
  const lines = text.split('\n').map((line) => prefix + printable(line));
  tryStandardError(lines.join('\n'));
}

function describe(error: Error, app: AppInstance | undefined): string[] {
  const textOf = (each: Error): string => (app?.flags.debug ? inspect(each, { depth: 4 }) : messageOf(each));
  if (!(error instanceof CompoundError)) return [textOf(error)];
  return error.errors.map((each, index) => `Error[${index + 1} of ${error.errors.length}] ${textOf(each)}`);
}

// A failed connection is an AggregateError with no message of its own.
function messageOf(error: Error): string {
  // `using` makes this of two errors.
  const pair = error as { error?: unknown; suppressed?: unknown };
  if (error.name === 'SuppressedError')
    return [pair.suppressed, pair.error].map((each) => messageOf(toError(each))).join('; ');
  const inner = error instanceof AggregateError ? (error.errors as unknown[]).map((each) => toError(each).message) : [];
  return error.message || inner.join('; ') || error.name;
}
