import type { I2cBusAdapter } from './callbacks.js';
import type { AdapterCore } from './core.js';
import { operations } from './operations.js';
import type { I2cDeviceId, I2cFuncs } from './types.js';

/** Stands in for what `openPromisified` of the i2c-bus package gives. */
export class PromisifiedI2cBusAdapter implements AsyncDisposable {
  readonly #core: AdapterCore;
  readonly #bus: I2cBusAdapter;

  /** @internal */
  constructor(core: AdapterCore, bus: I2cBusAdapter) {
    this.#core = core;
    this.#bus = bus;
  }

  /** The same bus in the callback and Sync forms. */
  bus(): I2cBusAdapter {
    return this.#bus;
  }

  async receiveByte(address: number): Promise<number> {
    return await this.#core.run(operations.receiveByte(address));
  }

  async readByte(address: number, command: number): Promise<number> {
    return await this.#core.run(operations.readByte(address, command));
  }

  async readWord(address: number, command: number): Promise<number> {
    return await this.#core.run(operations.readWord(address, command));
  }

  async deviceId(address: number): Promise<I2cDeviceId> {
    return await this.#core.run(operations.deviceId(address));
  }

  async sendByte(address: number, byte: number): Promise<void> {
    await this.#core.run(operations.sendByte(address, byte));
  }

  async writeByte(address: number, command: number, byte: number): Promise<void> {
    await this.#core.run(operations.writeByte(address, command, byte));
  }

  async writeWord(address: number, command: number, word: number): Promise<void> {
    await this.#core.run(operations.writeWord(address, command, word));
  }

  async writeQuick(address: number, bit: number): Promise<void> {
    await this.#core.run(operations.writeQuick(address, bit));
  }

  async i2cRead<B extends Uint8Array>(
    address: number,
    length: number,
    buffer: B,
  ): Promise<{ bytesRead: number; buffer: B }> {
    return { bytesRead: await this.#core.run(operations.i2cRead(address, length, buffer)), buffer };
  }

  async i2cWrite<B extends Uint8Array>(
    address: number,
    length: number,
    buffer: B,
  ): Promise<{ bytesWritten: number; buffer: B }> {
    return { bytesWritten: await this.#core.run(operations.i2cWrite(address, length, buffer)), buffer };
  }

  async readI2cBlock<B extends Uint8Array>(
    address: number,
    command: number,
    length: number,
    buffer: B,
  ): Promise<{ bytesRead: number; buffer: B }> {
    return { bytesRead: await this.#core.run(operations.readI2cBlock(address, command, length, buffer)), buffer };
  }

  async writeI2cBlock<B extends Uint8Array>(
    address: number,
    command: number,
    length: number,
    buffer: B,
  ): Promise<{ bytesWritten: number; buffer: B }> {
    return { bytesWritten: await this.#core.run(operations.writeI2cBlock(address, command, length, buffer)), buffer };
  }

  async writeBlock<B extends Uint8Array>(
    address: number,
    command: number,
    length: number,
    buffer: B,
  ): Promise<{ bytesWritten: number; buffer: B }> {
    return { bytesWritten: await this.#core.run(operations.writeBlock(address, command, length, buffer)), buffer };
  }

  /** Always fails with NotImplemented. */
  readBlock(): Promise<never> {
    return new Promise(() => operations.readBlock());
  }

  scan(first?: number, last?: number): Promise<number[]> {
    return this.#core.scan(first, last);
  }

  i2cFuncs(): Promise<I2cFuncs> {
    return new Promise((resolve) => resolve(this.#core.functions()));
  }

  close(): Promise<void> {
    return this.#core.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
