// Finds a controller's pins in the device tree, which reflects the overlays in config.txt.
import { join } from 'node:path';
import { listSystemFolder, readCells, readSystemText } from './system-files.js';

// The first also drives the BCM2711.
const HEADER_DRIVERS = ['pinctrl-bcm2835', 'pinctrl-rp1'];
const GPIO_PROPERTIES = ['cs-gpios', 'gpios', 'sda-gpios', 'scl-gpios'];

/**
 * Returns the pins of a device, given its path below /sys, such as `class/spi_master/spi0`.
 * Returns nothing where the tree names none, as on any machine but a Pi.
 */
export function deviceTreePins(device: string, sysfs = '/sys'): number[] | undefined {
  const node = join(sysfs, device, 'of_node');
  const groups = readCells(node, 'pinctrl-0');
  const pins = headerControllers(sysfs).flatMap((controller) => [
    ...childrenOf(controller)
      .filter((group) => readCells(group, 'phandle').some((phandle) => groups.includes(phandle)))
      .flatMap(pinsOfGroup),
    ...GPIO_PROPERTIES.flatMap((property) => linesOf(readCells(node, property), readCells(controller, 'phandle')[0])),
  ]);
  return pins.length > 0 ? [...new Set(pins)].sort((a, b) => a - b) : undefined;
}

function headerControllers(sysfs: string): string[] {
  return HEADER_DRIVERS.flatMap((driver) => {
    const folder = join(sysfs, 'bus/platform/drivers', driver);
    return listSystemFolder(folder, /^[\da-f]+\./).map((device) => join(folder, device, 'of_node'));
  });
}

// As in the kernel's drivers, Broadcom's list of numbers wins over the generic list of names.
function pinsOfGroup(group: string): number[] {
  const numbers = readCells(group, 'brcm,pins');
  if (numbers.length > 0) return numbers;
  const names = readSystemText(join(group, 'pins'))?.match(/(?<=gpio)\d+/g) ?? [];
  return [...names.map(Number), ...childrenOf(group).flatMap(pinsOfGroup)];
}

// Each entry is a controller, a line and flags, or a lone 0 for a gap.
function linesOf(cells: readonly number[], controller: number | undefined): number[] {
  const lines = [];
  for (let index = 0; index < cells.length; index += cells[index] === 0 ? 1 : 3) {
    if (cells[index] === controller) lines.push(...cells.slice(index + 1, index + 2));
  }
  return lines;
}

function childrenOf(node: string): string[] {
  return listSystemFolder(node).map((name) => join(node, name));
}
