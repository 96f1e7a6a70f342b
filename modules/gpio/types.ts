import type { Duration } from '../../src/index.js';

/** A pin's value. With `activeLow`, 1 means that the wire is low. */
export type Level = 0 | 1;

/** A pin's internal resistor. */
export type Pull = 'up' | 'down' | 'off';

/** Which changes of a pin's value to report. */
export type Edge = 'rising' | 'falling' | 'both' | 'none';

/** How an output drives the wire. The open kinds drive one way only, and let go for the other. */
export type Drive = 'push-pull' | 'open-drain' | 'open-source';

/**
 * What becomes of an output when it closes. `release` makes it an input and `keep` leaves it as it is.
 * `low` and `high` are the wire's state whatever `activeLow` says; 0 and 1 are values as `write` takes them.
 */
export type ClosePolicy = 'release' | 'keep' | 'low' | 'high' | Level;

/** What a pin is connected to inside the chip. Only a Pi 5 has `alt6` to `alt8`, and pins with `none`. */
export type PinMode = 'input' | 'output' | `alt${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8}` | 'none';

/** Options of inputs and outputs alike. */
export interface PinOptions {
  /** The default leaves the resistor as it is. */
  readonly pull?: Pull | undefined;
  /** Makes 1 stand for a low wire, in values and in edges. */
  readonly activeLow?: boolean | undefined;
  /** The name that errors, `gopi pinout` and `gpioinfo` show for the pin's user. The default is the program's. */
  readonly owner?: string | undefined;
}

/** Options of inputs. */
export interface InputOptions extends PinOptions {
  /** The default is `none`. */
  readonly edge?: Edge | undefined;
  /** How long the wire must be still before a change counts, up to an hour. */
  readonly debounce?: Duration | undefined;
}

/** Options of an output. */
export interface OutputOptions extends PinOptions {
  /** The first value, which is set together with the direction. The default is 0. */
  readonly initial?: Level | boolean | undefined;
  /** The default is `push-pull`. */
  readonly drive?: Drive | undefined;
  /** The default is `release`. */
  readonly onClose?: ClosePolicy | undefined;
}

/** Options of a group of outputs. `initial` and `onClose` take one value for all, or one for each pin. */
export interface OutputGroupOptions extends Omit<OutputOptions, 'initial' | 'onClose'> {
  readonly initial?: Level | boolean | readonly (Level | boolean)[] | undefined;
  readonly onClose?: ClosePolicy | readonly ClosePolicy[] | undefined;
}

/** A change of an input's value. */
export interface EdgeEvent {
  readonly type: 'edge';
  /** The BCM number. */
  readonly pin: number;
  readonly edge: 'rising' | 'falling';
  /** The value after the change. */
  readonly level: Level;
  /** When the kernel saw it, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
  /** Counts this pin's edges from 1. A gap shows where some were lost. */
  readonly sequence: number;
}

/** The present state of a pin. A field that cannot be learned without claiming the pin is null. */
export interface PinInfo {
  /** The BCM number. */
  readonly pin: number;
  /** Such as `GPIO17`. */
  readonly name: string;
  /** The position on the header. */
  readonly physical: number | null;
  readonly mode: PinMode;
  /** The wire: 1 is high, whatever `activeLow` says. */
  readonly level: Level | null;
  readonly pull: Pull | null;
  /** The program, driver or module that holds it, or null if it is free. */
  readonly owner: string | null;
}

/** Something that the app did to a pin, or learned of it. Levels are the wire's, whatever `activeLow` says. */
export type PinActivity = { readonly pin: number; readonly timestamp: number } & (
  | {
      /** It was claimed as an input, or set up again. */
      readonly type: 'input';
      /** Null if it could not be read. */
      readonly level: Level | null;
      readonly owner: string;
      readonly activeLow: boolean;
      readonly edge: Edge;
      /** In milliseconds. */
      readonly debounce: number;
    }
  | {
      /** It was claimed as an output, or set up again. */
      readonly type: 'output';
      readonly level: Level;
      readonly owner: string;
    }
  | { readonly type: 'write' | 'read'; readonly level: Level }
  | { readonly type: 'edge'; readonly level: Level; readonly sequence: number }
  | {
      readonly type: 'close';
      /** Whether it stays an output. */
      readonly driven: boolean;
    }
);
