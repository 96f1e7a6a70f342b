import { constants, fstatSync, realpathSync } from 'node:fs';
import { GopiError, type Logger } from '../../../src/index.js';
import { show, toError } from '../../../src/internal.js';
import { ioError, openDevice } from '../../common/devices.js';
import type { Chip } from '../chips.js';
import { LAYOUTS, type Registers } from './layouts.js';

const ADVICE = { group: 'gpio', whenMissing: 'As root, -gpio.memory=/dev/mem reaches the same registers.' };

/** Maps a chip's registers for reading, from `path` or else from the SoC's usual device. */
export function mapRegisters(chip: Chip, path: string): Registers {
  const layout = LAYOUTS.get(chip.label);
  if (!layout) throw new GopiError('NotImplemented', `The registers of ${show(chip.label)} are unknown to gopi.`);
  const source = path || layout.device;
  const file = openDevice(source, 'read', ADVICE, constants.O_SYNC);
  try {
    const stats = fstatSync(file.fd);
    // Reading past the end of a mapped file would end the process.
    if (stats.isFile() && stats.size < layout.byteLength) {
      throw new GopiError('BadParameter', `${source} is too short for the registers: ${layout.byteLength} bytes.`);
    }
    const words = new Int32Array(
      file.map(source === '/dev/mem' ? physicalAddress(chip) : 0, layout.byteLength, 'read'),
    );
    return layout.over({ load: (offset) => Atomics.load(words, offset / 4) });
  } catch (cause) {
    throw ioError(`Mapping ${source}`, cause);
  } finally {
    file.close();
  }
}

/** Like {@link mapRegisters}, but the usual device is optional. */
export function mapRegistersIfPossible(chip: Chip, path: string, logger: Logger): Registers | undefined {
  try {
    return mapRegisters(chip, path);
  } catch (error) {
    if (path) throw error;
    logger.debug('Levels of unclaimed pins will be unknown: %s', toError(error).message);
    return undefined;
  }
}

// The kernel names a platform device after its address, as in /sys/devices/platform/soc/3f200000.gpio/gpiochip0.
function physicalAddress({ file }: Chip): number {
  const { rdev } = fstatSync(file.fd);
  const device = realpathSync(`/sys/dev/char/${(rdev >> 8) & 0xfff}:${rdev & 0xff}`);
  const address = /\/([\da-f]+)\.gpio\/gpiochip\d+$/.exec(device)?.[1];
  if (address !== undefined) return parseInt(address, 16);
  throw new GopiError('NotFound', `${device} has no address in /dev/mem. Leave out -gpio.memory.`);
}
