// Each loads its code when it is called, so that an app that only lists the recorder does not.
import type { App, FlagDeclarations, Module } from '../../src/index.js';
import type { NoFlags } from '../../src/internal.js';
import type { RecordingInfo, ReplayOptions, ReplayResult } from './types.js';

/**
 * Plays a recording to an app on the simulator and a virtual clock, for a test. It rejects with a
 * {@link ReplayDifference} at the first output that differs, or with the app's own error.
 */
export async function replay<const Modules extends readonly Module[] = [], Flags extends FlagDeclarations = NoFlags>(
  path: string,
  options: ReplayOptions<Modules, Flags>,
): Promise<ReplayResult<App<Modules, Flags>>> {
  return (await import('./engine.js')).replayInTest(path, options);
}

/** Checks a recording, and tells what it holds. */
export async function describeRecording(path: string): Promise<RecordingInfo> {
  return (await import('./engine.js')).readRecording(path).info;
}

/** Reads a recording, and resolves to its wires as the pieces of a Value Change Dump. */
export async function toVcd(path: string): Promise<Iterable<string>> {
  return (await import('./engine.js')).vcdOf(path);
}
