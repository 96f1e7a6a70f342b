import type { App, AppOptions, FlagDeclarations, Module, Tasks } from '../../src/index.js';

/** What a recording holds. */
export interface RecordingInfo {
  /** The version of its format. */
  readonly version: number;
  /** The name of the app that made it. */
  readonly program: string;
  /** When it began, in RFC 3339 form. */
  readonly date: string;
  /** The board's model, or null if the app had no hardware. */
  readonly board: string | null;
  /** In milliseconds. */
  readonly duration: number;
  /** How many edges, input events and bursts of infrared came in. */
  readonly inputs: number;
  /** How many changes of pins and PWM, bus transactions and infrared sends went out. */
  readonly outputs: number;
  /** The app stopped or failed, or the file was cut off: by a power loss, a kill or `-record.limit`. */
  readonly ending: 'stopped' | 'failed' | 'cut';
  /** Whether keys were typed, and left out. */
  readonly keysHidden: boolean;
}

/** How far a replay has come. */
export interface ReplayProgress {
  readonly recording: RecordingInfo;
  /** How many of its inputs have been played. */
  readonly inputs: number;
  /** How many of its outputs the app has made. */
  readonly outputs: number;
}

/** An app and its tasks, as `commandLineTool` takes them. The replay brings the clock. */
export interface ReplayOptions<Modules extends readonly Module[], Flags extends FlagDeclarations>
  extends Omit<AppOptions<Modules, Flags>, 'clock'>, Tasks<App<Modules, Flags>> {}

/** A replay in which no output differed. */
export interface ReplayResult<ClosedApp> extends ReplayProgress {
  /** It is closed. Its simulators still tell how it left the hardware. */
  readonly app: ClosedApp;
}
