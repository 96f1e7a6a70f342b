import type { AbortOptions, Duration } from '../../src/index.js';
import type { DeviceFilter, InputDevice, KeyName } from '../input/index.js';
import type { Code, SendOptions, Signal } from '../lirc/index.js';

/** A button of a remote. */
export interface RemoteButton {
  /** As the file spells it. This is text from outside, so print it through `printable`. */
  readonly name: string;
  /** The key of its input events: `KEY_VOLUMEUP` for `Vol_up`, and `KEY_UNKNOWN` if the name suggests none. */
  readonly key: KeyName;
  /** What the kernel would decode it as, or null if it is in no known protocol. */
  readonly code: Code | null;
  /** The timings that the file gives, which presses take in turn. With none, `code` is sent. */
  readonly signals: readonly Signal[];
  /** Where it starts in its file. */
  readonly line: number;
}

/** An entry of a file that cannot be used. */
export interface SkippedButton {
  readonly name: string;
  readonly line: number;
  /** Why, as a clause: `the protocol "Kaseikyo" is not supported`. */
  readonly reason: string;
}

/** A remote control, as a file describes it. */
export interface Remote {
  /** The name in the file, or else the file's own without its extension. */
  readonly name: string;
  readonly path: string;
  readonly buttons: readonly RemoteButton[];
  readonly skipped: readonly SkippedButton[];
}

/** A button went down, is being held, or came up. */
export interface RemoteButtonEvent {
  readonly type: 'keypress' | 'keyrepeat' | 'keyrelease';
  /** The name of the remote. */
  readonly remote: string;
  /** The button's own name. */
  readonly button: string;
  readonly key: KeyName;
  /** Milliseconds on the monotonic clock. */
  readonly timestamp: number;
}

/** Options of `button`. */
export interface RemoteButtonOptions {
  /** The name of the remote. It is needed when several have the button. */
  readonly remote?: string | undefined;
}

/** Options of `send`. */
export interface SendButtonOptions extends RemoteButtonOptions, SendOptions {}

/** Options of `lines`. */
export interface LinesOptions extends AbortOptions {
  /** Picks among the open devices. The default is all of them. */
  readonly device?: DeviceFilter | undefined;
  /** The characters that end a line. The default is `'\r\n'`, and Enter types `\n`. */
  readonly ends?: string | undefined;
  /** Also ends a line after this long without a key, for a reader that sends no Enter. */
  readonly idle?: Duration | undefined;
}

/** What one device typed: a barcode, a tag's number, or a person's line. */
export interface LineEvent {
  /** Without the character that ended it. This is text from outside. */
  readonly text: string;
  readonly device: InputDevice;
  /** The time of its last key, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
}
