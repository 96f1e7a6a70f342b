import { badValue, checkInteger } from '../../src/internal.js';
import type { Claim } from './claim.js';
import { checkLevel, packLevels, unpackLevels } from './options.js';
import type { Level } from './types.js';

/** One output pin. */
export class OutputPin implements Disposable {
  /** The BCM number. */
  readonly pin: number;
  readonly #claim: Claim;
  #written: Level;

  /** @internal */
  constructor(claim: Claim) {
    this.#written = claim.config.bits as Level;
    this.pin = claim.pins[0] as number;
    this.#claim = claim;
  }

  /** Sets the value before it returns. */
  write(level: Level | boolean): void {
    const value = checkLevel('A level', level);
    this.#claim.writer.writeOnly(value);
    this.#written = value;
  }

  /** Writes the opposite of the value last written. */
  toggle(): void {
    this.write(this.#written === 0);
  }

  /** Senses the wire, which on an open-drain pin can differ from what was written. */
  read(): Level {
    return this.#claim.read() as Level;
  }

  /** Applies the close policy and frees the pin. */
  close(): void {
    this.#claim.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** Output pins that are set in one call. */
export class OutputGroup implements Disposable {
  /** The BCM numbers, in the order given. */
  readonly pins: readonly number[];
  readonly #claim: Claim;
  readonly #allBits: number;

  /** @internal */
  constructor(claim: Claim) {
    this.pins = claim.pins;
    this.#claim = claim;
    this.#allBits = 2 ** claim.pins.length - 1;
  }

  /** Sets every pin, in the order of `pins`. */
  write(levels: readonly (Level | boolean)[]): void {
    if (!Array.isArray(levels)) throw badValue("A group's levels", levels, 'an array, or writeBits for a number');
    this.#claim.write(packLevels("A group's levels", levels, this.pins.length), this.#allBits);
  }

  /** Sets the pins from a number, with the first pin in bit 0. With a `mask`, only the pins whose bits it has. */
  writeBits(bits: number, mask: number = this.#allBits): void {
    checkInteger('bits', bits, 0, this.#allBits);
    if (checkInteger('mask', mask, 0, this.#allBits) !== 0) this.#claim.write(bits & mask, mask);
  }

  /** Senses the wires, in the order of `pins`. */
  read(): Level[] {
    return unpackLevels(this.#claim.read(), this.pins.length);
  }

  /** Senses the wires as one number, with the first pin in bit 0. */
  readBits(): number {
    return this.#claim.read() >>> 0;
  }

  /** Applies the close policies and frees the pins. */
  close(): void {
    this.#claim.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
