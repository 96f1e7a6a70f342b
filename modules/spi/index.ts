import { defineModule, flag } from '../../src/index.js';
import { MAX_BUS } from '../common/bus-pool.js';
import { hardware } from '../hardware/index.js';
import type { SpiBackend } from './backend.js';
import { LinuxSpi } from './linux.js';
import { MAX_CHIP_SELECT, MAX_DELAY_MICROSECONDS } from './options.js';
import { SpiSimulator } from './simulated.js';
import { spiDeviceBackend } from './spi-device.js';
import { Spi } from './spi.js';

export type { Bytes } from '../common/bytes.js';
export type { SpiDevice } from './device.js';
export type { SpiChip, SpiRequest } from './simulated.js';
export type * from './types.js';
export type { Spi, SpiSimulator };

/** Chips on SPI buses, through the kernel's spidev. */
export const spi = defineModule({
  name: 'hw/spi',
  type: 'spi',
  requires: [hardware],
  flags: {
    'spi.bus': flag.uint(0, 'Number of the default SPI bus', { max: MAX_BUS }),
    'spi.slave': flag.uint(0, 'Number of the default chip select', { max: MAX_CHIP_SELECT }),
    'spi.delay': flag.uint(0, 'Microseconds to wait after each SPI segment', { max: MAX_DELAY_MICROSECONDS }),
    'spi.backend': flag.choice('spidev', 'What drives the SPI buses', ['spidev', 'spi-device']),
  },
  open({ flags, hardware, logger, clock }) {
    const defaultAddress = { bus: flags['spi.bus'], chipSelect: flags['spi.slave'] };
    const context = { hardware, logger, clock, defaultAddress, delayMicroseconds: flags['spi.delay'] };
    const driverOn = (backend: SpiBackend, simulator?: SpiSimulator): Spi =>
      new Spi(hardware.using('spi', backend), { ...context, simulator });
    if (hardware.remote) return driverOn(hardware.remote.spi());
    if (hardware.simulated) {
      const simulator = new SpiSimulator(defaultAddress);
      return driverOn((bus) => simulator.openPort(bus), simulator);
    }
    if (flags['spi.backend'] === 'spi-device') return driverOn(spiDeviceBackend(hardware.board));
    return driverOn((bus) => new LinuxSpi(bus, hardware.board));
  },
});
