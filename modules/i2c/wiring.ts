// Where a bus is, and how to turn it on.
import { deviceTreePins } from '../common/device-tree-pins.js';
import type { DeviceAdvice } from '../common/devices.js';
import { listSystemFolder } from '../common/system-files.js';
import type { Board } from '../hardware/index.js';

const USUAL_PINS: Readonly<Record<number, readonly number[]>> = { 0: [0, 1], 1: [2, 3] };

/** The pins of a bus that no overlay has moved. */
export function usualPins(bus: number): readonly number[] {
  return USUAL_PINS[bus] ?? [];
}

/** The pins of a bus on this machine. */
export function actualPins(bus: number): readonly number[] {
  return deviceTreePins(`bus/i2c/devices/i2c-${bus}`) ?? usualPins(bus);
}

/** What to tell a user who cannot open a bus. */
export function adviceFor(bus: number, { soc }: Board): DeviceAdvice {
  const others = listSystemFolder('/dev', /^i2c-\d+$/).map((name) => name.slice('i2c-'.length));
  const enable = `Add ${configLine(bus, soc)} to /boot/firmware/config.txt and i2c-dev to /etc/modules, and reboot.`;
  const choose = others.length > 0 ? ` Or choose one of the buses here with -i2c.bus: ${others.join(', ')}.` : '';
  return { group: 'i2c', whenMissing: enable + choose };
}

function configLine(bus: number, soc: string | null): string {
  if (bus === 1) return 'dtparam=i2c_arm=on';
  if (soc === 'BCM2712' && bus <= 3) return `dtoverlay=i2c${bus}-pi5`;
  if (bus === 0) return 'dtparam=i2c_vc=on';
  return soc === 'BCM2711' && bus >= 3 && bus <= 6 ? `dtoverlay=i2c${bus}` : `dtoverlay=i2c-gpio,bus=${bus}`;
}
