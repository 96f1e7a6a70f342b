import { GopiError } from '../../src/index.js';
import { checkInteger } from '../../src/internal.js';
import { checkBytes, type Bytes } from '../common/bytes.js';

/** A simulated chip: the far end of the wires. */
export interface I2cChip {
  /** Takes the bytes that the app wrote. An empty write, as in a probe, does not get here. */
  write(bytes: Uint8Array): void;
  /** Gives the bytes that the app reads. Missing ones read as 0xff, as on an idle wire. */
  read(length: number): Bytes;
  /** Asked at the start of each transaction. With `false` the chip does not answer, like a busy EEPROM. */
  acknowledge?(): boolean;
  /** Called at the end of a transaction, and not at a repeated start. */
  stop?(): void;
}

/**
 * The commonest kind of chip: 256 byte registers. A write's first byte selects one, and each byte after it, written or
 * read, moves on to the next. Override `readRegister` and `writeRegister` to give it behaviour.
 */
export class RegisterChip implements I2cChip {
  /** The contents, which a test can read and change. */
  readonly registers: Uint8Array = new Uint8Array(256);
  #pointer = 0;

  /** Takes the first contents, as bytes by their first register: `{ 0xd0: [0x60] }`. */
  constructor(contents: Readonly<Record<number, Bytes>> = {}) {
    for (const [key, value] of Object.entries(contents)) {
      const register = checkInteger('A register', Number(key), 0, 0xff);
      const bytes = checkBytes(`The contents of register ${key}`, value);
      if (register + bytes.length > this.registers.length) {
        throw new GopiError('BadParameter', `The bytes from register ${key} run past register 255. Give fewer.`);
      }
      this.registers.set(bytes, register);
    }
  }

  write(bytes: Uint8Array): void {
    this.#pointer = bytes[0] ?? this.#pointer;
    for (const value of bytes.subarray(1)) this.writeRegister(this.#next(), value);
  }

  read(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.readRegister(this.#next()));
  }

  /** Called for each byte that the app reads. */
  protected readRegister(register: number): number {
    return this.registers[register] ?? 0;
  }

  /** Called for each byte that the app writes. */
  protected writeRegister(register: number, value: number): void {
    this.registers[register] = value;
  }

  #next(): number {
    const register = this.#pointer;
    this.#pointer = (register + 1) & 0xff;
    return register;
  }
}
