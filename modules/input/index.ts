import { defineModule, flag } from '../../src/index.js';
import { hardware } from '../hardware/index.js';
import { filterFromFlags } from './filter.js';
import { Input } from './input.js';
import { LinuxInput } from './linux.js';
import { InputSimulator, SimulatedInput } from './simulated.js';

export type { DeviceControls } from './controls.js';
export type { InputDevice } from './device.js';
export { keyCode, keyName } from './names.js';
export { readRecording } from './replay.js';
export type { SimulatedDevice } from './simulated.js';
export type * from './types.js';
export type { UserDevice } from './user-device.js';
export type { Input, InputSimulator };

/** Keyboards, mice, touchscreens, joysticks and remotes, on the kernel's evdev. */
export const input = defineModule({
  name: 'hw/input',
  type: 'input',
  requires: [hardware],
  flags: {
    'input.open': flag.bool(true, 'Open the devices that the other -input flags pick; false leaves that to the app'),
    'input.name': flag.string('', 'Open only the devices with this name, location, serial number or path'),
    'input.type': flag.string('', 'Open only these types, such as keyboard,mouse,touchscreen,joystick,remote'),
    'input.bus': flag.string('', 'Open only the devices on these buses, such as usb,bluetooth'),
    'input.exclusive': flag.bool(false, 'Keep the events of open devices from the console and other programs'),
    'input.replay': flag.string('', 'Play this evemu file at its recorded pace, and open no device at the start'),
  },
  open({ flags, hardware, clock, logger }) {
    const filter = filterFromFlags(flags['input.name'], flags['input.type'], flags['input.bus']);
    const settings = { clock, logger, exclusive: flags['input.exclusive'] };
    const backend = hardware.simulated ? new SimulatedInput(clock) : undefined;
    const driver = backend
      ? new Input(hardware.using('input', backend), { ...settings, simulator: new InputSimulator(backend) })
      : new Input(hardware.using('input', hardware.remote?.input() ?? new LinuxInput(logger)), settings);
    try {
      if (flags['input.open'] && !flags['input.replay']) driver.open(filter);
    } catch (error) {
      driver.close();
      throw error;
    }
    return driver;
  },
  run(driver, { flags }) {
    if (flags['input.replay']) void driver.replay(flags['input.replay']);
  },
});
