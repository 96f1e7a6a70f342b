import { printable, systemClock, type AppInstance, type Clock } from '../../../src/index.js';
import { noop, onAbort } from '../../../src/internal.js';
import { tellUser } from '../../common/observing.js';
import type { ReplayDifference } from '../difference.js';
import { isInput, isOutput, type Entry } from '../format/entries.js';
import type { Tape } from '../format/read.js';
import { watchOutputs } from '../record/watch.js';
import type { RecorderContext } from '../recorder.js';
import type { ReplayProgress } from '../types.js';
import { RecordedHardware } from './hardware.js';
import { Judge, type Expected } from './judge.js';
import { channelOf, isSame, type Output } from './outputs.js';
import { Timeline } from './timeline.js';

/** How to replay. */
export interface PlayerSettings {
  readonly compare: boolean;
  readonly tolerance: number;
}

/** More than timers are late by. The stop comes this early, so that a loop cannot slip in one more output. */
const JITTER_MS = 50;
/** Inputs that came closer than this are played in one turn of the event loop, up to a number that no queue overflows at. */
const BURST = { ms: 2, inputs: 256 };
/** How many turns a virtual clock is held at the time of an output, for the promises and buses that lead to it. */
const HELD_TURNS = 4;
/** A virtual clock does not wait for files and imports, so an output gets this much real time before it is missed. */
const REAL_PATIENCE_MS = 1000;

/**
 * Goes through a recording in order. An input is played at its time, but never before the app has made the outputs
 * that came before it. That keeps cause before effect on a slow machine and on a virtual clock alike.
 */
export class Player {
  readonly #tape: Tape;
  readonly #entries: readonly Entry[];
  readonly #app: AppInstance;
  readonly #clock: Clock;
  readonly #settings: PlayerSettings;
  readonly #timeline: Timeline;
  readonly #judge: Judge;
  readonly #hardware: RecordedHardware;
  readonly #playing = new AbortController();
  /** The entries after the cursor that the app has come to. */
  readonly #reached = new Set<Entry>();
  readonly #counts = { inputs: 0, outputs: 0 };
  #cursor = 0;
  #overdue: { readonly entry: Entry; readonly since: number; turns: number } | undefined;
  #cancelWake = noop;
  #phase: 'opening' | 'starting' | 'running' | 'closed' = 'opening';
  #isComparing: boolean;

