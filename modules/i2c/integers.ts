import { checkInteger } from '../../src/internal.js';
import { checkRegister } from './checks.js';

/** How an integer is laid out in a chip's registers. */
export class IntegerFormat {
  readonly size: 1 | 2;
  readonly #name: string;
  readonly #min: number;
  readonly #max: number;
  readonly #bigEndian: boolean;

  constructor(size: 1 | 2, sign: 'signed' | 'unsigned', order: 'LE' | 'BE' = 'LE') {
    this.size = size;
    this.#name = `${sign === 'signed' ? 'A signed' : 'An unsigned'} ${8 * size}-bit value`;
    this.#min = sign === 'signed' ? -(256 ** size / 2) : 0;
    this.#max = this.#min + 256 ** size - 1;
    this.#bigEndian = order === 'BE';
  }

  decode(bytes: Uint8Array): number {
    const first = bytes[0] as number;
    const second = this.size === 2 ? (bytes[1] as number) : 0;
    const value = this.#bigEndian ? (first << 8) | second : (second << 8) | first;
    return value > this.#max ? value + 2 * this.#min : value;
  }

  /** Returns the whole write: the register's number and then the value. */
  encode(register: number, value: number): Uint8Array {
    const bytes = new Uint8Array(1 + this.size);
    bytes[0] = checkRegister(register);
    checkInteger(this.#name, value, this.#min, this.#max);
    bytes[1] = this.#bigEndian ? value >> 8 : value;
    if (this.size === 2) bytes[2] = this.#bigEndian ? value : value >> 8;
    return bytes;
  }
}

/** The formats that devices read and write. */
export const FORMATS = {
  uint8: new IntegerFormat(1, 'unsigned'),
  int8: new IntegerFormat(1, 'signed'),
  uint16LE: new IntegerFormat(2, 'unsigned', 'LE'),
  uint16BE: new IntegerFormat(2, 'unsigned', 'BE'),
  int16LE: new IntegerFormat(2, 'signed', 'LE'),
  int16BE: new IntegerFormat(2, 'signed', 'BE'),
} as const;
