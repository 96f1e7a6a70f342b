// Finds the character device behind the header.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { DeviceFile } from '../../native/index.js';
import { GopiError, isGopiError } from '../../src/index.js';
import { show, toError } from '../../src/internal.js';
import { openDevice, SIMULATOR_ADVICE } from '../common/devices.js';
import { listSystemFolder } from '../common/system-files.js';
import { CHIP_INFO, decodeChipInfo, IOCTL } from './uapi.js';

/** An open GPIO character device. */
export interface Chip {
  readonly file: DeviceFile;
  readonly path: string;
  readonly label: string;
  readonly lineCount: number;
}

// A chip's number changes between kernels, but its label does not.
const HEADER_LABELS = ['pinctrl-rp1', 'pinctrl-bcm2711', 'pinctrl-bcm2835'];
const ADVICE = { group: 'gpio', whenMissing: '"gpiodetect" lists the chips.' };

/** Opens the chip with a given label, name, number or path, or the header's if `wanted` is empty. */
export function openChip(wanted: string, folder = '/dev'): Chip {
  if (wanted.includes('/')) return openChipAt(wanted);
  if (/^(gpiochip)?\d+$/.test(wanted)) return openChipAt(join(folder, wanted.replace(/^(?=\d)/, 'gpiochip')));

  const others: string[] = [];
  const obstacles: { error: Error; hasGroup: boolean }[] = [];
  for (const path of listChips(folder)) {
    try {
      const chip = openChipAt(path);
      if (wanted ? chip.label === wanted : HEADER_LABELS.includes(chip.label)) return chip;
      others.push(`${path} ${show(chip.label)}`);
      chip.file.close();
    } catch (error) {
      // Other chips than the header's may well be closed to this user.
      if (isGopiError(error, 'NotFound')) continue;
      obstacles.push({ error: toError(error), hasGroup: statSync(path).gid !== 0 });
    }
  }
  const likeliest = obstacles.find(({ hasGroup }) => hasGroup) ?? obstacles[0];
  if (likeliest) throw likeliest.error;
  const sought = wanted ? `is labelled ${show(wanted)}` : "is a Raspberry Pi's";
  const problem =
    others.length > 0
      ? `No GPIO chip ${sought}. Pick one of these with -gpio.chip: ${others.join(', ')}.`
      : `This machine has no GPIO chip (${folder}/gpiochip*). In a container, pass the device in.`;
  throw new GopiError('NotFound', `${problem} ${SIMULATOR_ADVICE}`);
}

// On a Pi 5, gpiochip4 is a link to gpiochip0.
function listChips(folder: string): string[] {
  const byDevice = new Map<number, string>();
  for (const name of listSystemFolder(folder, /^gpiochip\d+$/)) {
    const path = join(folder, name);
    const device = statSync(path, { throwIfNoEntry: false })?.rdev;
    if (device !== undefined && !byDevice.has(device)) byDevice.set(device, path);
  }
  return [...byDevice.values()];
}

function openChipAt(path: string): Chip {
  const file = openDevice(path, 'read-write', ADVICE);
  const struct = Buffer.alloc(CHIP_INFO.size);
  try {
    file.ioctl(IOCTL.GET_CHIPINFO, struct);
  } catch (cause) {
    file.close();
    throw new GopiError('BadParameter', `${path} is not a GPIO chip. ${ADVICE.whenMissing}`, { cause });
  }
  return { file, path, ...decodeChipInfo(struct) };
}
