import { AppInstance, printable, systemClock, type Clock } from '../../../src/index.js';
import { noop, onAbort, tryStandardError } from '../../../src/internal.js';
import { ReplayDifference } from '../difference.js';
import { isInput, isOutput, timeOf, type Entry } from '../format/entries.js';
import type { Tape } from '../format/read.js';
import { watchOutputs } from '../record/watch.js';
import type { ReplayProgress } from '../types.js';
import { Cursor } from './cursor.js';
import { RecordedHardware } from './hardware.js';
import { Judge, TOGETHER_MS, UNPACED_TOLERANCES, type Phase } from './judge.js';
import { channelOf, type Output } from './outputs.js';
import { Timeline } from './timeline.js';

/** How to replay. */
export interface PlayerSettings {
  readonly compare: boolean;
  readonly tolerance: number;
}

/** How many inputs of different turns are played in one, which no queue overflows at. */
const MAX_BURST = 256;
/** How many turns a virtual clock is held at the time of an output, for the promises and buses that lead to it. */
const HELD_TURNS = 4;
/** The real time that an output gets before it is missed. A virtual clock waits for no file, and a machine can be busy. */
const PATIENCE_MS = { least: 50, most: 1000 };

/** Whether it is the app that makes an entry happen. An app that failed or ended by itself gets the time to do so again. */
function isAwaited(entry: Entry): boolean {
  return isOutput(entry) || entry.type === 'gpio.input' || (entry.type === 'stop' && entry.cause !== 'told');
}

/**
 * Goes through a recording in order. An input is played at its time, but never before the app has made the outputs
 * that came before it. That keeps cause before effect on a slow machine and on a virtual clock alike.
 */
export class Player {
  readonly #tape: Tape;
  readonly #app: AppInstance;
  readonly #clock: Clock;
  readonly #settings: PlayerSettings;
  readonly #cursor: Cursor;
  readonly #timeline: Timeline;
  readonly #judge: Judge;
  readonly #hardware: RecordedHardware;
  readonly #playing = new AbortController();
  readonly #counts = { inputs: 0, outputs: 0 };
  #overdue: { readonly entry: Entry; readonly since: number; turns: number } | undefined;
  #cancelWake = noop;
  #phase: Phase = 'opening';
  #isComparing: boolean;

