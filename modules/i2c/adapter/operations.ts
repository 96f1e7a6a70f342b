// i2c-bus's calls as transactions, once for its three forms. Making one checks its arguments.
import { GopiError } from '../../../src/index.js';
import { badValue, checkInteger } from '../../../src/internal.js';
import { checkBytes } from '../../common/bytes.js';
import { MAX_LENGTH, type Transaction } from '../backend.js';
import { checkAddress, pointerTo, toWrite } from '../checks.js';
import { FORMATS, type IntegerFormat } from '../integers.js';
import { SMBUS } from '../uapi.js';
import type { I2cDeviceId } from './types.js';

const DEVICE_ID_ADDRESS = 0x7c;
// By their numbers in the I2C specification, under the names that i2c-bus gives.
const MANUFACTURERS = [
  'NXP Semiconductors',
  ...new Array<string>(3).fill('NXP Semiconductors (reserved)'),
  ...['Ramtron International', 'Analog Devices', 'STMicroelectronics', 'ON Semiconductor', 'Sprintek Corporation'],
  ...['ESPROS Photonics AG', 'Fujitsu Semiconductor', 'Flir', 'O₂Micro', 'Atmel'],
];

/** The chip that a call is about, its transaction if it needs one, and what it then returns. */
export interface Operation<T> {
  readonly address: number;
  readonly transaction: Transaction | undefined;
  readonly result: () => T;
}

function operation<T>(
  address: number,
  write: Uint8Array | null,
  read: Uint8Array | null,
  result: () => T,
): Operation<T> {
  return { address: checkAddress(address), transaction: { address, write, read }, result };
}

function send(address: number, write: Uint8Array): Operation<void> {
  return operation(address, write, null, () => undefined);
}

function readInteger(address: number, write: Uint8Array | null, format: IntegerFormat): Operation<number> {
  const read = new Uint8Array(format.size);
  return operation(address, write, read, () => format.decode(read));
}

function readInto(address: number, write: Uint8Array | null, target: Uint8Array): Operation<number> {
  const read = new Uint8Array(target.length);
  return operation(address, write, read, () => (target.set(read), read.length));
}

function nothing(address: number): Operation<number> {
  return { address: checkAddress(address), transaction: undefined, result: () => 0 };
}

function firstBytes(buffer: Uint8Array, length: number, min: number, max: number): Uint8Array {
  if (checkBytes('A buffer', buffer) !== buffer) throw badValue('A buffer', buffer, 'a Buffer');
  if (checkInteger('length', length, min, max) <= buffer.length) return buffer.subarray(0, length);
  throw badValue('length', length, `at most the buffer's ${buffer.length} bytes`);
}

/** The operations, under i2c-bus's names. */
export const operations = {
  receiveByte: (address: number) => readInteger(address, null, FORMATS.uint8),
  readByte: (address: number, command: number) => readInteger(address, pointerTo(command), FORMATS.uint8),
  readWord: (address: number, command: number) => readInteger(address, pointerTo(command), FORMATS.uint16LE),
  sendByte: (address: number, byte: number) => send(address, toWrite([byte])),
  writeByte: (address: number, command: number, byte: number) => send(address, FORMATS.uint8.encode(command, byte)),
  writeWord: (address: number, command: number, word: number) => send(address, FORMATS.uint16LE.encode(command, word)),

  writeQuick(address: number, bit: number): Operation<void> {
    if (checkInteger('bit', bit, 0, 1) === 0) return send(address, new Uint8Array(0));
    return operation(address, null, new Uint8Array(0), () => undefined);
  },

  i2cRead(address: number, length: number, buffer: Uint8Array): Operation<number> {
    const target = firstBytes(buffer, length, 0, MAX_LENGTH);
    return length === 0 ? nothing(address) : readInto(address, null, target);
  },

  i2cWrite(address: number, length: number, buffer: Uint8Array): Operation<number> {
    return operation(address, new Uint8Array(firstBytes(buffer, length, 0, MAX_LENGTH)), null, () => length);
  },

  readI2cBlock(address: number, command: number, length: number, buffer: Uint8Array): Operation<number> {
    return readInto(address, pointerTo(command), firstBytes(buffer, length, 1, SMBUS.BLOCK_MAX));
  },

  writeI2cBlock(address: number, command: number, length: number, buffer: Uint8Array): Operation<number> {
    return operation(address, toWrite(firstBytes(buffer, length, 0, SMBUS.BLOCK_MAX), command), null, () => length);
  },

  writeBlock(address: number, command: number, length: number, buffer: Uint8Array): Operation<number> {
    const write = toWrite(firstBytes(buffer, length, 0, SMBUS.BLOCK_MAX), command, length);
    return operation(address, write, null, () => length);
  },

  readBlock(): never {
    const problem = "readBlock lets the chip set the length, which a Pi's controller cannot do.";
    throw new GopiError('NotImplemented', `${problem} Use readI2cBlock with the greatest length plus one.`);
  },

  deviceId(address: number): Operation<I2cDeviceId> {
    const read = Buffer.alloc(3);
    const transaction = { address: DEVICE_ID_ADDRESS, write: Uint8Array.of(checkAddress(address) << 1), read };
    const result = (): I2cDeviceId => {
      const id = read.readUIntBE(0, 3);
      const manufacturer = id >> 12;
      const name = MANUFACTURERS[manufacturer] ?? `<0x${manufacturer.toString(16)}>`;
      return { manufacturer, product: id & 0xfff, name };
    };
    return { address, transaction, result };
  },
};
