// Where a bus is, how much it takes at once, and how to turn it on.
import { machine } from 'node:os';
import { deviceTreePins } from '../common/device-tree-pins.js';
import type { DeviceAdvice } from '../common/devices.js';
import { listSystemFolder, readSystemText } from '../common/system-files.js';
import type { Board } from '../hardware/index.js';
import type { MessageLimits } from './backend.js';

/** The limits on 64-bit Raspberry Pi OS as it is installed. */
export const USUAL_LIMITS: MessageLimits = { bytes: 4096, alignment: 128 };

const USUAL_PINS = [
  { miso: 9, mosi: 10, clock: 11, chipSelects: [8, 7] },
  { miso: 19, mosi: 20, clock: 21, chipSelects: [18, 17, 16] },
];

/** The pins of one chip on a bus that no overlay has moved. */
export function usualPins(bus: number, chipSelect: number, usesMiso: boolean): number[] {
  const pins = USUAL_PINS[bus];
  if (!pins) return [];
  return [
    pins.clock,
    pins.mosi,
    ...(usesMiso ? [pins.miso] : []),
    ...pins.chipSelects.slice(chipSelect, chipSelect + 1),
  ];
}

/** The pins of a bus on this machine, if its device tree tells. */
export function actualPins(bus: number): number[] | undefined {
  return deviceTreePins(`class/spi_master/spi${bus}`);
}

/** The limits on this machine. */
export function actualLimits(): MessageLimits {
  const bufsiz = Number(readSystemText('/sys/module/spidev/parameters/bufsiz')) || USUAL_LIMITS.bytes;
  // spidev pads for DMA. That goes by the kernel's architecture, which need not be the process's.
  const kernel = machine();
  const alignment = /86/.test(kernel) ? 8 : /^armv[67]/.test(kernel) ? 64 : USUAL_LIMITS.alignment;
  return { bytes: Math.max(alignment, bufsiz - (bufsiz % alignment)), alignment };
}

/** What to tell a user who cannot open a chip select. */
export function adviceFor(bus: number, chipSelect: number, { soc }: Board): DeviceAdvice {
  const line = configLine(bus, chipSelect, soc);
  const enable = line ? `Add ${line} to /boot/firmware/config.txt, and reboot.` : 'No stock overlay provides it.';
  const others = listSystemFolder('/dev', /^spidev\d+\.\d+$/).map((name) => name.slice('spidev'.length));
  const choose = others.length > 0 ? ` Or choose one of these with -spi.bus and -spi.slave: ${others.join(', ')}.` : '';
  return { group: 'spi', whenMissing: enable + choose };
}

function configLine(bus: number, chipSelect: number, soc: string | null): string | undefined {
  if (bus > 6 || chipSelect > (bus === 1 ? 2 : 1)) return undefined;
  if (bus === 0) return 'dtparam=spi=on';
  return `dtoverlay=spi${bus}-${chipSelect + 1}cs${soc === 'BCM2712' && bus > 1 ? '-pi5' : ''}`;
}
