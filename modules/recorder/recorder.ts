import { AppInstance, GopiError, type ModuleContext } from '../../src/index.js';
import { parseDelay } from '../../src/internal.js';
import type { Recording } from './record/recording.js';
import type { Player } from './replay/player.js';
import type { ReplayProgress } from './types.js';

/** @internal */
export type RecorderContext = ModuleContext<{
  readonly record: string;
  readonly 'record.keys': boolean;
  readonly 'record.limit': number;
  readonly replay: string;
  readonly 'replay.compare': boolean;
  readonly 'replay.tolerance': number;
  readonly sim?: boolean;
}>;

/** It does nothing, and loads nothing, without `-record` or `-replay`. */
export class Recorder {
  readonly #context: RecorderContext;
  #recording: Recording | undefined;
  #player: Player | undefined;

  /** @internal */
  constructor(context: RecorderContext) {
    this.#context = context;
  }

  /** Whether it is writing a recording. It stops at the limit, and when the disk fails. */
  get recording(): boolean {
    return this.#recording?.isOn ?? false;
  }

  /** How far `-replay` has come, or null without it. */
  get replay(): ReplayProgress | null {
    return this.#player?.progress ?? null;
  }

  /** @internal */
  observe(app: AppInstance): Promise<void> | undefined {
    const { flags } = this.#context;
    return flags.record || flags.replay ? this.#begin(app) : undefined;
  }

  /** Called when all modules are open. @internal */
  started(): void {
    this.#recording?.started();
    this.#player?.started();
  }

  /** @internal */
  halt(): void {
    this.#recording?.halt();
  }

  /** Gives the replay's verdict, and finishes the recording. */
  async close(): Promise<void> {
    this.#player?.close();
    await this.#recording?.close();
  }

  async #begin(app: AppInstance): Promise<void> {
    const context = this.#context;
    const { flags } = context;
    if (flags.replay && !flags.sim) {
      const fix = 'sim' in flags ? 'Add -sim.' : 'This app lists no module that has any.';
      throw new GopiError('BadParameter', `-replay plays a recording to simulated hardware. ${fix}`);
    }
    const tolerance = parseDelay(flags['replay.tolerance'], '-replay.tolerance');
    const { Player, readRecording, Recording } = await import('./engine.js');
    context.signal.throwIfAborted();
    AppInstance.clockOf(app).isRepeatable = true;
    // Read first, since the new recording can take the same name. It then listens first, to see all that is played.
    const tape = flags.replay ? readRecording(flags.replay) : undefined;
    if (flags.record) this.#recording = new Recording(app, context);
    if (tape) this.#player = new Player(tape, app, { compare: flags['replay.compare'], tolerance });
  }
}
