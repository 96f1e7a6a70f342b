// Makes recordings on the simulator, and by hand.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AppInstance } from 'gopi';
import { gpio } from 'gopi/gpio';
import { recorder, replay } from 'gopi/recorder';
import { simulated, VirtualClock } from 'gopi/testing';
import { memoryLogger } from './apps.js';
import { scratchFile, scratchFolder } from './files.js';
import { jsonLines } from './programs.js';

export const HEADER = { format: 'gopi-recording', version: 1, program: 'test', date: '2026-03-01T08:30:00.000Z' };

/** The text of a recording with these entries. */
export const textOf = (entries) => [HEADER, ...entries].map((line) => `${JSON.stringify(line)}\n`).join('');

/** Writes a recording with these entries, and returns its path. */
export const recordingOf = (t, entries) => scratchFile(t, textOf(entries), 'made.jsonl');

/** The lines of a recording after its header. */
export const entriesIn = (path) => jsonLines(readFileSync(path, 'utf8')).slice(1);

/** A virtual clock whose timers are late, as a real board's are, by what `lateness()` gives. */
export function lateClock(lateness = () => 1) {
  class LateClock extends VirtualClock {
    at = (deadline, callback) => super.at(deadline + lateness(), callback);
  }
  return new LateClock();
}

/** Runs `step` for ever, with a sleep between. */
export async function loop(app, every, step) {
  for (; ; await app.clock.sleep(every, { signal: app.signal })) await step();
}

/** Records an app on a virtual clock while `world(app, clock)` plays its surroundings, and then stops it. */
export async function record(t, { modules, main, args = [], clock = new VirtualClock(), before }, world) {
  const path = join(scratchFolder(t), 'run.jsonl');
  const options = { name: 'test', env: {}, configFile: false, clock, args: ['-sim', `-record=${path}`, ...args] };
  const app = await AppInstance.open({ ...options, modules: [memoryLogger().module, ...modules, recorder] });
  before?.(app);
  const running = app.run({ main }).catch(() => {});
  await clock.advance(0);
  await world?.(app, clock);
  app.stop();
  await clock.advance(500);
  await running;
  await app.close();
  return path;
}

/** Replays with a short tolerance, since a missing output is waited for in real time too. The result has the `log`. */
export async function play(path, { modules, main, args = [] }) {
  const { module, lines } = memoryLogger();
  const result = await replay(path, {
    modules: [module, ...modules],
    main,
    args: ['-replay.tolerance=50ms', ...args],
  });
  return { ...result, log: lines };
}

/** The doorbell, with `react` in place of its one line of logic. */
export function doorbell(react = (lamp, edge) => lamp.write(edge.level), options = {}) {
  return {
    modules: [gpio],
    async main(app, { signal }) {
      const lamp = app.gpio.output(27, { onClose: 'low' });
      const button = app.gpio.input(17, { pull: 'up', activeLow: true, edge: 'both', debounce: '10ms', ...options });
      for await (const edge of button.subscribe({ signal })) await react(lamp, edge, app);
    },
  };
}

/** A world that waits each of these times, and then presses or lets go of GPIO17. */
export const presses =
  (...waits) =>
  async (app, clock) => {
    for (const [index, wait] of waits.entries()) {
      await clock.advance(wait);
      simulated(app.gpio).drive(17, index % 2);
    }
    await clock.advance(500);
  };
