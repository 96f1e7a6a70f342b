import { checkFunction } from '../../../src/internal.js';
import type { AdapterCore } from './core.js';
import { operations, type Operation } from './operations.js';
import { PromisifiedI2cBusAdapter } from './promises.js';
import type { Callback, I2cDeviceId, I2cFuncs } from './types.js';

/** Stands in for what `openSync` of the i2c-bus package returns: its callback and Sync forms. */
export class I2cBusAdapter implements Disposable {
  readonly #core: AdapterCore;
  readonly #promisified: PromisifiedI2cBusAdapter;

  /** @internal */
  constructor(core: AdapterCore) {
    this.#core = core;
    this.#promisified = new PromisifiedI2cBusAdapter(core, this);
  }

  /** The same bus in the promise form, as from `openPromisified`. */
  promisifiedBus(): PromisifiedI2cBusAdapter {
    return this.#promisified;
  }

  receiveByte(address: number, callback: Callback<[number]>): void {
    this.#start(operations.receiveByte(address), callback);
  }

  receiveByteSync(address: number): number {
    return this.#core.runSync(operations.receiveByte(address));
  }

  readByte(address: number, command: number, callback: Callback<[number]>): void {
    this.#start(operations.readByte(address, command), callback);
  }

  readByteSync(address: number, command: number): number {
    return this.#core.runSync(operations.readByte(address, command));
  }

  readWord(address: number, command: number, callback: Callback<[number]>): void {
    this.#start(operations.readWord(address, command), callback);
  }

  readWordSync(address: number, command: number): number {
    return this.#core.runSync(operations.readWord(address, command));
  }

  deviceId(address: number, callback: Callback<[I2cDeviceId]>): void {
    this.#start(operations.deviceId(address), callback);
  }

  deviceIdSync(address: number): I2cDeviceId {
    return this.#core.runSync(operations.deviceId(address));
  }

  sendByte(address: number, byte: number, callback: Callback): void {
    this.#start(operations.sendByte(address, byte), callback);
  }

  sendByteSync(address: number, byte: number): this {
    this.#core.runSync(operations.sendByte(address, byte));
    return this;
  }

  writeByte(address: number, command: number, byte: number, callback: Callback): void {
    this.#start(operations.writeByte(address, command, byte), callback);
  }

  writeByteSync(address: number, command: number, byte: number): this {
    this.#core.runSync(operations.writeByte(address, command, byte));
    return this;
  }

  writeWord(address: number, command: number, word: number, callback: Callback): void {
    this.#start(operations.writeWord(address, command, word), callback);
  }

  writeWordSync(address: number, command: number, word: number): this {
    this.#core.runSync(operations.writeWord(address, command, word));
    return this;
  }

  writeQuick(address: number, bit: number, callback: Callback): void;
  /** Only so that this class fits `@types/i2c-bus`, which declares an argument that i2c-bus does not have. */
  writeQuick(address: number, bit: number, ...rest: unknown[]): void;
  writeQuick(address: number, bit: number, callback: unknown): void {
    this.#start(operations.writeQuick(address, bit), callback as Callback);
  }

  writeQuickSync(address: number, bit: number): this {
    this.#core.runSync(operations.writeQuick(address, bit));
    return this;
  }

  i2cRead<B extends Uint8Array>(address: number, length: number, buffer: B, callback: Callback<[number, B]>): void {
    this.#start(operations.i2cRead(address, length, buffer), callback, buffer);
  }

  i2cReadSync(address: number, length: number, buffer: Uint8Array): number {
    return this.#core.runSync(operations.i2cRead(address, length, buffer));
  }

  i2cWrite<B extends Uint8Array>(address: number, length: number, buffer: B, callback: Callback<[number, B]>): void {
    this.#start(operations.i2cWrite(address, length, buffer), callback, buffer);
  }

  i2cWriteSync(address: number, length: number, buffer: Uint8Array): number {
    return this.#core.runSync(operations.i2cWrite(address, length, buffer));
  }

  readI2cBlock<B extends Uint8Array>(
    address: number,
    command: number,
    length: number,
    buffer: B,
    callback: Callback<[number, B]>,
  ): void {
    this.#start(operations.readI2cBlock(address, command, length, buffer), callback, buffer);
  }

  readI2cBlockSync(address: number, command: number, length: number, buffer: Uint8Array): number {
    return this.#core.runSync(operations.readI2cBlock(address, command, length, buffer));
  }

  writeI2cBlock<B extends Uint8Array>(
    address: number,
    command: number,
    length: number,
    buffer: B,
    callback: Callback<[number, B]>,
  ): void {
    this.#start(operations.writeI2cBlock(address, command, length, buffer), callback, buffer);
  }

  /** Returns this bus, as i2c-bus does. `@types/i2c-bus` declares a number, and this type fits both. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  writeI2cBlockSync(address: number, command: number, length: number, buffer: Uint8Array): any {
    this.#core.runSync(operations.writeI2cBlock(address, command, length, buffer));
    return this;
  }

  writeBlock<B extends Uint8Array>(
    address: number,
    command: number,
    length: number,
    buffer: B,
    callback: Callback<[number, B]>,
  ): void {
    this.#start(operations.writeBlock(address, command, length, buffer), callback, buffer);
  }

  writeBlockSync(address: number, command: number, length: number, buffer: Uint8Array): this {
    this.#core.runSync(operations.writeBlock(address, command, length, buffer));
    return this;
  }

  /** Always fails with NotImplemented. */
  readBlock(): never {
    return operations.readBlock();
  }

  /** Always fails with NotImplemented. */
  readBlockSync(): never {
    return operations.readBlock();
  }

  scan(callback: Callback<[number[]]>): void;
  scan(address: number, callback: Callback<[number[]]>): void;
  scan(first: number, last: number, callback: Callback<[number[]]>): void;
  scan(...args: unknown[]): void {
    const callback = args.pop();
    callBack(() => this.#core.scan(...(args as number[])), callback);
  }

  scanSync(first?: number, last?: number): number[] {
    return this.#core.scanSync(first, last);
  }

  i2cFuncs(callback: Callback<[I2cFuncs]>): void {
    callBack(() => this.#promisified.i2cFuncs(), callback);
  }

  i2cFuncsSync(): I2cFuncs {
    return this.#core.functions();
  }

  close(callback: Callback): void {
    callBack(() => this.#core.close(), callback);
  }

  closeSync(): void {
    this.#core.closeSync();
  }

  [Symbol.dispose](): void {
    void this.#core.close();
  }

  #start<T, Extra extends unknown[]>(
    operation: Operation<T>,
    callback: Callback<[T, ...Extra]>,
    ...extra: Extra
  ): void {
    callBack(() => this.#core.run(operation), callback, extra);
  }
}

// The callback runs outside the promise, so that what it throws is uncaught, as with i2c-bus.
function callBack(start: () => Promise<unknown>, callback: unknown, extra: readonly unknown[] = []): void {
  checkFunction('A callback', callback);
  const call = (...args: unknown[]): void => process.nextTick(callback as Callback, ...args);
  start().then(
    // Helpers such as async.waterfall count the arguments.
    (value) => (value === undefined ? call(null) : call(null, value, ...extra)),
    call,
  );
}
