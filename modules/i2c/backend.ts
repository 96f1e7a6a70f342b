import type { BusPort } from '../common/bus-port.js';

/** The most that i2c-dev moves in one direction of a transaction. */
export const MAX_LENGTH = 8192;

/**
 * A write, a read, or a write and then a read after a repeated start: all that a Pi's controller can do.
 * A lone empty array sends only the address, which SMBus calls a quick command.
 */
export interface Transaction {
  readonly address: number;
  readonly write: Uint8Array | null;
  /** The port fills it. */
  readonly read: Uint8Array | null;
}

/** One open bus. A NAK is an error with the code `EREMOTEIO` or `ENXIO`. */
export interface I2cPort extends BusPort<Transaction> {
  /** The pins that GPIO must keep off. */
  readonly pins: readonly number[];
  /** Whether the controller can send an address with no data. */
  readonly hasQuick: boolean;
  /** Whether it can do more than the fixed forms of SMBus. */
  readonly hasRaw: boolean;
  /** Whether a kernel driver holds an address. It sends nothing, and may be asked while a transaction runs. */
  isBusy(address: number): boolean;
}

/** Opens a bus by its number. */
export type I2cBackend = (bus: number) => I2cPort;