  constructor(tape: Tape, app: AppInstance, settings: PlayerSettings) {
    const { path, info, entries } = (this.#tape = tape);
    const [{ signal }, { tolerance }] = [this.#playing, settings];
    const appClock = AppInstance.clockOf(app);
    const clock = (this.#clock = appClock.base);
    const cursor = (this.#cursor = new Cursor(entries, (entry) => this.#isSkipped(entry)));
    const timeline = (appClock.pacer = this.#timeline = new Timeline(clock, tolerance));
    this.#app = app;
    this.#settings = settings;
    this.#isComparing = settings.compare;
    this.#judge = new Judge(tape, { clock, cursor, timeline, tolerance });
    if (info.ending === 'cut') app.logger.warn('%s was cut off, and is played up to there', path);
    if (info.keysHidden) app.logger.warn('%s lacks the keys that were typed. -record.keys records them.', path);
    this.#hardware = new RecordedHardware(tape, app, signal, {
      isOver: () => this.#judge.isPastCut(),
      reached: (entry) => this.#reach(entry),
      polled: (pin, t) => timeline.polled(pin, t),
    });
    watchOutputs(app, signal, (fact) => {
      if (this.#isComparing && isOutput(fact)) this.#compare(fact);
    });
    const stopListening = onAbort(app.signal, () => this.#stopping());
    onAbort(signal, () => {
      stopListening();
      appClock.pacer = undefined;
    });
    this.#sleep();
  }

  get progress(): ReplayProgress {
    return { recording: this.#tape.info, ...this.#counts };
  }

  /** Opening takes seconds on a Pi and no time on a virtual clock, so time starts again from here. */
  started(): void {
    const start = this.#tape.entries.find(({ type }) => type === 'start');
    if (start) this.#timeline.restart(start.t);
    if (this.#phase === 'opening') this.#phase = 'starting';
    this.#sleep();
  }

  close(): void {
    if (this.#phase === 'closed') return;
    const hasRun = this.#phase !== 'opening';
    this.#phase = 'closed';
    this.#playing.abort();
    this.#cancelWake();
    const difference = this.#isComparing ? this.#judge.closed() : undefined;
    if (difference) this.#differ(difference);
    if (!hasRun || this.#app.status().failed) return;
    const [{ path, info }, { inputs, outputs }] = [this.#tape, this.#counts];
    const verdict = this.#settings.compare ? `all ${outputs} outputs were as recorded` : 'no output was compared';
    tryStandardError(printable(`Replayed ${path}: ${inputs} of ${info.inputs} inputs were played, and ${verdict}.`));
  }

  #isSkipped(entry: Entry): boolean {
    if (entry.type === 'start') return this.#phase !== 'opening';
    if (entry.type === 'stop') return this.#phase === 'stopping';
    return entry.type === 'end' || (isOutput(entry) && !this.#isComparing);
  }

  /** When to look at the next entry. It is Infinity if only the app can move things on. */
  #wakeTime(entry: Entry | undefined): number {
    const isRunning = this.#phase === 'starting' || this.#phase === 'running';
    if (!entry) return isRunning ? this.#timeline.due(this.#cursor.horizon?.t ?? 0) : Infinity;
    if (entry.type === 'start') return Infinity;
    const [now, due] = [this.#clock.now(), this.#timeline.due(entry.t)];
    if (!isAwaited(entry)) return due;
    if (!isRunning) return Infinity;
    // A virtual clock moves on to its next timer while a bus call runs, which would hide a call that is too early.
    const tooEarly = due - UNPACED_TOLERANCES * this.#settings.tolerance - 1;
    if (now < due) return now < tooEarly ? tooEarly : due;
    if ((this.#overdue?.entry === entry ? this.#overdue.turns : 0) < HELD_TURNS) return now;
    return Math.max(now, Math.min(now + Math.max(1, (now - due) / 16), this.#deadline(entry)));
  }

  #deadline(entry: Entry): number {
    return this.#timeline.window(entry.t, isOutput(entry) ? channelOf(entry) : '')[1] + this.#settings.tolerance;
  }

  #sleep(): void {
    this.#cancelWake();
    const time = this.#phase === 'closed' ? Infinity : this.#wakeTime(this.#cursor.next);
    this.#cancelWake = time === Infinity ? noop : this.#clock.at(time, () => this.#wake());
  }

  #wake(): void {
    const first = this.#cursor.next;
    if (first && isAwaited(first)) this.#await(first);
    else if (!first || first.type === 'stop') this.#app.stop();
    else this.#playBurst(first);
    this.#sleep();
  }

  /** What the app had in one turn it gets in one turn again. On a real clock, those that are due as well join in. */
  #playBurst(first: Entry): void {
    let [count, last] = [0, first.t];
    for (let entry = this.#cursor.next; entry; entry = this.#cursor.next) {
      if (entry.type === 'stop' || isAwaited(entry) || this.#wakeTime(entry) === Infinity) return;
      const joins =
        count++ < MAX_BURST && entry.t - first.t < TOGETHER_MS && this.#wakeTime(entry) <= this.#clock.now();
      if (entry.t !== last && !joins) return;
      last = entry.t;
      this.#cursor.pass(entry);
      if (isInput(entry)) {
        this.#counts.inputs++;
        this.#timeline.inputPlayed();
        this.#judge.inputPlayed(entry);
      }
      this.#hardware.play(entry, this.#timeline.stamp(timeOf(entry)));
    }
  }

  #await(entry: Entry): void {
    const [now, { tolerance }] = [this.#clock.now(), this.#settings];
    if (now < this.#timeline.due(entry.t)) return;
    if (this.#overdue?.entry !== entry) this.#overdue = { entry, since: systemClock.now(), turns: 0 };
    this.#overdue.turns++;
    const patience = Math.min(Math.max(UNPACED_TOLERANCES * tolerance, PATIENCE_MS.least), PATIENCE_MS.most);
    if (now < this.#deadline(entry) || systemClock.now() - this.#overdue.since < patience) return;
    if (isOutput(entry)) this.#differ(this.#judge.overdue(entry));
    else if (entry.type === 'stop') this.#app.stop();
    else {
      // A pin that is not claimed is no difference in itself. It shows in the outputs, if it matters.
      this.#cursor.pass(entry);
      this.#hardware.play(entry, now);
      this.#timeline.restart(entry.t);
    }
  }

  #compare(actual: Output): void {
    const outcome = this.#judge.compare(actual, this.#phase);
    if (outcome instanceof ReplayDifference) this.#differ(outcome);
    else if (outcome) {
      this.#counts.outputs++;
      this.#reach(outcome, channelOf(actual));
    }
  }

  #reach(entry: Entry, channel?: string): void {
    if (this.#phase === 'starting') {
      this.#phase = 'running';
      if (this.#timeline.prompt !== 'input') this.#timeline.restart(entry.t);
    }
    this.#timeline.reached(entry.t, channel === undefined || entry === this.#cursor.next, channel);
    this.#cursor.pass(entry);
    this.#sleep();
  }

  #stopping(): void {
    if (this.#app.status().failed) this.#isComparing = false;
    this.#judge.stopping();
    this.#phase = 'stopping';
    this.#sleep();
  }

  #differ(difference: ReplayDifference): void {
    this.#isComparing = false;
    this.#app.fail(difference);
  }
}
