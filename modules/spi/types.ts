import type { ErrorCode } from '../../src/index.js';
import type { Bytes } from '../common/bytes.js';

/** The clock's polarity (2) plus its phase (1). */
export type SpiMode = 0 | 1 | 2 | 3;

/** How bytes are clocked. A segment can differ from its device in these. */
export interface SpiTiming {
  /** The controller uses the nearest speed that it has at or below this. The default is 1 MHz. */
  readonly maxSpeedHz?: number | undefined;
  /** From 1 to 32, and 8 by default. A word of over 8 bits takes 2 bytes, and over 16 takes 4, low byte first. */
  readonly bitsPerWord?: number | undefined;
  /** The wait after each segment, before the chip select changes, up to 65,535. The default is `-spi.delay`. */
  readonly delayMicroseconds?: number | undefined;
}

/** What `configure` can change. */
export interface SpiSettings extends SpiTiming {
  /** The default is 0. */
  readonly mode?: SpiMode | undefined;
  /** Whether a call over `maxTransferBytes` is sent in parts, with the chip deselected between, or refused. */
  readonly split?: boolean | undefined;
}

/** Chooses a chip. */
export interface SpiAddress {
  /** The B of `/dev/spidevB.C`. The default is `-spi.bus`. */
  readonly bus?: number | undefined;
  /** The C of `/dev/spidevB.C`. The default is `-spi.slave`. */
  readonly chipSelect?: number | undefined;
}

/** Options of `device`. */
export interface SpiDeviceOptions extends SpiAddress, SpiSettings {
  /** With `false` the device only writes, and leaves MISO to GPIO unless the device tree gives it to the bus. */
  readonly miso?: boolean | undefined;
}

/** One part of a transaction: bytes to write, a number of bytes to read, or bytes to transfer both ways. */
export type SpiSegment = ({ readonly write: Bytes } | { readonly read: number } | { readonly transfer: Bytes }) &
  SpiTiming & {
    /** Whether to deselect the chip for a moment before the next segment. */
    readonly deselect?: boolean | undefined;
  };

/** A segment as it went over the wires. */
export interface SpiEventSegment {
  readonly length: number;
  /** What was to be written, or null for a read, which sends zeros. */
  readonly write: Uint8Array | null;
  /** What was read, or null for a write or a failure. */
  readonly read: Uint8Array | null;
  readonly maxSpeedHz: number;
  readonly bitsPerWord: number;
  readonly delayMicroseconds: number;
  readonly deselect: boolean;
}

/** One message to a chip. A split call makes one for each part. */
export interface SpiEvent {
  readonly bus: number;
  readonly chipSelect: number;
  readonly mode: SpiMode;
  readonly segments: readonly SpiEventSegment[];
  readonly error: ErrorCode | null;
  /** When the app learned that it had ended. */
  readonly timestamp: number;
}
