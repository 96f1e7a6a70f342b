import { defineModule, flag } from '../../src/index.js';
import { MAX_MEGABYTES } from './limits.js';
import { Recorder } from './recorder.js';

/** Writes what passes between the app and its hardware to a file, and plays such a file to the app. */
export const recorder = defineModule({
  name: 'sys/recorder',
  type: 'recorder',
  flags: {
    record: flag.string('', 'Record what comes from the hardware and goes to it in this file'),
    'record.keys': flag.bool(false, 'Record typed keys too, which may be passwords'),
    'record.limit': flag.uint(64, 'Stop recording at this many megabytes', { min: 1, max: MAX_MEGABYTES }),
    replay: flag.string('', 'With -sim, play this recording to the app, and fail at the first output that differs'),
    'replay.compare': flag.bool(true, 'Compare outputs with the recorded ones; false only plays the inputs'),
    'replay.tolerance': flag.duration('250ms', 'How early or late an output can be'),
  },
  open: (context) => new Recorder(context),
  observe: (driver, app) => driver.observe(app),
  run: (driver) => driver.started(),
  halt: (driver) => driver.halt(),
});
