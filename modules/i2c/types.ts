import type { ErrorCode } from '../../src/index.js';

/** Chooses a bus. */
export interface I2cBusOptions {
  /** The N of `/dev/i2c-N`. The default is `-i2c.bus`. */
  readonly bus?: number | undefined;
}

/** Options of `device` and `i2cBus`. */
export interface I2cDeviceOptions extends I2cBusOptions {
  /** How many times to repeat a transaction after a NAK or a bus fault, up to 1,000. The default is 0. */
  readonly retries?: number | undefined;
  /** Whether to use an address that a kernel driver holds. */
  readonly force?: boolean | undefined;
}

/** Options of `scan`. */
export interface I2cScanOptions extends I2cBusOptions {
  /** The default is 0x08, since lower addresses are reserved. */
  readonly first?: number | undefined;
  /** The default is 0x77, since higher addresses are reserved. */
  readonly last?: number | undefined;
}

/** An address that a scan found in use. */
export interface I2cScanResult {
  readonly bus: number;
  readonly address: number;
  /** Whether a kernel driver holds it. Such an address is not probed. */
  readonly busy: boolean;
}

/** One transaction, from its start to its stop. Each retry is another. */
export interface I2cEvent {
  readonly bus: number;
  readonly address: number;
  /** What was to be written, or null for a plain read. It is empty for a probe. */
  readonly write: Uint8Array | null;
  /** What was read, or null for a plain write or a failure. */
  readonly read: Uint8Array | null;
  readonly error: ErrorCode | null;
  /** When the app learned that it had ended. */
  readonly timestamp: number;
}
