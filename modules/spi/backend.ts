import type { BusPort } from '../common/bus-port.js';
import type { SpiEventSegment, SpiMode } from './types.js';

/** An ioctl's number has room for the size of this many segments. */
export const MAX_SEGMENTS = 511;

/** A stretch of bytes, never empty. The port fills `read`. The last of a message has no `deselect`. */
export type Segment = SpiEventSegment;

/** What the kernel keeps for a chip select between messages. */
export interface ChipSetup {
  readonly chipSelect: number;
  readonly mode: SpiMode;
  readonly bitsPerWord: number;
}

/**
 * Sets a chip up if it differs, and then sends the segments, if there are any, with the chip selected.
 * `runSync` can be given the same message again, with nothing changed but which arrays its segment has.
 */
export interface Message extends ChipSetup {
  readonly segments: readonly Segment[];
}

/** The room in one message, for each direction. */
export interface MessageLimits {
  /** A multiple of `alignment`. */
  readonly bytes: number;
  /** Each segment takes up a multiple of this. */
  readonly alignment: number;
}

/** One open bus. Settings that the controller lacks are an error with the code `EINVAL`. */
export interface SpiPort extends BusPort<Message> {
  readonly limits: MessageLimits;
  /** The pins that the device tree gives the bus, where there is one. */
  readonly pins: readonly number[] | undefined;
  /** Opens a chip select and sets it up, unless it is open. It may be called while a message runs on another. */
  open(setup: ChipSetup): void;
  release(chipSelect: number): void;
}

/** Opens a bus by its number. */
export type SpiBackend = (bus: number) => SpiPort;