  constructor(tape: Tape, app: AppInstance, { clock, logger }: RecorderContext, settings: PlayerSettings) {
    const { path, info, entries } = (this.#tape = tape);
    // What an app did after it failed is no model for one that has been mended.
    const failure = entries.findIndex((entry) => entry.type === 'stop' && entry.failed);
    this.#entries = failure < 0 ? entries : entries.slice(0, failure + 1);
    this.#app = app;
    this.#clock = clock;
    this.#settings = settings;
    this.#isComparing = settings.compare;
    this.#timeline = new Timeline(clock.now());
    this.#judge = new Judge(path, this.#entries, settings.tolerance);
    if (info.ending === 'cut') logger.warn('%s was cut off, and is played up to there', path);
    if (info.keysHidden) logger.warn('%s lacks the keys that were typed. -record.keys records them.', path);
    const { signal } = this.#playing;
    this.#hardware = new RecordedHardware(tape, app, signal, {
      isOver: () => this.#isNearCut(),
      reached: (entry) => this.#reach(entry),
    });
    watchOutputs(app, signal, (fact) => {
      if (this.#isComparing && isOutput(fact)) this.#compare(fact);
    });
    onAbort(
      signal,
      onAbort(app.signal, () => this.#stopping()),
    );
    this.#sleep();
  }

  get progress(): ReplayProgress {
    return { recording: this.#tape.info, ...this.#counts };
  }

  /** Opening takes seconds on a Pi and no time on a virtual clock, so time starts again from here. */
  started(): void {
    const start = this.#entries.find(({ type }) => type === 'start');
    if (start) this.#timeline.restart(start.t, this.#clock.now());
    this.#phase = 'starting';
    this.#sleep();
  }

  close(): void {
    if (this.#phase === 'closed') return;
    const hasRun = this.#phase !== 'opening';
    this.#phase = 'closed';
    this.#playing.abort();
    this.#cancelWake();
    const missing = this.#left().find(isOutput);
    if (this.#isComparing && missing) this.#differ(this.#judge.missing(missing, true));
    if (!hasRun || this.#app.status().failed) return;
    const { inputs, outputs } = this.#counts;
    const verdict = this.#settings.compare
      ? `and all ${outputs} outputs were as recorded`
      : 'and no output was compared';
    tellUser(
      printable(`Replayed ${this.#tape.path}: ${inputs} of ${this.#tape.info.inputs} inputs were played, ${verdict}.`),
    );
  }

  #left(): Entry[] {
    return this.#entries.slice(this.#cursor).filter((entry) => !this.#reached.has(entry));
  }

  /** The first entry that has not happened yet. */
  #next(): Entry | undefined {
    for (let entry; (entry = this.#entries[this.#cursor]); this.#cursor++) {
      const isIgnored = entry.type === 'end' || (isOutput(entry) && !this.#isComparing);
      const isPassed = entry.type === 'start' ? this.#phase !== 'opening' : this.#reached.delete(entry);
      if (!isIgnored && !isPassed) return entry;
    }
    return undefined;
  }

  /** When to look at the next entry. It is Infinity if only the app can move things on. */
  #wakeTime(entry: Entry | undefined): number {
    const now = this.#clock.now();
    const { tolerance } = this.#settings;
    const isRunning = this.#phase !== 'opening' && !this.#app.signal.aborted;
    if (!entry) return isRunning ? this.#lastDue() : Infinity;
    const due = this.#timeline.due(entry.t);
    // A recorded failure gets the time to happen again.
    if (entry.type === 'stop') return this.#app.signal.aborted ? now : entry.failed ? due + tolerance : due - JITTER_MS;
    if (entry.type === 'start') return Infinity;
    if (!isAwaited(entry)) return due;
    if (!isRunning) return Infinity;
    // A virtual clock moves on to its next timer while a bus call runs, which would hide a call that is too early.
    if (now < due - tolerance - 1) return due - tolerance - 1;
    if (now < due) return due;
    const turns = this.#overdue?.entry === entry ? this.#overdue.turns : 0;
    if (turns < HELD_TURNS) return now;
    return Math.max(now, Math.min(now + Math.max(1, (now - due) / 16), this.#deadline(entry)));
  }

  #deadline(entry: Entry): number {
    const due = isOutput(entry) ? this.#timeline.window(entry.t, channelOf(entry))[1] : this.#timeline.due(entry.t);
    return due + this.#settings.tolerance;
  }

  #sleep(): void {
    this.#cancelWake();
    const time = this.#phase === 'closed' ? Infinity : this.#wakeTime(this.#next());
    this.#cancelWake = time === Infinity ? noop : this.#clock.at(time, () => this.#wake());
  }

  #wake(): void {
    const first = this.#next();
    if (!first) this.#app.stop();
    else if (isAwaited(first)) this.#await(first);
    else if (first.type === 'stop') {
      this.#cursor++;
      this.#app.stop();
    } else this.#playBurst(first);
    this.#sleep();
  }

  #playBurst(first: Entry): void {
    const isDue = (entry: Entry): boolean =>
      entry.type !== 'stop' &&
      !isAwaited(entry) &&
      entry.t - first.t < BURST.ms &&
      this.#wakeTime(entry) <= this.#clock.now();
    for (let count = 0, entry = this.#next(); entry && count < BURST.inputs && isDue(entry); entry = this.#next()) {
      count++;
      this.#cursor++;
      if (isInput(entry)) {
        this.#counts.inputs++;
        this.#timeline.inputPlayed(this.#clock.now());
      }
      this.#hardware.play(entry, this.#timeline.stamp(entry.t));
    }
  }

  #await(entry: Entry): void {
    const now = this.#clock.now();
    if (now < this.#timeline.due(entry.t)) return;
    if (this.#overdue?.entry !== entry) this.#overdue = { entry, since: systemClock.now(), turns: 0 };
    this.#overdue.turns++;
    const patience = Math.min(REAL_PATIENCE_MS, Math.max(JITTER_MS, this.#settings.tolerance));
    if (now < this.#deadline(entry) || systemClock.now() - this.#overdue.since < patience) return;
    if (isOutput(entry)) this.#differ(this.#judge.missing(entry, false));
    else {
      // A pin that is not claimed is no difference in itself. It shows in the outputs, if it matters.
      this.#cursor++;
      this.#hardware.play(entry, now);
      this.#timeline.restart(entry.t, now);
    }
  }

  #compare(actual: Output): void {
    const channel = channelOf(actual);
    const expected = this.#judge.expected.take(channel);
    if (!expected) {
      const near = this.#next() ?? this.#entries.at(-1) ?? { t: 0, line: 1 };
      if (!this.#isNearCut()) this.#differ(this.#judge.extra(near, actual));
      return;
    }
    const difference = isSame(expected, actual)
      ? this.#checkTime(expected, channel)
      : this.#judge.wrong(expected, actual);
    if (difference) this.#differ(difference);
    else {
      this.#counts.outputs++;
      this.#reach(expected, channel);
    }
  }

  #checkTime(expected: Expected, channel: string): ReplayDifference | undefined {
    const [now, next] = [this.#clock.now(), this.#next()];
    if (this.#phase === 'opening' || this.#app.signal.aborted) return undefined;
    // What a task loads before its first step takes far longer on a Pi.
    if (this.#phase === 'starting' && next === expected) return undefined;
    const [from, to] = this.#timeline.window(expected.t, channel);
    const { tolerance } = this.#settings;
    if (now < from - tolerance) return this.#judge.untimely(expected, 'early');
    if (now > to + tolerance) return this.#judge.untimely(expected, 'late');
    const isAhead =
      next && isInput(next) && this.#timeline.isReaction(now) && this.#timeline.due(next.t) > now + JITTER_MS;
    return isAhead ? this.#judge.ahead(expected, next) : undefined;
  }

  #reach(entry: Entry, channel?: string): void {
    if (this.#phase === 'starting') {
      this.#phase = 'running';
      if (!this.#timeline.isReaction(this.#clock.now())) this.#timeline.restart(entry.t, this.#clock.now());
    }
    this.#timeline.reached(entry.t, this.#clock.now(), channel);
    this.#reached.add(entry);
    this.#sleep();
  }

  /** Whether the app has come to where an unfinished recording can no longer say what it should do. */
  #isNearCut(): boolean {
    if (this.#tape.info.ending === 'stopped') return false;
    return !this.#next() || this.#clock.now() + JITTER_MS >= this.#lastDue();
  }

  #lastDue(): number {
    return this.#timeline.due(this.#entries.at(-1)?.t ?? 0);
  }

  #stopping(): void {
    if (this.#app.status().failed) this.#isComparing = false;
    const left = this.#left();
    const stop = left.findIndex(({ type }) => type === 'stop');
    const hasPlayedStop = stop < 0 && this.#entries.some(({ type }) => type === 'stop');
    this.#judge.stoppedEarly = !hasPlayedStop && (stop < 0 ? left : left.slice(0, stop)).some(isOutput);
    this.#sleep();
  }

  #differ(difference: ReplayDifference): void {
    this.#isComparing = false;
    this.#app.fail(difference);
  }
}

/** Whether it is the app that makes an entry happen. */
function isAwaited(entry: Entry): boolean {
  return isOutput(entry) || entry.type === 'gpio.input';
}
