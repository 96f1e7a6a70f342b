import type { EdgeSink, GpioBackend, LineConfig, LineInfo, Lines, PinMultiplexer, PinWriter } from '../backend.js';
import type { Level } from '../types.js';
import type { RegisterFile } from './register-file.js';
import type { PinAddress, Registers } from './registers.js';

/** Values go through mapped registers. Claims, edges and debouncing stay with the back end beneath. */
export class RegistersGpio implements GpioBackend {
  readonly label: string;
  readonly lineCount: number;
  readonly multiplexer: PinMultiplexer;
  readonly #kernel: GpioBackend;
  readonly #registers: Registers;

  constructor(kernel: GpioBackend, registers: Registers) {
    this.label = kernel.label;
    this.lineCount = kernel.lineCount;
    this.multiplexer = registers;
    this.#kernel = kernel;
    this.#registers = registers;
  }

  inspect(pin: number): LineInfo {
    return this.#kernel.inspect(pin);
  }

  request(pins: readonly number[], config: LineConfig, owner: string, sink: EdgeSink): Lines {
    return new RegisterLines(this.#kernel.request(pins, config, owner, sink), this.#registers, pins, config);
  }

  close(): void {
    this.#kernel.close();
  }
}

/** The pins of a request that share registers. `members` pairs each one's bit in the request with its bit there. */
interface Bank extends PinAddress {
  readonly members: readonly (readonly [requestBit: number, registerBit: number])[];
}

class OneStore implements PinWriter {
  // Declared only, since a field that starts as undefined has its type checked at every use.
  declare private readonly file: RegisterFile;
  declare private readonly forZero: number;
  declare private readonly forOne: number;
  declare private readonly bit: number;

  constructor(file: RegisterFile, forZero: number, forOne: number, bit: number) {
    this.file = file;
    this.forZero = forZero;
    this.forOne = forOne;
    this.bit = bit;
  }

  writeOnly(level: Level): void {
    this.file.store(level === 1 ? this.forOne : this.forZero, this.bit);
  }
}

class RegisterLines implements Lines {
  readonly #claim: Lines;
  readonly #registers: Registers;
  readonly #file: RegisterFile;
  readonly #pins: readonly number[];
  readonly #banks: readonly Bank[];
  #inversion = 0;
  #kernelWrites = false;
  #kernelReads = false;

  constructor(claim: Lines, registers: Registers, pins: readonly number[], config: LineConfig) {
    this.#claim = claim;
    this.#registers = registers;
    this.#file = registers.file;
    this.#pins = pins;
    const addresses = pins.map((pin) => registers.address(pin));
    this.#banks = [...new Map(addresses.map((address) => [address.set, address])).values()].map((bank) => ({
      ...bank,
      members: addresses.flatMap(({ set, bit }, index) => (set === bank.set ? [[1 << index, bit] as const] : [])),
    }));
    this.#adopt(config);
  }

  read(): number {
    if (this.#kernelReads) return this.#claim.read();
    let bits = 0;
    for (const { level, members } of this.#banks) {
      const word = this.#file.load(level);
      for (const [requestBit, registerBit] of members) if (word & registerBit) bits |= requestBit;
    }
    return bits ^ this.#inversion;
  }

  write(bits: number, mask: number): void {
    if (this.#kernelWrites) this.#claim.write(bits, mask);
    else this.#writeBanks(bits ^ this.#inversion, mask);
  }

  shortcut(): PinWriter | undefined {
    if (this.#kernelWrites) return undefined;
    const { set, clear, bit } = this.#registers.address(this.#pins[0] as number);
    return this.#inversion ? new OneStore(this.#file, set, clear, bit) : new OneStore(this.#file, clear, set, bit);
  }

  configure(config: LineConfig): void {
    this.#claim.configure(config);
    this.#adopt(config);
  }

  close(): void {
    this.#claim.close();
  }

  #writeBanks(levels: number, mask: number): void {
    for (const { set, clear, members } of this.#banks) {
      let [high, low] = [0, 0];
      for (const [requestBit, registerBit] of members) {
        if (mask & levels & requestBit) high |= registerBit;
        else if (mask & requestBit) low |= registerBit;
      }
      if (high !== 0) this.#file.store(set, high);
      if (low !== 0) this.#file.store(clear, low);
    }
  }

  // The kernel has set the pins up too, but cannot know of a function that was chosen behind its back.
  #adopt({ direction, pull, activeLow, drive = 'push-pull', debounceMs, bits = 0, inputMask = 0 }: LineConfig): void {
    this.#inversion = activeLow ? (2 ** this.#pins.length - 1) | 0 : 0;
    // The open drives switch direction at each write, and only the kernel knows a debounced value.
    this.#kernelWrites = drive !== 'push-pull';
    this.#kernelReads = Boolean(debounceMs);
    if (pull) for (const pin of this.#pins) this.#registers.setPull(pin, pull);
    if (direction === 'as-is' || this.#kernelWrites) return;
    if (direction === 'output') this.#writeBanks(bits ^ this.#inversion, ~inputMask);
    this.#pins.forEach((pin, index) => this.#registers.setMode(pin, (inputMask >>> index) & 1 ? 'input' : direction));
  }
}
