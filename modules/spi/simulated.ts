import { GopiError } from '../../src/index.js';
import { checkFunction, checkOptions } from '../../src/internal.js';
import { chipFailure, SimulatedPort } from '../common/bus-port.js';
import { checkBytes, type Bytes } from '../common/bytes.js';
import type { Message, SpiPort } from './backend.js';
import { chipName } from './errors.js';
import { checkAddress, type Address } from './options.js';
import type { SpiAddress, SpiMode } from './types.js';
import { USUAL_LIMITS } from './wiring.js';

/** A simulated chip: the far end of the wires. */
export interface SpiChip {
  /** Takes one segment's bytes, which are zeros for a read, and gives those that go back. Missing ones read as 0. */
  transfer(
    bytes: Uint8Array,
    clocking: { readonly mode: SpiMode; readonly maxSpeedHz: number; readonly bitsPerWord: number },
  ): Bytes;
  /** Called when the chip select becomes active, which starts a command on most chips. */
  select?(): void;
  /** Called when it becomes inactive. */
  deselect?(): void;
}

/** The chips on the simulated buses. Every chip select exists, and reads as zeros until it has a chip. */
export class SpiSimulator {
  readonly #defaultAddress: Address;
  readonly #chips = new Map<string, SpiChip>();

  /** @internal */
  constructor(defaultAddress: Address) {
    this.#defaultAddress = defaultAddress;
  }

  /** Connects a chip, and returns it. */
  attach<Chip extends SpiChip>(chip: Chip, address: SpiAddress = {}): Chip {
    const name = this.#nameOf('attach', address);
    checkFunction("A simulated chip's transfer", (Object(chip) as Record<string, unknown>).transfer);
    if (this.#chips.has(name)) throw new GopiError('Busy', `${name} has a simulated chip already. Unplug that first.`);
    this.#chips.set(name, chip);
    return chip;
  }

  /** Disconnects a chip. SPI has no acknowledgement, so calls still succeed, and read zeros. */
  unplug(address: SpiAddress = {}): void {
    this.#chips.delete(this.#nameOf('unplug', address));
  }

  /** @internal */
  openPort(bus: number): SpiPort {
    return new SimulatedSpi(bus, this.#chips);
  }

  #nameOf(what: string, address: SpiAddress): string {
    checkOptions(what, address, ['bus', 'chipSelect']);
    const { bus, chipSelect } = checkAddress(address, this.#defaultAddress);
    return chipName(bus, chipSelect);
  }
}

class SimulatedSpi extends SimulatedPort<Message> implements SpiPort {
  readonly limits = USUAL_LIMITS;
  readonly pins = undefined;
  readonly #bus: number;
  readonly #chips: ReadonlyMap<string, SpiChip>;

  constructor(bus: number, chips: ReadonlyMap<string, SpiChip>) {
    super();
    this.#bus = bus;
    this.#chips = chips;
  }

  open(): void {
    // Every chip select exists, and takes any settings.
  }

  release(): void {
    // Nothing was opened.
  }

  runSync(message: Message): void {
    const name = chipName(this.#bus, message.chipSelect);
    const chip = this.#chips.get(name);
    try {
      if (chip) exchange(chip, message);
    } catch (cause) {
      throw chipFailure(name, cause);
    }
  }
}

function exchange(chip: SpiChip, { mode, segments }: Message): void {
  let selected = false;
  try {
    for (const { length, write, read, maxSpeedHz, bitsPerWord, deselect } of segments) {
      if (!selected) chip.select?.();
      selected = true;
      const sent = write ? new Uint8Array(write) : new Uint8Array(length);
      const answer = chip.transfer(sent, { mode, maxSpeedHz, bitsPerWord });
      read?.set(checkBytes('What transfer returns', answer).subarray(0, length));
      if (!deselect) continue;
      selected = false;
      chip.deselect?.();
    }
  } finally {
    if (selected) chip.deselect?.();
  }
}
