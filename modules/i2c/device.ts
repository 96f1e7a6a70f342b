import { badValue, checkFunction, checkInteger } from '../../src/internal.js';
import type { Bytes } from '../common/bytes.js';
import type { ChipHandle } from '../common/chip-handle.js';
import type { Transaction } from './backend.js';
import { pointerTo, roomFor, toWrite } from './checks.js';
import { FORMATS, type IntegerFormat } from './integers.js';

/**
 * One chip on an I2C bus. Calls run in order, off the main thread, and tasks can share the device.
 * The `Sync` twin of a call blocks until the earlier calls on the bus, and then its own transaction, have ended.
 */
export class I2cDevice implements Disposable, AsyncDisposable {
  readonly bus: number;
  readonly address: number;
  // Not shared between devices, since a traffic listener can read another bus before an answer is decoded.
  readonly #scratch = { 1: new Uint8Array(1), 2: new Uint8Array(2) };
  readonly #handle: ChipHandle<Transaction>;

  /** @internal */
  constructor(bus: number, address: number, handle: ChipHandle<Transaction>) {
    this.bus = bus;
    this.address = address;
    this.#handle = handle;
  }

  /** Reads bytes without naming a register. */
  async read(length: number): Promise<Uint8Array> {
    return await this.#fetch(null, roomFor(length));
  }

  readSync(length: number): Uint8Array {
    return this.#fetchSync(null, roomFor(length));
  }

  /** Writes bytes as they are. */
  async write(bytes: Bytes): Promise<void> {
    await this.#send(toWrite(bytes));
  }

  writeSync(bytes: Bytes): void {
    this.#sendSync(toWrite(bytes));
  }

  /** Writes and then reads in one transaction, with a repeated start between. */
  async writeRead(bytes: Bytes, length: number): Promise<Uint8Array> {
    return await this.#fetch(toWrite(bytes), roomFor(length));
  }

  writeReadSync(bytes: Bytes, length: number): Uint8Array {
    return this.#fetchSync(toWrite(bytes), roomFor(length));
  }

  /** Reads `length` bytes from a register on. */
  async readBlock(register: number, length: number): Promise<Uint8Array> {
    return await this.#fetch(pointerTo(register), roomFor(length));
  }

  readBlockSync(register: number, length: number): Uint8Array {
    return this.#fetchSync(pointerTo(register), roomFor(length));
  }

  /** Writes bytes from a register on. */
  async writeBlock(register: number, bytes: Bytes): Promise<void> {
    await this.#send(toWrite(bytes, register));
  }

  writeBlockSync(register: number, bytes: Bytes): void {
    this.#sendSync(toWrite(bytes, register));
  }

  /** Reads a byte. */
  readUint8(register: number): Promise<number> {
    return this.#readInteger(register, FORMATS.uint8);
  }

  readUint8Sync(register: number): number {
    return this.#readIntegerSync(register, FORMATS.uint8);
  }

  /** Reads a signed byte. */
  readInt8(register: number): Promise<number> {
    return this.#readInteger(register, FORMATS.int8);
  }

  readInt8Sync(register: number): number {
    return this.#readIntegerSync(register, FORMATS.int8);
  }

  /** Reads 16 bits, low byte first, as SMBus does. */
  readUint16LE(register: number): Promise<number> {
    return this.#readInteger(register, FORMATS.uint16LE);
  }

  readUint16LESync(register: number): number {
    return this.#readIntegerSync(register, FORMATS.uint16LE);
  }

  /** Reads 16 bits, high byte first. */
  readUint16BE(register: number): Promise<number> {
    return this.#readInteger(register, FORMATS.uint16BE);
  }

  readUint16BESync(register: number): number {
    return this.#readIntegerSync(register, FORMATS.uint16BE);
  }

  /** Reads 16 signed bits, low byte first. */
  readInt16LE(register: number): Promise<number> {
    return this.#readInteger(register, FORMATS.int16LE);
  }

  readInt16LESync(register: number): number {
    return this.#readIntegerSync(register, FORMATS.int16LE);
  }

  /** Reads 16 signed bits, high byte first. */
  readInt16BE(register: number): Promise<number> {
    return this.#readInteger(register, FORMATS.int16BE);
  }

  readInt16BESync(register: number): number {
    return this.#readIntegerSync(register, FORMATS.int16BE);
  }

