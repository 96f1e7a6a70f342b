import { onAbort } from '../abort.js';
import { checkOptions } from '../checks.js';
import { combineErrors, isAbortOf, isGopiError } from '../errors.js';
import type { FlagDeclarations } from '../flags/flag.js';
import { AppInstance, type App } from './app.js';
import { configure } from './configure.js';
import type { Module, NoFlags } from './module.js';
import { APP_OPTIONS, type AppOptions } from './options.js';
import { exitDespiteLeftovers, FAILURE, guardProcess } from './process-guard.js';
import { logFailure, printFailure, printLines } from './report.js';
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
    abandon: () => printLines('Interrupted again, so exiting without waiting for tasks and modules.', 'error'),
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
  const logged = errors.length;
  const firstFailure = combineErrors(errors);
  const mustPrint = !app || !firstFailure || logFailure(firstFailure, app);
  await app?.close();
  stopListening?.();
  stopGuarding();

  const failure = combineErrors(errors);
  if (failure && (mustPrint || errors.length > logged)) printFailure(failure, app);
  const exitCode = !failure || isGopiError(failure, 'Help') ? 0 : FAILURE;
  if (exitCode !== 0) process.exitCode = exitCode;
  if (exitCode !== 0 || app?.toldToStop || stop.signal.aborted) exitDespiteLeftovers();
  return exitCode;
}
