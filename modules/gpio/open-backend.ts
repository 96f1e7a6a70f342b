import type { Clock, Logger } from '../../src/index.js';
import { openPigpio } from '../common/pigpio.js';
import type { Hardware } from '../hardware/index.js';
import type { GpioBackend } from './backend.js';
import { openChip } from './chips.js';
import { LinuxGpio } from './linux.js';
import { OnoffGpio } from './onoff.js';
import { PigpioGpio } from './pigpio.js';
import { RegistersGpio } from './registers/backend.js';
import { mapRegisters, mapRegistersIfPossible } from './registers/map.js';

/** The words of `-gpio.backend`. */
export const BACKEND_NAMES = ['chardev', 'registers', 'onoff', 'pigpio'] as const;

interface Choice {
  readonly 'gpio.backend': (typeof BACKEND_NAMES)[number];
  readonly 'gpio.chip': string;
  readonly 'gpio.memory': string;
}

/** Opens the real back end that the flags choose. Each builds on the character device, which knows who has a pin. */
export function openBackend(flags: Choice, hardware: Hardware, clock: Clock, logger: Logger): GpioBackend {
  const name = flags['gpio.backend'];
  const chip = openChip(flags['gpio.chip']);
  logger.debug('GPIO is %s at %s, through %s', chip.label, chip.path, name);
  try {
    if (name === 'registers') {
      const registers = mapRegisters(chip, flags['gpio.memory'], 'read-write');
      return new RegistersGpio(new LinuxGpio(chip, registers), registers);
    }
    const kernel = new LinuxGpio(chip, mapRegistersIfPossible(chip, flags['gpio.memory'], logger));
    if (name === 'chardev') return kernel;
    if (name === 'onoff') return new OnoffGpio(kernel, clock);
    return new PigpioGpio(kernel, openPigpio('-gpio.backend=pigpio', hardware.board.soc), clock);
  } catch (error) {
    chip.file.close();
    throw error;
  }
}
