import { GopiError, type Cancel } from '../../src/index.js';
import { checkFunction, checkOptions } from '../../src/internal.js';
import { chipFailure, SimulatedPort } from '../common/bus-port.js';
import { checkBytes, copyOf, type Bytes } from '../common/bytes.js';
import { Interceptor } from '../common/interceptor.js';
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

/** A message as it starts. */
export interface SpiRequest {
  readonly bus: number;
  readonly chipSelect: number;
  readonly mode: SpiMode;
  /** `write` is null where zeros are sent, and `reads` tells whether the app takes what comes back. */
  readonly segments: readonly { readonly length: number; readonly write: Uint8Array | null; readonly reads: boolean }[];
}

type Answer = (request: SpiRequest) => readonly Bytes[] | undefined;
type Chips = Map<string, Address & { readonly chip: SpiChip }>;

/** The chips on the simulated buses. Every chip select exists, and reads as zeros until it has a chip. */
export class SpiSimulator {
  readonly #defaultAddress: Address;
  readonly #chips: Chips = new Map();
  readonly #interceptor = new Interceptor<Answer>();

  /** @internal */
  constructor(defaultAddress: Address) {
    this.#defaultAddress = defaultAddress;
  }

  /** The chips that are attached. */
  get chips(): { readonly bus: number; readonly chipSelect: number; readonly chip: SpiChip }[] {
    return Array.from(this.#chips.values(), (socket) => ({ ...socket }));
  }

  /** Connects a chip, and returns it. */
  attach<Chip extends SpiChip>(chip: Chip, address: SpiAddress = {}): Chip {
    const name = this.#nameOf('attach', address);
    checkFunction("A simulated chip's transfer", (Object(chip) as Record<string, unknown>).transfer);
    if (this.#chips.has(name)) throw new GopiError('Busy', `${name} has a simulated chip already. Unplug that first.`);
    this.#chips.set(name, { ...checkAddress(address, this.#defaultAddress), chip });
    return chip;
  }

  /** Disconnects a chip. SPI has no acknowledgement, so calls still succeed, and read zeros. */
  unplug(address: SpiAddress = {}): void {
    this.#chips.delete(this.#nameOf('unplug', address));
  }

  /**
   * Sees every message before the chips do, until the result is called. It returns what each segment reads, or nothing
   * to let the chips answer. What it throws is the bus's failure.
   */
  intercept(answer: (request: SpiRequest) => readonly Bytes[] | undefined): Cancel {
    return this.#interceptor.set(answer);
  }

  /** @internal */
  openPort(bus: number): SpiPort {
    return new SimulatedSpi(bus, this.#chips, this.#interceptor);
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
  readonly #chips: Chips;
  readonly #interceptor: Interceptor<Answer>;

  constructor(bus: number, chips: Chips, interceptor: Interceptor<Answer>) {
    super();
    this.#bus = bus;
    this.#chips = chips;
    this.#interceptor = interceptor;
  }

  open(): void {
    // Every chip select exists, and takes any settings.
  }

  release(): void {
    // Nothing was opened.
  }

  runSync(message: Message): void {
    const answer = this.#interceptor.current;
    if (answer && message.segments.length > 0 && intercept(answer, this.#bus, message)) return;
    const name = chipName(this.#bus, message.chipSelect);
    const chip = this.#chips.get(name)?.chip;
    try {
      if (chip) exchange(chip, message);
    } catch (cause) {
      throw chipFailure(name, cause);
    }
  }
}

/** Returns whether it answered. */
function intercept(answer: Answer, bus: number, { chipSelect, mode, segments }: Message): boolean {
  const shapes = segments.map(({ length, write, read }) => ({ length, write: copyOf(write), reads: read !== null }));
  const answers = answer({ bus, chipSelect, mode, segments: shapes });
  if (answers === undefined) return false;
  segments.forEach(({ length, read }, index) => {
    read?.set(checkBytes('What an interceptor returns', answers[index] ?? []).subarray(0, length));
  });
  return true;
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
