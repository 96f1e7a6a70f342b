import { defineModule, flag, GopiError, simulation } from '../../src/index.js';
import { hardware } from '../hardware/index.js';
import { LinuxLirc } from './linux.js';
import { Lirc } from './lirc.js';
import { playScript } from './script.js';
import { SimulatedLirc } from './simulated.js';
import { LircSimulator } from './simulator.js';

export { encode, parseCode } from './codes.js';
export { decode } from './framer.js';
export type { SimulatedKind } from './simulated.js';
export type * from './types.js';
export type { Lirc, LircSimulator };

/** Infrared receivers and transmitters, on the kernel's lirc devices. */
export const lirc = defineModule({
  name: 'hw/lirc',
  type: 'lirc',
  requires: [hardware],
  flags: {
    'lirc.in': flag.string('', 'Path or number of the infrared receiver, if not the first device that can receive'),
    'lirc.out': flag.string('', 'Path or number of the infrared transmitter, if not the first device that can send'),
    'lirc.script': flag.string('', 'With -sim, what the receiver sees, such as "1s nec:0x408 1s rc5:0x100c+5 stop"'),
  },
  open({ flags, hardware, clock, logger }) {
    const settings = { clock, logger, receiver: flags['lirc.in'], transmitter: flags['lirc.out'] };
    if (hardware.simulated) {
      const backend = new SimulatedLirc(clock, logger);
      return new Lirc(backend, { ...settings, simulator: new LircSimulator(backend) });
    }
    if (flags['lirc.script']) throw new GopiError('BadParameter', '-lirc.script needs a simulated receiver. Add -sim.');
    return new Lirc(new LinuxLirc(), settings);
  },
  run(driver, app) {
    const simulator = driver[simulation];
    if (simulator && app.flags['lirc.script']) playScript(app.flags['lirc.script'], simulator, app);
  },
  halt: (driver) => driver.close(),
});
