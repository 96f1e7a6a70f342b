import { constants, existsSync, fstatSync, realpathSync } from 'node:fs';
import { GopiError, type Logger } from '../../../src/index.js';
import { show, toError } from '../../../src/internal.js';
import { ioError, openDevice } from '../../common/devices.js';
import type { Chip } from '../chips.js';
import { Bcm2711Registers, Bcm2835Registers } from './bcm.js';
import { MappedRegisters, type RegisterFile } from './register-file.js';
import type { Registers } from './registers.js';
import { Rp1Registers } from './rp1.js';

interface Layout {
  /** The device that maps the block for the gpio group. */
  readonly device: string;
  readonly byteLength: number;
  readonly Registers: new (file: RegisterFile) => Registers;
}

/** Each SoC's GPIO block, by the label of the kernel's chip. */
export const LAYOUTS: ReadonlyMap<string, Layout> = new Map<string, Layout>([
  ['pinctrl-bcm2835', { device: '/dev/gpiomem', byteLength: 0x1000, Registers: Bcm2835Registers }],
  ['pinctrl-bcm2711', { device: '/dev/gpiomem', byteLength: 0x1000, Registers: Bcm2711Registers }],
  ['pinctrl-rp1', { device: '/dev/gpiomem0', byteLength: 0x30000, Registers: Rp1Registers }],
]);

const ALL_MEMORY = '/dev/mem';
const ADVICE = {
  group: 'gpio',
  whenMissing: 'Raspberry Pi OS has it. On another kernel, run as root or leave out -gpio.backend.',
};

/** Maps a chip's registers from `path`, or else from the SoC's usual device, or else as root from all of memory. */
export function mapRegisters(chip: Chip, path: string, access: 'read' | 'read-write'): Registers {
  const layout = LAYOUTS.get(chip.label);
  if (!layout) {
    const message = `The registers of ${show(chip.label)} are unknown. Leave out -gpio.backend and -gpio.memory.`;
    throw new GopiError('NotImplemented', message);
  }
  const address = physicalAddress(chip);
  const needsAllMemory = !existsSync(layout.device) && address !== undefined && process.geteuid?.() === 0;
  const source = path || (needsAllMemory ? ALL_MEMORY : layout.device);
  const file = openDevice(source, access, ADVICE, constants.O_SYNC);
  try {
    const stats = fstatSync(file.fd);
    // Reading past the end of a mapped file would end the process.
    if (stats.isFile() && stats.size < layout.byteLength) {
      throw new GopiError('BadParameter', `${source} is too short for the registers: ${layout.byteLength} bytes.`);
    }
    // By device number, since offset 0 of all memory, under any name, is not the registers.
    const offset = stats.isCharacterDevice() && stats.rdev === 0x101 ? address : 0;
    if (offset === undefined) {
      throw new GopiError('NotFound', `${chip.path} has no address in ${source}. Leave out -gpio.memory.`);
    }
    return new layout.Registers(new MappedRegisters(file.map(offset, layout.byteLength, access)));
  } catch (cause) {
    throw ioError(`Mapping ${source}`, cause);
  } finally {
    file.close();
  }
}

/** Maps the registers for reading, unless that fails and no `path` was asked for. */
export function mapRegistersIfPossible(chip: Chip, path: string, logger: Logger): Registers | undefined {
  try {
    return mapRegisters(chip, path, 'read');
  } catch (error) {
    if (path) throw error;
    logger.debug('Levels of unclaimed pins will be unknown: %s', toError(error).message);
    return undefined;
  }
}

// The kernel names a platform device after its address, as in /sys/devices/platform/soc/3f200000.gpio/gpiochip0.
function physicalAddress({ file }: Chip): number | undefined {
  const { rdev } = fstatSync(file.fd);
  const link = `/sys/dev/char/${(rdev >> 8) & 0xfff}:${rdev & 0xff}`;
  const address = /\/([\da-f]+)\.gpio\/gpiochip\d+$/.exec(existsSync(link) ? realpathSync(link) : '')?.[1];
  return address === undefined ? undefined : parseInt(address, 16);
}
