// Runs a whole app against a recording, on a virtual clock that it moves by itself.
import { AppInstance, combineErrors, defineModule, Registry, systemClock } from '../../../src/index.js';
import type { App, FlagDeclarations, Module } from '../../../src/index.js';
import { APP_OPTIONS, badValue, checkOptions, noop, TASK_OPTIONS } from '../../../src/internal.js';
import { VirtualClock } from '../../../src/testing.js';
import { recorder } from '../index.js';
import type { ReplayOptions, ReplayProgress, ReplayResult } from '../types.js';

/** Well under the time that tasks have to stop, since the clock runs to the end of a step. */
const STEP_MS = 500;

/** Moves the clock until `work` settles: at once while `isFast`, and otherwise at about the pace of real time. */
async function drive<T>(clock: VirtualClock, work: Promise<T>, isFast: () => boolean): Promise<T> {
  const state = { settled: false };
  void work.then(noop, noop).then(() => (state.settled = true));
  while (!state.settled) {
    // Opening and closing wait for files and imports, under time limits that a racing clock would break.
    if (!isFast()) await systemClock.sleep(1);
    await clock.advance(isFast() ? STEP_MS : 1);
  }
  return work;
}

/** The work of `replay`. */
export async function replayInTest<Modules extends readonly Module[], Flags extends FlagDeclarations>(
  path: string,
  options: ReplayOptions<Modules, Flags>,
): Promise<ReplayResult<App<Modules, Flags>>> {
  if (typeof path !== 'string' || path === '') throw badValue('The recording', path, "a file's path");
  checkOptions('replay', options, [...APP_OPTIONS.filter((name) => name !== 'clock'), ...TASK_OPTIONS]);
  const { main, background, waitForStart, modules: listed = [], args = [], ...rest } = options;
  const clock = new VirtualClock();
  let progress = (): ReplayProgress | null => null;
  const calendar = defineModule({
    name: 'sys/replay-clock',
    requires: [recorder],
    open: (context) => void (progress = () => context.recorder.replay),
    observe: () => clock.setDate(new Date(progress()?.recording.date ?? 0)),
  });
  const hasHardware = new Registry(listed).modules.some(({ flags }) => 'sim' in flags);
  const opening = AppInstance.open({
    env: {},
    configFile: false,
    ...rest,
    // The app may list the recorder as optional, which here it is not.
    modules: [calendar, ...listed.filter(({ name }) => name !== recorder.name)],
    args: [...(hasHardware ? ['-sim'] : []), `-replay=${path}`, ...args],
    clock,
  });
  let signal: AbortSignal | undefined;
  // The tasks start straight from the opening, before the clock can move between the two.
  const running = opening.then(async (opened) => {
    const app = opened as unknown as App<Modules, Flags>;
    signal = app.signal;
    // Every failure, also one that comes while the modules close, is thrown below.
    app.logUnreported = noop;
    await app.run({ main, background, waitForStart }).finally(() => app.close());
    return app;
  });
  const app = await drive(clock, running, () => signal?.aborted === false);
  const failure = combineErrors(app.failures);
  if (failure) throw failure;
  return { ...(progress() as ReplayProgress), app };
}
