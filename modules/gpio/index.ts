import { defineModule, flag, GopiError, simulation } from '../../src/index.js';
import { hardware } from '../hardware/index.js';
import { Gpio } from './gpio.js';
import { BACKEND_NAMES, openBackend } from './open-backend.js';
import { playScript } from './script.js';
import { GpioSimulator, SimulatedGpio } from './simulated.js';

export type { Pin } from '../hardware/index.js';
export type { InputGroup, InputPin } from './inputs.js';
export type { OutputGroup, OutputPin } from './outputs.js';
export type { InjectedEdge } from './simulated.js';
export type { WireEvent } from './simulated-wires.js';
export type * from './types.js';
export type { Gpio, GpioSimulator };

/** Digital inputs and outputs. */
export const gpio = defineModule({
  name: 'hw/gpio',
  type: 'gpio',
  requires: [hardware],
  flags: {
    'gpio.backend': flag.choice('chardev', 'How to reach the pins', BACKEND_NAMES),
    'gpio.chip': flag.string('', "Label, number or path of the GPIO chip, if not the header's"),
    'gpio.memory': flag.string('', 'File that maps the GPIO registers, if not /dev/gpiomem'),
    'gpio.unexport': flag.bool(true, 'Release the outputs that have no close policy; false keeps them driven'),
    'gpio.script': flag.string('', 'With -sim, what happens to the pins, such as "1s 17=0 200ms 17=1 stop"'),
  },
  open({ flags, hardware, logger, clock, params }) {
    const defaultOnClose = flags['gpio.unexport'] ? 'release' : 'keep';
    const settings = { hardware, clock, logger, defaultOwner: params.EXECNAME, defaultOnClose } as const;
    if (hardware.simulated) {
      const backend = new SimulatedGpio(hardware, clock, logger);
      return new Gpio(hardware.using('gpio', backend), { ...settings, simulator: new GpioSimulator(backend) });
    }
    if (flags['gpio.script']) throw new GopiError('BadParameter', '-gpio.script drives simulated pins. Add -sim.');
    const backend = hardware.remote?.gpio() ?? openBackend(flags, hardware, clock, logger);
    return new Gpio(hardware.using('gpio', backend), settings);
  },
  run(driver, app) {
    const simulator = driver[simulation];
    if (simulator && app.flags['gpio.script']) playScript(app.flags['gpio.script'], simulator, app);
  },
  halt: (driver) => driver.close(),
});
