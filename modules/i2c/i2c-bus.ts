// The back end on the i2c-bus package.
import { systemCode } from '../../src/internal.js';
import type { Done } from '../common/bus-port.js';
import { asBuffer } from '../common/bytes.js';
import { ioError, openError } from '../common/devices.js';
import { withSystemCode } from '../common/peer-errors.js';
import { loadPeer } from '../common/peers.js';
import type { Board } from '../hardware/index.js';
import type { I2cBackend, I2cPort, Transaction } from './backend.js';
import { beyondSmbus, smbusForm } from './smbus.js';
import { SMBUS } from './uapi.js';
import { actualPins, adviceFor } from './wiring.js';

type Method =
  | `${'read' | 'write'}${'Byte' | 'Word' | 'I2cBlock'}`
  | `i2c${'Read' | 'Write'}`
  | `${'send' | 'receive'}Byte`
  | 'writeQuick';

type PeerBus = Record<Method | `${Method}Sync`, (...args: unknown[]) => unknown> & {
  i2cFuncsSync(): { readonly i2c: boolean; readonly smbusQuick: boolean };
  closeSync(): void;
};

interface Peer {
  openSync(bus: number, options: { forceAccess: boolean }): PeerBus;
}

/** Loads the package, and returns what opens a bus with it. */
export function i2cBusBackend(board: Board): I2cBackend {
  const peer = loadPeer('i2c-bus', '-i2c.backend=i2c-bus') as Peer;
  return (bus) => new PeerPort(peer, bus, board);
}

class PeerPort implements I2cPort {
  readonly pins: readonly number[];
  readonly hasQuick: boolean;
  readonly hasRaw: boolean;
  readonly #peer: Peer;
  readonly #number: number;
  readonly #bus: PeerBus;

  constructor(peer: Peer, number: number, board: Board) {
    this.#peer = peer;
    this.#number = number;
    // The driver has already refused a busy address, unless told to force it.
    this.#bus = peer.openSync(number, { forceAccess: true });
    try {
      // The package opens no file until its first call.
      ({ i2c: this.hasRaw, smbusQuick: this.hasQuick } = this.#bus.i2cFuncsSync());
    } catch (cause) {
      this.#bus.closeSync();
      throw openError(`/dev/i2c-${number}`, cause, adviceFor(number, board));
    }
    this.pins = actualPins(number);
  }

  isBusy(address: number): boolean {
    const bus = this.#peer.openSync(this.#number, { forceAccess: false });
    try {
      // This selects the address, and Node then skips a read of no bytes.
      bus.i2cReadSync(address, 0, Buffer.alloc(1));
      return false;
    } catch (cause) {
      if (systemCode(cause) === 'EBUSY') return true;
      throw ioError(`Selecting an address on I2C bus ${this.#number}`, cause);
    } finally {
      bus.closeSync();
    }
  }

  run(transaction: Transaction, done: Done): void {
    const [method, ...args] = this.#callFor(transaction);
    this.#bus[method](transaction.address, ...args, (error: unknown, result: unknown) => {
      if (!error) store(method, result, transaction);
      done(withSystemCode(error));
    });
  }

  runSync(transaction: Transaction): void {
    const [method, ...args] = this.#callFor(transaction);
    try {
      store(method, this.#bus[`${method}Sync`](transaction.address, ...args), transaction);
    } catch (error) {
      throw withSystemCode(error);
    }
  }

  close(): void {
    this.#bus.closeSync();
  }

  #callFor(transaction: Transaction): [Method, ...unknown[]] {
    const { write, read } = transaction;
    const register = write?.[0];
    const data = asBuffer(read ?? write?.subarray(1) ?? new Uint8Array(0));
    switch (smbusForm(transaction)) {
      case SMBUS.QUICK:
        return ['writeQuick', read ? 1 : 0];
      case SMBUS.BYTE:
        return read ? ['receiveByte'] : ['sendByte', register];
      case SMBUS.BYTE_DATA:
        return read ? ['readByte', register] : ['writeByte', register, data[0]];
      case SMBUS.WORD_DATA:
        return read ? ['readWord', register] : ['writeWord', register, data.readUInt16LE()];
      case SMBUS.I2C_BLOCK_DATA:
        return [read ? 'readI2cBlock' : 'writeI2cBlock', register, data.length, data];
    }
    if (!this.hasRaw) throw beyondSmbus(`The controller of bus ${this.#number}`, transaction, 'Use another bus.');
    // As two calls, there would be a stop where the chip expects a repeated start.
    if (write && read) throw beyondSmbus('i2c-bus', transaction, 'Use -i2c.backend=i2c-dev.');
    return write ? ['i2cWrite', write.length, asBuffer(write)] : ['i2cRead', data.length, data];
  }
}

// The other reads have filled the array themselves.
function store(method: Method, result: unknown, { read }: Transaction): void {
  if (read && ['receiveByte', 'readByte', 'readWord'].includes(method)) {
    asBuffer(read).writeUIntLE(result as number, 0, read.length);
  }
}
