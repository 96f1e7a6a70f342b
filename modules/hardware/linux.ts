import { join } from 'node:path';
import { GopiError } from '../../src/index.js';
import { listSystemFolder, readSystemBytes, readSystemText } from '../common/system-files.js';
import type { HardwareBackend, LoadAverage } from './backend.js';
import { parseCpuinfo } from './cpuinfo.js';
import { decodeRevision, parseRevision, type Board } from './revision.js';

const DEVICE_TREE = 'proc/device-tree';

/** Reads /proc and /sys, on a Pi or any other Linux machine. */
export class LinuxHardware implements HardwareBackend {
  readonly #root: string;

  constructor(root = '/') {
    this.#root = root;
  }

  // The device tree comes first, since kernels differ in what they put in cpuinfo.
  board(): Board {
    const cpuinfo = parseCpuinfo(this.#text('proc/cpuinfo') ?? '');
    const compatible = this.#text(DEVICE_TREE, 'compatible')?.split('\0');
    const treeSaysPi = compatible?.some((name) => name.startsWith('raspberrypi,'));
    const treeCode = readSystemBytes(join(this.#root, DEVICE_TREE, 'system/linux,revision'));
    const code = treeCode?.length === 4 ? treeCode.readUInt32BE() : parseRevision(cpuinfo.revision ?? '');
    // Other makers' boards have a Revision line too, with codes of their own.
    const decoded = code === undefined || treeSaysPi === false ? undefined : decodeRevision(code);
    const isRaspberryPi = treeSaysPi ?? decoded !== undefined;
    const treeSoc = compatible
      ?.findLast((name) => name.startsWith('brcm,'))
      ?.slice('brcm,'.length)
      .toUpperCase();
    return {
      model: this.#text(DEVICE_TREE, 'model') ?? cpuinfo.model ?? decoded?.model ?? this.#kernelName(),
      isRaspberryPi,
      // A Pi 2 of version 1.2 boots with the tree of the older SoC, so the code is the better witness here.
      soc: decoded?.soc ?? treeSoc ?? null,
      memoryMB: decoded?.memoryMB ?? this.#memoryMB(isRaspberryPi),
      revision: decoded?.revision ?? null,
      manufacturer: decoded?.manufacturer ?? null,
      serial: this.#text(DEVICE_TREE, 'serial-number') ?? cpuinfo.serial ?? this.#firstMacAddress(),
      headerPins: decoded?.headerPins ?? (isRaspberryPi ? headerPinsOf(compatible?.[0] ?? '') : 0),
    };
  }

  uptime(): number {
    return Math.round(parseFloat(this.#required('proc/uptime')) * 1000);
  }

  loadAverage(): LoadAverage {
    const [one = NaN, five = NaN, fifteen = NaN] = this.#required('proc/loadavg').split(' ').map(Number);
    return [one, five, fifteen];
  }

  temperatureCelsius(): number | null {
    const zones = this.#entries('sys/class/thermal', /^thermal_zone\d+$/);
    const zone = zones.find((path) => /cpu|soc|x86_pkg/.test(this.#text(path, 'type') ?? '')) ?? zones[0];
    const millidegrees = zone === undefined ? NaN : parseInt(this.#text(zone, 'temp') ?? '');
    return Number.isNaN(millidegrees) ? null : millidegrees / 1000;
  }

  underVoltage(): boolean | null {
    const monitor = this.#entries('sys/class/hwmon').find((path) => this.#text(path, 'name') === 'rpi_volt');
    const alarm = monitor && this.#text(monitor, 'in0_lcrit_alarm');
    return alarm ? alarm !== '0' : null;
  }

  numberOfDisplays(): number {
    const connectors = this.#entries('sys/class/drm', /^card\d+-(?!Writeback)/);
    if (connectors.length === 0) return this.#entries('sys/class/graphics', /^fb\d+$/).length;
    return connectors.filter((path) => this.#text(path, 'status') === 'connected').length;
  }

  #text(...path: string[]): string | undefined {
    return readSystemText(join(this.#root, ...path));
  }

  #required(path: string): string {
    const text = this.#text(path);
    if (text === undefined) throw new GopiError('NotFound', `/${path} cannot be read. Mount /proc in full.`);
    return text;
  }

  #entries(folder: string, pattern?: RegExp): string[] {
    return listSystemFolder(join(this.#root, folder), pattern).map((name) => join(folder, name));
  }

  #kernelName(): string {
    return `Linux ${this.#text('proc/sys/kernel/osrelease') ?? ''}`.trim();
  }

  #memoryMB(isRaspberryPi: boolean): number | null {
    const gigabits = readSystemBytes(join(this.#root, DEVICE_TREE, 'chosen/rpi-sdram-size-gbit'));
    if (gigabits?.length === 4) return gigabits.readUInt32BE() * 128;
    const usableMB = Number(/^MemTotal:\s*(\d+)/m.exec(this.#text('proc/meminfo') ?? '')?.[1]) / 1024;
    if (Number.isNaN(usableMB)) return null;
    // The kernel reports what the firmware left it, which is less than the chip holds.
    return isRaspberryPi ? 2 ** Math.ceil(Math.log2(usableMB)) : Math.round(usableMB);
  }

  #firstMacAddress(): string | null {
    const addresses = this.#entries('sys/class/net').map((path) => this.#text(path, 'address')?.replaceAll(':', ''));
    return addresses.find((address) => address?.length === 12 && /[^0]/.test(address)) ?? null;
  }
}

function headerPinsOf(compatible: string): number {
  if (/,model-[ab](-rev2|-i2c0)?$/.test(compatible)) return 26;
  return /,(3-(plus-)?|4s-)?compute-module$/.test(compatible) ? 0 : 40;
}
