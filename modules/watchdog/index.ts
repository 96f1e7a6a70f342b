import { defineModule, flag, formatDuration } from '../../src/index.js';
import { badValue } from '../../src/internal.js';
import { hardware } from '../hardware/index.js';
import { LinuxWatchdog } from './linux.js';
import { SimulatedWatchdog } from './simulated.js';
import { Watchdog } from './watchdog.js';

export type { WatchdogSimulator } from './simulated.js';
export type { Watchdog };

const MAX_SECONDS = 86_400;

/** Resets the machine when the app hangs, dies or stays in error. */
export const watchdog = defineModule({
  name: 'hw/watchdog',
  type: 'watchdog',
  requires: [hardware],
  flags: {
    'watchdog.device': flag.string('/dev/watchdog', 'Path of the watchdog device'),
    'watchdog.timeout': flag.duration('15s', 'How long the app can be unwell before the machine is reset'),
  },
  open({ flags, hardware, clock, health }) {
    const seconds = flags['watchdog.timeout'] / 1000;
    if (!Number.isInteger(seconds) || seconds < 1 || seconds > MAX_SECONDS) {
      throw badValue('-watchdog.timeout', formatDuration(flags['watchdog.timeout']), 'whole seconds, from 1s to 24h');
    }
    if (!hardware.simulated) return new Watchdog(new LinuxWatchdog(flags['watchdog.device']), health, seconds);
    const backend = new SimulatedWatchdog(clock);
    return new Watchdog(backend, health, seconds, backend);
  },
  // Only once every module is open, so that a mistake at the start cannot reset the machine.
  run: (driver, app) => driver.arm(app),
  halt: (driver) => driver.letGo(!process.exitCode),
});
