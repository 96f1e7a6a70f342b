import { GopiError, type Clock, type Publisher } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { BusPool } from '../common/bus-pool.js';
import { copyOf } from '../common/bytes.js';
import type { ChipHandle } from '../common/chip-handle.js';
import type { Hardware } from '../hardware/index.js';
import type { I2cBackend, I2cPort, Transaction } from './backend.js';
import { checkAddress, type DeviceSettings } from './checks.js';
import { busyError, chipName, I2cError, transactionError } from './errors.js';
import type { I2cEvent, I2cScanResult } from './types.js';

const NO_CHIP = -1;

/** A handle and the port beneath it. */
export interface Connection {
  readonly handle: ChipHandle<Transaction>;
  readonly port: I2cPort;
}

/** An app's I2C buses, beneath both gopi's own interface and that of i2c-bus. */
export class I2cBuses {
  readonly #pool: BusPool<Transaction, I2cPort>;

  constructor(backend: I2cBackend, hardware: Hardware, clock: Clock, traffic: Publisher<I2cEvent>) {
    this.#pool = new BusPool<Transaction, I2cPort>('I2C', hardware, backend, {
      traffic,
      explain: (bus, { address }, cause) => transactionError(bus, address, cause),
      report(bus, { address, write, read }, failure) {
        const [error, timestamp] = [failure?.code ?? null, clock.now()];
        traffic.emit({ bus, address, write: copyOf(write), read: error ? null : copyOf(read), error, timestamp });
      },
    });
  }

  /** Keeps a bus open, with no chip in mind. */
  hold(bus: number): Connection {
    return this.#pool.open({ bus, chip: NO_CHIP, name: `I2C bus ${bus}`, retries: 0, prepare: ({ pins }) => pins });
  }

  open(address: number, { bus, retries, force }: DeviceSettings): Connection {
    const prepare = (port: I2cPort): readonly number[] => {
      // The kernel would let a transaction through, behind its driver's back.
      if (!force && port.isBusy(address)) throw busyError(bus, address);
      return port.pins;
    };
    return this.#pool.open({ bus, chip: checkAddress(address), name: chipName(bus, address), retries, prepare });
  }

  /** Probes one address at a time, so that other calls get through and a stuck bus fails at the first. */
  async scan(bus: number, first: number, last: number, force = false): Promise<I2cScanResult[]> {
    const found = [];
    for (const { address, probe } of this.#probes(bus, first, last, force)) {
      try {
        await probe?.handle.run([probe.transaction]);
        found.push({ bus, address, busy: !probe });
      } catch (error) {
        if (!meansAbsent(error)) throw error;
      }
    }
    return found;
  }

  scanSync(bus: number, first: number, last: number, force = false): I2cScanResult[] {
    const found = [];
    for (const { address, probe } of this.#probes(bus, first, last, force)) {
      try {
        probe?.handle.runSync(probe.transaction);
        found.push({ bus, address, busy: !probe });
      } catch (error) {
        if (!meansAbsent(error)) throw error;
      }
    }
    return found;
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  *#probes(
    bus: number,
    first: number,
    last: number,
    force: boolean,
  ): Generator<{ address: number; probe?: { handle: ChipHandle<Transaction>; transaction: Transaction } }> {
    if (checkAddress(first) > checkAddress(last)) {
      throw new GopiError('BadParameter', `A scan cannot go from ${first} down to ${last}. Swap first and last.`);
    }
    const { port, handle: hold } = this.hold(bus);
    try {
      for (let address = first; address <= last; address++) {
        const { handle } = this.open(address, { bus, retries: 0, force: true });
        try {
          const busy = !force && port.isBusy(address);
          yield busy ? { address } : { address, probe: { handle, transaction: probeOf(address, port) } };
        } finally {
          void handle.close();
        }
      }
    } finally {
      void hold.close();
    }
  }
}

// As i2cdetect chooses: an empty write can corrupt the EEPROMs in these ranges, and a read can hang a write-only chip.
function probeOf(address: number, { hasQuick }: I2cPort): Transaction {
  const mayBeEeprom = (address >= 0x30 && address <= 0x37) || (address >= 0x50 && address <= 0x5f);
  if (mayBeEeprom || !hasQuick) return { address, write: null, read: new Uint8Array(1) };
  return { address, write: new Uint8Array(0), read: null };
}

// Some controllers report a NAK as EIO.
function meansAbsent(error: unknown): boolean {
  return error instanceof I2cError && (error.code === 'NoAcknowledge' || systemCode(error.cause) === 'EIO');
}
