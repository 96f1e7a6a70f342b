import type { AppInstance } from '../../../src/index.js';
import { noop, onAbort, toError, WORK_DONE } from '../../../src/internal.js';
import { FORMAT, isInput, VERSION, type Fact } from '../format/entries.js';
import type { RecorderContext } from '../recorder.js';
import { LineFile } from './line-file.js';
import { makeRoom, MAX_KEPT } from './make-room.js';
import { watchAll } from './watch.js';

// In ASCII, a cut cannot fall inside a character, and no device's name can command a terminal.
function lineOf(value: object): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value).replace(/[^ -~]/g, escape)}\n`;
}

const toMicros = (ms: number): number => Math.max(0, Math.round(ms * 1000) / 1000);

/** One run of `-record`. When it cannot go on it says so in the app's health, and the app is left to run. */
export class Recording {
  readonly #context: RecorderContext;
  readonly #file: LineFile | undefined;
  readonly #watching = new AbortController();
  readonly #origin: number;
  readonly #flushWatcher = noop;
  /** When the app had the inputs of this turn of the event loop. A replay gives it those of one time together. */
  #turnTime: number | undefined;
  #closing: Promise<void> | undefined;

  constructor(app: AppInstance, context: RecorderContext) {
    const { flags, clock, params, logger } = (this.#context = context);
    this.#origin = clock.now();
    const kept = makeRoom(flags.record);
    if (kept === null) {
      this.#giveUp(`${MAX_KEPT} earlier recordings are kept beside it. Move or delete some.`);
      return;
    }
    if (kept) logger.warn('The earlier recording is now %s', kept);
    this.#file = new LineFile(flags.record, (error) =>
      this.#giveUp(`${toError(error).message}. What was written can be replayed.`),
    );
    const [program, gopi, date] = [params.EXECNAME, params.GOPIVERSION, clock.date().toISOString()];
    this.#file.append(lineOf({ format: FORMAT, version: VERSION, program, gopi, date }));
    this.#flushWatcher = watchAll(app, this.#watching.signal, flags['record.keys'], this.#note);
    this.#watchEnding(app);
  }

  get isOn(): boolean {
    return !this.#watching.signal.aborted;
  }

  started(): void {
    this.#mark({ type: 'start' });
  }

  /** It has no end, and so reads as cut off. */
  halt(): void {
    if (this.#closing) return;
    this.#flushWatcher();
    this.#file?.flushNow();
  }

  close(): Promise<void> | undefined {
    this.#mark({ type: 'end' });
    this.#watching.abort();
    return (this.#closing ??= this.#file?.close());
  }

  #watchEnding(app: AppInstance): void {
    const cancel = onAbort(app.signal, () => {
      const isDone = toError(app.signal.reason).message === WORK_DONE;
      this.#mark({ type: 'stop', cause: app.status().failed ? 'failed' : isDone ? 'done' : 'told' });
    });
    // Before the modules halt, so that their close states come after the stop.
    const onExit = (code: number): void => {
      if (!app.signal.aborted) this.#mark({ type: 'stop', cause: code === 0 ? 'done' : 'failed' });
    };
    process.prependListener('exit', onExit);
    onAbort(this.#watching.signal, () => {
      cancel();
      process.off('exit', onExit);
    });
  }

  #mark(fact: Fact): void {
    this.#flushWatcher();
    this.#note(fact, this.#context.clock.now());
  }

  readonly #note = (fact: Fact, timestamp: number): void => {
    if (!this.#file || !this.isOn) return;
    // An app that hangs in a listener never comes back to write what it was given.
    const isUrgent = isInput(fact) && this.#turnTime === undefined;
    const seen = isInput(fact) ? this.#seenAt(timestamp) : timestamp;
    const age = fact.type === 'ir.receive' ? 0 : toMicros(seen - timestamp);
    const line = lineOf({ t: toMicros(seen - this.#origin), ...fact, age: age || undefined });
    const limit = this.#context.flags['record.limit'];
    if (this.#file.size + line.length <= limit * 1e6) this.#file.append(line, isUrgent);
    else this.#giveUp(`It has reached ${limit} MB, and can be replayed up to there. For more, raise -record.limit.`);
  };

  #seenAt(timestamp: number): number {
    if (this.#turnTime === undefined) queueMicrotask(() => (this.#turnTime = undefined));
    return (this.#turnTime = Math.max(this.#turnTime ?? this.#context.clock.now(), timestamp));
  }

  #giveUp(reason: string): void {
    const { health, flags } = this.#context;
    this.#watching.abort();
    health.raise('recording', 'warning', `Nothing more is recorded in ${flags.record}: ${reason}`);
  }
}
