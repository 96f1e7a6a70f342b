// Turns what users pass into transactions, before anything reaches the wire.
import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkInteger, checkOptions } from '../../src/internal.js';
import { MAX_BUS } from '../common/bus-pool.js';
import { checkBytes, hex } from '../common/bytes.js';
import { MAX_LENGTH } from './backend.js';
import type { I2cBusOptions, I2cDeviceOptions } from './types.js';

const MAX_RETRIES = 1000;
// Shared by all calls, since making a typed array is a good part of a register read's cost.
const pointers = new Array<Uint8Array | undefined>(256).fill(undefined);

/** Checked {@link I2cDeviceOptions}. */
export interface DeviceSettings {
  readonly bus: number;
  readonly retries: number;
  readonly force: boolean;
}

/** Returns a valid 7-bit address. */
export function checkAddress(address: number): number {
  if (Number.isInteger(address) && address >= 0 && address <= 0x7f) return address;
  const isShifted = Number.isInteger(address) && address > 0x7f && address <= 0xff;
  const hint = isShifted ? `; a data sheet that counts the read/write bit means ${hex(address >> 1)}` : '';
  throw badValue('An I2C address', address, `7 bits, from 0x00 to 0x7f${hint}`);
}

/** Returns the bus that some options choose. `others` are the other options that `what` takes. */
export function checkBus(what: string, options: I2cBusOptions, defaultBus: number, others: string[] = []): number {
  checkOptions(what, options, ['bus', ...others]);
  return checkInteger('bus', options.bus ?? defaultBus, 0, MAX_BUS);
}

/** Checks a device's options. */
export function deviceSettings(options: I2cDeviceOptions, defaultBus: number): DeviceSettings {
  return {
    bus: checkBus('an I2C device', options, defaultBus, ['retries', 'force']),
    retries: checkInteger('retries', options.retries ?? 0, 0, MAX_RETRIES),
    force: checkChoice('force', options.force ?? false, [false, true]),
  };
}

/** Returns the byte that selects a register. It must not be changed. */
export function pointerTo(register: number): Uint8Array {
  return (pointers[checkRegister(register)] ??= Uint8Array.of(register));
}

/** Returns room for a read. */
export function roomFor(length: number): Uint8Array {
  return new Uint8Array(checkInteger('The length of an I2C read', length, 1, MAX_LENGTH));
}

/** Returns a copy of bytes to write, after the register's number if there is one. */
export function toWrite(bytes: unknown, ...prefix: number[]): Uint8Array {
  const data = checkBytes('The data of an I2C write', bytes);
  const length = prefix.length + data.length;
  if (length === 0) throw badValue('The data of an I2C write', [], 'at least one byte, or detect() to probe');
  if (length > MAX_LENGTH) {
    throw new GopiError('BadParameter', `An I2C write of ${length} bytes is over Linux's ${MAX_LENGTH}. Split it.`);
  }
  const message = new Uint8Array(length);
  message.set(prefix.map(checkRegister));
  message.set(data, prefix.length);
  return message;
}

/** Returns a valid register number. */
export function checkRegister(register: number): number {
  if (Number.isInteger(register) && register >= 0 && register <= 0xff) return register;
  throw badValue('A register', register, 'a whole number from 0 to 255, or write and writeRead for wider ones');
}
