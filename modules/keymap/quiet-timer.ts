import type { Cancel, Clock } from '../../src/index.js';
import { noop } from '../../src/internal.js';

const LATE_MS = 20;

/** Calls back after a spell with no input. After a stall, timers run before devices are read, so a late one waits. */
export function afterQuiet(clock: Clock, delayMs: number, callback: () => void): Cancel {
  const deadline = clock.now() + delayMs;
  let cancel = noop;
  cancel = clock.at(deadline, () => {
    if (clock.now() - deadline > LATE_MS) cancel = clock.after(LATE_MS, callback);
    else callback();
  });
  return () => cancel();
}
