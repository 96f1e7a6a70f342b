import { abortBecause, onAbort } from '../abort.js';
import { checkFunction } from '../checks.js';
import { LONGEST_TIMEOUT_MS } from '../clock.js';
import { combineErrors, GopiError, isAbortOf, show, toError } from '../errors.js';
import { within, type TimeLimits } from './time-limit.js';

/** What every task is given. */
export interface TaskContext {
  /** Aborts when `main` returns, a task fails, or the app is told to stop. */
  readonly signal: AbortSignal;
}

/** What a background task is given. */
export interface BackgroundTaskContext extends TaskContext {
  /** Says that the task is ready, so that `main` can start. */
  readonly started: () => void;
}

/** The work of an app. */
export interface Tasks<App> {
  /** The app stops when this returns. Without it, the app runs until all background tasks have returned. */
  readonly main?: (app: App, context: TaskContext) => unknown;
  /** Tasks that run beside `main`, by the names that errors call them. */
  readonly background?: Readonly<Record<string, (app: App, context: BackgroundTaskContext) => unknown>>;
  /** Whether `main` waits until each background task has called `started` or returned. The default is true. */
  readonly waitForStart?: boolean;
}

/** @internal */
export const TASK_OPTIONS = ['main', 'background', 'waitForStart'] as const;

/** @internal */
export function checkTasks({ main, background = {} }: Tasks<never>): void {
  if (main !== undefined) checkFunction('main', main);
  for (const [name, task] of Object.entries(background)) checkFunction(`The background task ${show(name)}`, task);
  if (!main && Object.keys(background).length === 0) {
    throw new GopiError('NoTasks', 'There is nothing to run. Give a main function or a background task.');
  }
}

/** Runs the tasks until `stop` aborts, which this also causes, and waits for them all. @internal */
export async function runTasks<App>(
  app: App,
  { main, background = {}, waitForStart = true }: Tasks<App>,
  stop: AbortController,
  limits: TimeLimits,
): Promise<void> {
  const { signal } = stop;
  const errors: Error[] = [];
  const running = new Map<Promise<void>, string>();
  const starting = new Set<string>();
  const stopped = new Promise<void>((resolve) => onAbort(signal, resolve));

  const fail = (error: unknown, first = false): void => {
    if (isAbortOf(signal, error)) return;
    errors.splice(first ? 0 : errors.length, 0, toError(error));
    abortBecause(stop, 'A task failed');
  };
  const launch = (name: string, work: () => unknown, isMain: boolean): Promise<void> => {
    const done: Promise<void> = new Promise((resolve) => resolve(work()))
      .catch((error: unknown) => fail(error, isMain))
      .then(() => void running.delete(done));
    running.set(done, name);
    return done;
  };
  const startBackground = ([name, task]: [
    string,
    (app: App, context: BackgroundTaskContext) => unknown,
  ]): Promise<void> =>
    new Promise<void>((resolve) => {
      const started = (): void => {
        starting.delete(name);
        resolve();
      };
      starting.add(name);
      void launch(name, () => task(app, { signal, started }), false).then(started);
    });

  // Node would exit under a task that waits only for its signal.
  const keepAlive = setInterval(() => undefined, LONGEST_TIMEOUT_MS);
  const allStarted = Promise.all(signal.aborted ? [] : Object.entries(background).map(startBackground));
  if (main && waitForStart) {
    await within(limits, 'startTimeout', Promise.race([allStarted, stopped]), () => ({
      problem: `${describeTasks(starting)} did not start`,
      advice: 'Call started() once it is ready',
    })).catch(fail);
  }
  if (!signal.aborted) {
    const work = main ? launch('main', () => main(app, { signal }), true) : Promise.all(running.keys());
    await Promise.race([work, stopped]);
  }
  abortBecause(stop, 'The work of the app is done');
  await within(limits, 'stopTimeout', running.size > 0 && Promise.all(running.keys()), () => ({
    problem: `${describeTasks(running.values())} did not stop`,
    advice: 'Pass its signal to whatever it waits for',
  })).catch(fail);
  clearInterval(keepAlive);
  const error = combineErrors(errors);
  if (error) throw error;
}

function describeTasks(names: Iterable<string>): string {
  const quoted = [...names].map(show);
  return `${quoted.length > 1 ? 'Tasks' : 'Task'} ${quoted.join(', ')}`;
}
