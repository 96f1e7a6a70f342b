import { GopiError, simulation } from '../../../src/index.js';
import type { Input, InputSimulator, Key, SimulatedDevice, SimulatedDeviceDescription } from '../../input/index.js';
import type { Entry } from '../format/entries.js';

/** An entry about an input device. */
export type DeviceEntry = Entry<'input.add' | 'input.remove' | 'input.key' | 'input.move' | 'input.touch'>;

/** Whether an entry is this class's to play. */
export const isDeviceEntry = (entry: Entry): entry is DeviceEntry => 'device' in entry;

/** Plugs in copies of the recorded input devices, and works them. */
export class DevicePlayer {
  /** Those that were there before the app asked for them or had started, which must be so again. */
  readonly present: Entry<'input.add'>[] = [];
  readonly #plugged = new Map<number, { readonly path: string; readonly device: SimulatedDevice }>();
  #simulator: InputSimulator | undefined;

  constructor(entries: readonly Entry[]) {
    const paths = new Set<string>();
    const start = entries.find(({ type }) => type === 'start')?.t ?? 0;
    for (const entry of entries) {
      if (entry.type !== 'input.add' || paths.has(entry.path)) continue;
      paths.add(entry.path);
      if (!entry.hotPlugged || entry.t <= start) this.present.push(entry);
    }
  }

  attach(input: Input): void {
    this.#simulator = input[simulation];
    this.#simulator?.keyboard.unplug();
    this.#plugged.clear();
  }

  play(entry: DeviceEntry, timestamp: number): void {
    if (!this.#simulator) return;
    if (entry.type === 'input.add') {
      this.#plug(entry, this.#simulator);
      return;
    }
    const { device } = this.#plugged.get(entry.device) ?? {};
    if (!device)
      throw new GopiError('BadParameter', `Device ${entry.device} is not plugged in. Add its "input.add" line.`);
    if (entry.type === 'input.remove') this.#unplug(entry.device);
    else if (entry.type === 'input.move') device.inject({ type: entry.event, axes: entry.axes, timestamp });
    else if (entry.type === 'input.touch')
      device.inject({ type: entry.event, slot: entry.slot, position: entry, timestamp });
    else device.inject({ type: entry.event, key: entry.key as Key, scanCode: entry.scanCode, timestamp });
  }

  #plug(entry: Entry<'input.add'>, simulator: InputSimulator): void {
    const { types, bus, vendor, product, path, phys, uniq, keys, ranges, axes, locks } = entry;
    if (this.#plugged.has(entry.device)) return;
    for (const [id, other] of this.#plugged) if (other.path === path) this.#unplug(id);
    const identity = { type: types[0], types, name: entry.name || undefined, bus, vendor, product, path, phys, uniq };
    // The simulator checks every word of it.
    const description = { ...identity, keys, ranges, axes, locks } as SimulatedDeviceDescription;
    this.#plugged.set(entry.device, { path, device: simulator.plug(description) });
  }

  #unplug(id: number): void {
    this.#plugged.get(id)?.device.unplug();
    this.#plugged.delete(id);
  }
}
