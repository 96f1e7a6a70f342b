import { noop, onAbort } from '../abort.js';
import { checkFunction } from '../checks.js';
import { LONGEST_TIMEOUT_MS } from '../clock.js';
import { GopiError, show } from '../errors.js';
import type { TaskContext, TaskScope } from '../task-scope.js';
import { within, type TimeLimits } from './time-limit.js';

/** What a background task is given. */
export interface BackgroundTaskContext extends TaskContext {
  /** Says that the task is ready, so that `main` can start. */
  readonly started: () => void;
}

/** The work of an app. Each task's signal aborts when `main` returns, anything fails, or the app is told to stop. */
export interface Tasks<App> {
  /** The app stops when this returns. Without it, the app runs until all background tasks have returned. */
  readonly main?: (app: App, context: TaskContext) => unknown;
  /** Tasks that run beside `main`, by the names that errors call them. */
  readonly background?: Readonly<Record<string, (app: App, context: BackgroundTaskContext) => unknown>>;
  /** Whether `main` waits until each background task has called `started` or returned. The default is true. */
  readonly waitForStart?: boolean;
}

/** The message of the signal's reason when the tasks have ended by themselves. @internal */
export const WORK_DONE = 'The work of the app is done';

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

/** Runs the tasks in `group` until that aborts, and waits for them. Failures are left in its errors. @internal */
export async function runTasks<App>(
  app: App,
  { main, background = {}, waitForStart = true }: Tasks<App>,
  group: TaskScope,
  limits: TimeLimits,
  onUnderWay: () => void,
): Promise<void> {
  const { signal, errors } = group;
  const fail = (error: unknown): void => group.fail(error);
  const stopped = new Promise<void>((resolve) => onAbort(signal, resolve));
  const starting = new Set(Object.keys(background));
  const starts = Object.entries(background).map(
    ([name, task]) =>
      new Promise<void>((resolve) => {
        const started = (): void => {
          starting.delete(name);
          resolve();
        };
        group.run(() => task(app, { signal, started }), name).then(started, started);
      }),
  );
  const allStarted = Promise.race([Promise.all(starts), stopped]);

  // Node would exit under a task that waits only for its signal. Tasks that end at once need no timer.
  let keepAlive: NodeJS.Timeout | undefined;
  process.nextTick(() => {
    if (!signal.aborted) keepAlive = setInterval(noop, LONGEST_TIMEOUT_MS);
  });
  if (main && waitForStart && starting.size > 0) {
    await within(limits, 'startTimeout', allStarted, () => ({
      problem: `${describeTasks(starting)} did not start`,
      advice: 'Call started() once it is ready',
    })).catch(fail);
  }
  const putFirst = (error: unknown): void => {
    const index = errors.findIndex((each) => each === error || each.cause === error);
    if (index > 0) errors.unshift(...errors.splice(index, 1));
  };
  const work = main ? group.run(() => main(app, { signal }), 'main').catch(putFirst) : group.idle();
  if (main || !waitForStart) onUnderWay();
  else void allStarted.then(onUnderWay);
  await Promise.race([work, stopped]);

  group.abort(WORK_DONE);
  await within(
    limits,
    'stopTimeout',
    group.idle()?.then(() => work),
    () => ({
      problem: `${describeTasks(group.running)} did not stop`,
      advice: 'Pass its signal to whatever it waits for',
    }),
  ).catch(fail);
  clearInterval(keepAlive);
}

function describeTasks(names: Iterable<string>): string {
  const quoted = [...names].map(show);
  return `${quoted.length > 1 ? 'Tasks' : 'Task'} ${quoted.join(', ')}`;
}