  /** Writes a byte. */
  async writeUint8(register: number, value: number): Promise<void> {
    await this.#send(FORMATS.uint8.encode(register, value));
  }

  writeUint8Sync(register: number, value: number): void {
    this.#sendSync(FORMATS.uint8.encode(register, value));
  }

  /** Writes a signed byte. */
  async writeInt8(register: number, value: number): Promise<void> {
    await this.#send(FORMATS.int8.encode(register, value));
  }

  writeInt8Sync(register: number, value: number): void {
    this.#sendSync(FORMATS.int8.encode(register, value));
  }

  /** Writes 16 bits, low byte first, as SMBus does. */
  async writeUint16LE(register: number, value: number): Promise<void> {
    await this.#send(FORMATS.uint16LE.encode(register, value));
  }

  writeUint16LESync(register: number, value: number): void {
    this.#sendSync(FORMATS.uint16LE.encode(register, value));
  }

  /** Writes 16 bits, high byte first. */
  async writeUint16BE(register: number, value: number): Promise<void> {
    await this.#send(FORMATS.uint16BE.encode(register, value));
  }

  writeUint16BESync(register: number, value: number): void {
    this.#sendSync(FORMATS.uint16BE.encode(register, value));
  }

  /** Writes 16 signed bits, low byte first. */
  async writeInt16LE(register: number, value: number): Promise<void> {
    await this.#send(FORMATS.int16LE.encode(register, value));
  }

  writeInt16LESync(register: number, value: number): void {
    this.#sendSync(FORMATS.int16LE.encode(register, value));
  }

  /** Writes 16 signed bits, high byte first. */
  async writeInt16BE(register: number, value: number): Promise<void> {
    await this.#send(FORMATS.int16BE.encode(register, value));
  }

  writeInt16BESync(register: number, value: number): void {
    this.#sendSync(FORMATS.int16BE.encode(register, value));
  }

  /** Sets the bits of `mask` in a byte register to `bits`, with no other call between the read and the write. */
  async updateBits(register: number, mask: number, bits: number): Promise<void> {
    await this.#handle.run(this.#update(register, mask, bits));
  }

  updateBitsSync(register: number, mask: number, bits: number): void {
    this.#handle.runAllSync(this.#update(register, mask, bits));
  }

  /** Runs a sequence while the app's other calls to this chip wait. It must use the device that it is given. */
  async exclusive<T>(sequence: (device: I2cDevice) => T | PromiseLike<T>): Promise<T> {
    checkFunction('A sequence', sequence);
    return await this.#handle.exclusive((handle) => sequence(new I2cDevice(this.bus, this.address, handle)));
  }

  /** Refuses new calls and waits for the earlier ones. The bus closes with its last device. */
  close(): Promise<void> {
    return this.#handle.close();
  }

  [Symbol.dispose](): void {
    void this.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #send(write: Uint8Array): Promise<void> {
    return this.#handle.run([{ address: this.address, write, read: null }]);
  }

  #sendSync(write: Uint8Array): void {
    this.#handle.runSync({ address: this.address, write, read: null });
  }

  async #fetch(write: Uint8Array | null, read: Uint8Array): Promise<Uint8Array> {
    await this.#handle.run([{ address: this.address, write, read }]);
    return read;
  }

  #fetchSync(write: Uint8Array | null, read: Uint8Array): Uint8Array {
    this.#handle.runSync({ address: this.address, write, read });
    return read;
  }

  async #readInteger(register: number, format: IntegerFormat): Promise<number> {
    return format.decode(await this.#fetch(pointerTo(register), roomFor(format.size)));
  }

  #readIntegerSync(register: number, format: IntegerFormat): number {
    return format.decode(this.#fetchSync(pointerTo(register), this.#scratch[format.size]));
  }

  #update(register: number, mask: number, bits: number): Iterable<Transaction> {
    const { address } = this;
    const [pointer, read] = [pointerTo(register), roomFor(1)];
    checkInteger('mask', mask, 0, 0xff);
    if (checkInteger('bits', bits, 0, 0xff) & ~mask) throw badValue('bits', bits, 'a value shifted to lie within mask');
    return (function* () {
      yield { address, write: pointer, read };
      yield { address, write: Uint8Array.of(register, (FORMATS.uint8.decode(read) & ~mask) | bits), read: null };
    })();
  }
}
