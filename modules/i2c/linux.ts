import { IoctlThread, StructMemory, WORD_BYTES, type DeviceFile } from '../../native/index.js';
import { systemCode } from '../../src/internal.js';
import type { Done } from '../common/bus-port.js';
import { ioError, openDevice } from '../common/devices.js';
import type { Board } from '../hardware/index.js';
import { MAX_LENGTH, type I2cPort, type Transaction } from './backend.js';
import { beyondSmbus, smbusForm } from './smbus.js';
import { FUNC, IOCTL, layoutsFor, MESSAGE_READS, SMBUS } from './uapi.js';
import { actualPins, adviceFor } from './wiring.js';

const { i2c_msg: MESSAGE, i2c_rdwr_ioctl_data: RDWR, i2c_smbus_ioctl_data: SMBUS_CALL } = layoutsFor(WORD_BYTES);

// Where things are in a port's memory. The ioctls' own structs follow each other from 0.
const STRUCT_ROOM = 16;
const WRITE_MESSAGE = 4 * STRUCT_ROOM;
const READ_MESSAGE = WRITE_MESSAGE + MESSAGE.size;
const WRITE_DATA = 128;
const READ_DATA = WRITE_DATA + MAX_LENGTH;
// An SMBus block has its length first, so this puts every form's answer at READ_DATA.
const SMBUS_BLOCK = READ_DATA - 1;

/** An ioctl whose pointers are set once. */
interface Prepared {
  readonly request: number;
  readonly struct: Uint8Array;
  readonly call: () => void;
}

/** Opens a bus through i2c-dev. */
export function openLinuxI2c(bus: number, board: Board): I2cPort {
  const path = `/dev/i2c-${bus}`;
  const advice = adviceFor(bus, board);
  const files: DeviceFile[] = [];
  const open = (): DeviceFile => files[files.push(openDevice(path, 'read-write', advice)) - 1] as DeviceFile;
  try {
    return new LinuxI2c(bus, open(), open());
  } catch (cause) {
    for (const file of files) file.close();
    throw ioError(`Opening ${path} as an I2C bus`, cause);
  }
}

class LinuxI2c implements I2cPort {
  readonly pins: readonly number[];
  readonly hasQuick: boolean;
  readonly hasRaw: boolean;
  readonly #bus: number;
  readonly #file: DeviceFile;
  // Asking about an address selects it, which must not redirect an SMBus call in flight on the other file.
  readonly #inquiries: DeviceFile;
  readonly #thread = new IoctlThread();
  readonly #memory = new StructMemory(READ_DATA + MAX_LENGTH);
  readonly #write: Prepared;
  readonly #read: Prepared;
  readonly #writeRead: Prepared;
  readonly #smbus: Prepared;
  readonly #hasRegisterReads: boolean;
  #selected = -1;
  // The length of the register read that the SMBus struct describes, or 0. Polling a sensor repeats it.
  #registerRead = 0;

  constructor(bus: number, file: DeviceFile, inquiries: DeviceFile) {
    const functions = new Uint32Array(2);
    file.ioctl(IOCTL.FUNCS, functions);
    const has = (bits: number): boolean => ((functions[0] ?? 0) & bits) === bits;
    this.hasQuick = has(FUNC.SMBUS_QUICK);
    this.hasRaw = has(FUNC.I2C);
    this.#hasRegisterReads = has(FUNC.SMBUS_READ_BYTE_DATA | FUNC.SMBUS_READ_WORD_DATA | FUNC.SMBUS_READ_I2C_BLOCK);
    this.pins = actualPins(bus);
    this.#bus = bus;
    this.#file = file;
    this.#inquiries = inquiries;

    this.#memory.point(WRITE_MESSAGE + MESSAGE.buf, WRITE_DATA, WORD_BYTES);
    this.#memory.point(READ_MESSAGE + MESSAGE.buf, READ_DATA, WORD_BYTES);
    this.#memory.view.setUint16(READ_MESSAGE + MESSAGE.flags, MESSAGE_READS, true);
    this.#smbus = this.#prepare(IOCTL.SMBUS, 0);
    this.#write = this.#prepareMessages(STRUCT_ROOM, WRITE_MESSAGE, 1);
    this.#read = this.#prepareMessages(2 * STRUCT_ROOM, READ_MESSAGE, 1);
    this.#writeRead = this.#prepareMessages(3 * STRUCT_ROOM, WRITE_MESSAGE, 2);
  }

