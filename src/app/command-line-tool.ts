import { noop, onAbort } from '../abort.js';
import { checkOptions } from '../checks.js';
import { combineErrors, isGopiError } from '../errors.js';
import type { FlagDeclarations } from '../flags/flag.js';
import { AppInstance, type App } from './app.js';
import { configure } from './configure.js';
import type { Module, NoFlags } from './module.js';
import { APP_OPTIONS, type AppOptions } from './options.js';
import { exitDespiteLeftovers, FAILURE, guardProcess } from './process-guard.js';
import { logFailure, printFailure, printLines } from './report.js';
import { SystemdNotifier } from './systemd.js';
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
  // Those that came before there was an app to hold them.
  const earlyErrors: unknown[] = [];
  let app: AppInstance | undefined;
  let systemd: SystemdNotifier | undefined;

  const stopGuarding = guardProcess({
    stop: () => stop.abort(),
    reload() {
      const open = app;
      if (!open || ![...open.flagSet.declared.values()].some(({ reloadable }) => reloadable)) return false;
      void (systemd?.reloading(() => open.reload()) ?? open.reload());
      return true;
    },
    showStatus: () => app?.logStatus(),
    uncaught(error) {
      if (!app) earlyErrors.push(error);
      else if (app.failures.length < MAX_UNCAUGHT_ERRORS) app.fail(error);
      stop.abort();
    },
    abandon: () => printLines('Interrupted again, so exiting without waiting for tasks and modules.', 'error'),
  });
  let stopListening = noop;
  try {
    checkOptions('commandLineTool', options, [...APP_OPTIONS, ...TASK_OPTIONS]);
    const { main, background, waitForStart, args = process.argv.slice(2), signal, env = process.env } = options;
    const tasks = { main, background, waitForStart } as Tasks<AppInstance>;
    checkTasks(tasks);
    stopListening = onAbort(signal, () => stop.abort());
    app = AppInstance.unopened(await configure({ ...options, args }));
    if (env.NOTIFY_SOCKET) systemd = new SystemdNotifier(app, env.NOTIFY_SOCKET, env);
    await app.start(stop.signal);
    await app.runWith(tasks, () => systemd?.ready());
  } catch (error) {
    if (!app) earlyErrors.unshift(error);
  }

  const failure = (): Error | undefined => combineErrors([...earlyErrors, ...(app?.failures ?? [])]);
  const report = { logged: false };
  if (app) {
    const closing = app;
    app.logUnreported = () => (report.logged = logFailure(failure(), closing));
    await app.close();
  }
  stopListening();
  stopGuarding();

  const error = failure();
  if (error && !report.logged) printFailure(error, app);
  const exitCode = !error || isGopiError(error, 'Help') ? 0 : FAILURE;
  if (exitCode !== 0) process.exitCode = exitCode;
  if (exitCode !== 0 || app?.toldToStop || stop.signal.aborted) exitDespiteLeftovers();
  return exitCode;
}
