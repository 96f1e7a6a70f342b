import { GopiError } from '../../src/index.js';
import { show } from '../../src/internal.js';
import type { ClosePolicy, Drive, Edge, Level, PinInfo, PinMode, Pull } from './types.js';

/** The most pins in one request: their values travel as the bits of one word, the first pin's in bit 0. */
export const MAX_LINES = 32;

/** How many unread edges a request holds. This is the most that the kernel allows. */
export const EDGE_QUEUE_LENGTH = 1024;

/** The settings of all the lines of a request. The driver has checked them. */
export interface LineConfig {
  /** `as-is` changes nothing, and goes with no other setting. */
  readonly direction: 'input' | 'output' | 'as-is';
  readonly pull?: Pull | undefined;
  readonly activeLow?: boolean;
  readonly drive?: Drive;
  readonly edge?: Edge;
  readonly debounceMs?: number;
  /** An output's first values. */
  readonly bits?: number;
  /** Lines of an output request to make plain inputs instead, on the way to closing. */
  readonly inputMask?: number;
}

/** Takes a request's edges, from the event loop. */
export interface EdgeSink {
  edge(pin: number, level: Level, timestamp: number, sequence: number): void;
  /** The queue overflowed, and its oldest edges are gone. */
  lost(count: number): void;
  /** No more edges will come. */
  failed(error: unknown): void;
}

/** Writes the only pin of a request. */
export interface PinWriter {
  writeOnly(level: Level): void;
}

/** Claimed lines. Values are logical: `activeLow` is applied beneath. */
export interface Lines {
  read(): number;
  write(bits: number, mask: number): void;
  /** Offers a faster `write` for the first line, which cannot fail and holds until `configure` or `close`. */
  shortcut?(): PinWriter | undefined;
  /** Replaces all the settings without letting go of the lines. */
  configure(config: LineConfig): void;
  /** Gives up the claim. An output stays driven where the kernel allows that. */
  close(): void;
}

/** What can be learned of a line without claiming it. */
export type LineInfo = Pick<PinInfo, 'mode' | 'level' | 'pull' | 'owner'>;

/** Reaches what lies beneath GPIO, and so also works on a pin that a bus is using. */
export interface PinMultiplexer {
  /** The modes that `setMode` takes. */
  readonly modes: readonly PinMode[];
  setMode(pin: number, mode: PinMode): void;
  setPull(pin: number, pull: Pull): void;
}

/** One GPIO controller. */
export interface GpioBackend {
  readonly label: string;
  readonly lineCount: number;
  readonly multiplexer?: PinMultiplexer;
  inspect(pin: number): LineInfo;
  /** Throws NotImplemented for settings that it lacks, before anything is touched. */
  check?(config: LineConfig, pins: readonly number[]): void;
  /** The driver applies `onClose`. It is given for a back end that may have to do so in the driver's absence. */
  request(
    pins: readonly number[],
    config: LineConfig,
    owner: string,
    sink: EdgeSink,
    onClose?: readonly ClosePolicy[],
  ): Lines;
  close(): void;
}

/** Whether these settings produce edges. */
export function hasEdges({ edge = 'none' }: LineConfig): boolean {
  return edge !== 'none';
}

/** Whether a change of settings leaves the detection of edges as it was. */
export function detectsAlike(a: LineConfig, b: LineConfig): boolean {
  const detection = ({ direction, edge = 'none', debounceMs = 0, activeLow = false }: LineConfig): string =>
    [direction, edge, debounceMs, activeLow].join();
  return detection(a) === detection(b);
}

/** Explains that something outside the app holds a pin. */
export function busyError(pin: number, owner: string): GopiError {
  return new GopiError('Busy', `GPIO${pin} is in use by ${show(owner)}. Pick another pin, or ${howToFree(owner)}.`);
}

function howToFree(owner: string): string {
  if (/^spi0\b/.test(owner)) return 'free it with dtoverlay=spi0-0cs in config.txt';
  if (owner === 'sysfs') return 'write its number to /sys/class/gpio/unexport';
  if (/^(kernel$|spi\d|w1$)|@[\da-f]+$/.test(owner))
    return 'remove the dtoverlay or dtparam that takes it from config.txt';
  return 'stop that program';
}