  isBusy(address: number): boolean {
    try {
      this.#inquiries.ioctl(IOCTL.SLAVE, address);
      return false;
    } catch (cause) {
      if (systemCode(cause) === 'EBUSY') return true;
      throw ioError(`Selecting an address on I2C bus ${this.#bus}`, cause);
    }
  }

  run(transaction: Transaction, done: Done): void {
    const { request, struct } = this.#encode(transaction);
    this.#thread.start(this.#file, request, struct, (error) => {
      if (!error && transaction.read) this.#memory.get(READ_DATA, transaction.read);
      done(error);
    });
  }

  runSync(transaction: Transaction): void {
    this.#encode(transaction).call();
    if (transaction.read) this.#memory.get(READ_DATA, transaction.read);
  }

  wait(): void {
    this.#thread.wait();
  }

  close(): void {
    this.#thread.close();
    this.#file.close();
    this.#inquiries.close();
  }

  #encode(transaction: Transaction): Prepared {
    const { address, write, read } = transaction;
    const length = read ? read.length : 0;
    if (length === 0 || length !== this.#registerRead || address !== this.#selected || write?.length !== 1) {
      return this.#encodeAfresh(transaction);
    }
    this.#memory.bytes[SMBUS_CALL.command] = write[0] as number;
    this.#memory.bytes[SMBUS_BLOCK] = length;
    return this.#smbus;
  }

  #encodeAfresh(transaction: Transaction): Prepared {
    const { write, read } = transaction;
    const form = smbusForm(transaction);
    // The kernel makes the same two messages of an SMBus register read, with fewer allocations than I2C_RDWR needs.
    // And some controllers refuse an empty message, yet have a quick command.
    const prefersSmbus = !this.hasRaw || form === SMBUS.QUICK || (write && read && this.#hasRegisterReads);
    if (form !== undefined && prefersSmbus) return this.#encodeSmbus(transaction, form);
    if (this.hasRaw) return this.#encodeMessages(transaction);
    throw beyondSmbus(`The controller of bus ${this.#bus}`, transaction, 'Use another bus.');
  }

  #encodeMessages({ address, write, read }: Transaction): Prepared {
    const { view } = this.#memory;
    if (write) {
      view.setUint16(WRITE_MESSAGE + MESSAGE.addr, address, true);
      view.setUint16(WRITE_MESSAGE + MESSAGE.len, write.length, true);
      this.#memory.put(WRITE_DATA, write);
    }
    if (!read) return this.#write;
    view.setUint16(READ_MESSAGE + MESSAGE.addr, address, true);
    view.setUint16(READ_MESSAGE + MESSAGE.len, read.length, true);
    return write ? this.#writeRead : this.#read;
  }

  #encodeSmbus({ address, write, read }: Transaction, form: number): Prepared {
    // The driver has already refused a busy address, unless told to force it.
    if (address !== this.#selected) this.#file.ioctl(IOCTL.SLAVE_FORCE, address);
    this.#selected = address;
    this.#registerRead = write && read ? read.length : 0;
    const { view } = this.#memory;
    view.setUint8(SMBUS_CALL.read_write, read ? SMBUS.READ : SMBUS.WRITE);
    view.setUint8(SMBUS_CALL.command, write?.[0] ?? 0);
    view.setUint32(SMBUS_CALL.form, form, true);
    this.#memory.point(SMBUS_CALL.data, form === SMBUS.I2C_BLOCK_DATA ? SMBUS_BLOCK : READ_DATA, WORD_BYTES);
    const data = read ?? write?.subarray(1) ?? new Uint8Array(0);
    view.setUint8(SMBUS_BLOCK, data.length);
    if (!read) this.#memory.put(READ_DATA, data);
    return this.#smbus;
  }

  #prepareMessages(offset: number, firstMessage: number, count: number): Prepared {
    this.#memory.point(offset + RDWR.msgs, firstMessage, WORD_BYTES);
    this.#memory.view.setUint32(offset + RDWR.nmsgs, count, true);
    return this.#prepare(IOCTL.RDWR, offset);
  }

  #prepare(request: number, offset: number): Prepared {
    const struct = this.#memory.bytes.subarray(offset, offset + STRUCT_ROOM);
    return { request, struct, call: this.#file.bindIoctl(request, struct) };
  }
}
