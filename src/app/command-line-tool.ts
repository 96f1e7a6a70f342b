import { inspect } from 'node:util';
import { onAbort } from '../abort.js';
import { checkOptions } from '../checks.js';
import { combineErrors, isAbortOf, isGopiError } from '../errors.js';
import type { FlagDeclarations } from '../flags/flag.js';
import { SEVERITY } from '../logger/formats.js';
import { isJournal, tryStandardError } from '../logger/standard-error.js';
import { printable } from '../printable.js';
import { AppInstance, type App } from './app.js';
import { configure, UsageError } from './configure.js';
import type { Module, NoFlags } from './module.js';
import { APP_OPTIONS, type AppOptions } from './options.js';
import { exitDespiteLeftovers, FAILURE, guardProcess } from './process-guard.js';
import { checkTasks, TASK_OPTIONS, type Tasks } from './tasks.js';

const MAX_UNCAUGHT_ERRORS = 10;

/** An app and its tasks. */
export interface CommandLineToolOptions<Modules extends readonly Module[], Flags extends FlagDeclarations>
  extends AppOptions<Modules, Flags>, Tasks<App<Modules, Flags>> {}

/**
 * Runs a whole program: opens the app, runs its tasks, handles signals and uncaught errors, and closes.
 * It sets the process's exit code and resolves to it: 0, or 255 after printing an error. It never rejects.
 */
export async function commandLineTool<
  const Modules extends readonly Module[] = [],
  Flags extends FlagDeclarations = NoFlags,
>(options: CommandLineToolOptions<Modules, Flags>): Promise<number> {
  const stop = new AbortController();
  const errors: unknown[] = [];
  let app: AppInstance | undefined;
  const isCleanEnd = (error: unknown): boolean => isAbortOf(app?.signal ?? stop.signal, error);

  const stopGuarding = guardProcess({
    stop: () => stop.abort(),
    uncaught(error) {
      if (!isCleanEnd(error) && errors.length < MAX_UNCAUGHT_ERRORS) errors.push(error);
      stop.abort();
    },
    abandon: () => printLines('Interrupted again, so exiting without waiting for tasks and modules.', true),
  });
  let stopListening: (() => void) | undefined;
  try {
    checkOptions('commandLineTool', options, [...APP_OPTIONS, ...TASK_OPTIONS]);
    const { main, background, waitForStart, args = process.argv.slice(2), signal } = options;
    const tasks = { main, background, waitForStart } as Tasks<AppInstance>;
    checkTasks(tasks);
    stopListening = onAbort(signal, () => stop.abort());
    app = AppInstance.unopened(await configure({ ...options, args }));
    await app.start(stop.signal);
    await app.run(tasks);
  } catch (error) {
    if (!isCleanEnd(error)) errors.unshift(error);
  }
  await app?.close();
  stopListening?.();
  stopGuarding();

  const exitCode = report(combineErrors(errors), app);
  if (exitCode !== 0) process.exitCode = exitCode;
  if (exitCode !== 0 || stop.signal.aborted) exitDespiteLeftovers();
  return exitCode;
}

function report(error: Error | undefined, app: AppInstance | undefined): number {
  if (!error) return 0;
  if (isGopiError(error, 'Help')) {
    printLines(app ? app.flagSet.usage() : error.message, false);
    return 0;
  }
  // The message comes last as well, since a long help text scrolls the first away.
  if (error instanceof UsageError) printLines(`${error.message}\n${error.usage}`, false);
  printLines(app?.flags.debug ? inspect(error, { depth: 4 }) : error.message || error.name, true);
  return FAILURE;
}

function printLines(text: string, isError: boolean): void {
  const prefix = isJournal(process.env) ? `<${SEVERITY[isError ? 'error' : 'info']}>` : '';
  const lines = text.split('\n').map((line) => prefix + printable(line));
  tryStandardError(lines.join('\n'));
}
