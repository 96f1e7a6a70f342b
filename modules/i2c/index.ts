import { defineModule, flag } from '../../src/index.js';
import { MAX_BUS } from '../common/bus-pool.js';
import { hardware } from '../hardware/index.js';
import type { I2cBackend } from './backend.js';
import { i2cBusBackend } from './i2c-bus.js';
import { I2c } from './i2c.js';
import { openLinuxI2c } from './linux.js';
import { I2cSimulator } from './simulated.js';

export type { Bytes } from '../common/bytes.js';
export type { I2cBusAdapter } from './adapter/callbacks.js';
export type { PromisifiedI2cBusAdapter } from './adapter/promises.js';
export type { I2cDevice } from './device.js';
export { I2cError } from './errors.js';
export { RegisterChip, type I2cChip } from './register-chip.js';
export type { I2cRequest } from './simulated.js';
export type * from './types.js';
export type { I2c, I2cSimulator };

/** Chips on I2C buses, through the kernel's i2c-dev. */
export const i2c = defineModule({
  name: 'hw/i2c',
  type: 'i2c',
  requires: [hardware],
  flags: {
    'i2c.bus': flag.uint(1, 'Number of the default I2C bus', { max: MAX_BUS }),
    'i2c.backend': flag.choice('i2c-dev', 'What drives the I2C buses', ['i2c-dev', 'i2c-bus']),
  },
  open({ flags, hardware, logger, clock }) {
    const settings = { hardware, logger, clock, defaultBus: flags['i2c.bus'] };
    const driverOn = (backend: I2cBackend, simulator?: I2cSimulator): I2c =>
      new I2c(hardware.using('i2c', backend), { ...settings, simulator });
    if (hardware.remote) return driverOn(hardware.remote.i2c());
    if (hardware.simulated) {
      const simulator = new I2cSimulator(settings.defaultBus);
      return driverOn((bus) => simulator.openPort(bus), simulator);
    }
    if (flags['i2c.backend'] === 'i2c-bus') return driverOn(i2cBusBackend(hardware.board));
    return driverOn((bus) => openLinuxI2c(bus, hardware.board));
  },
});
