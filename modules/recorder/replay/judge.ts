import type { Clock } from '../../../src/index.js';
import type { ReplayDifference } from '../difference.js';
import { isInput, type Entry } from '../format/entries.js';
import type { Tape } from '../format/read.js';
import type { Cursor } from './cursor.js';
import { Expectations, type Expected } from './expectations.js';
import { channelOf, isOnBus, isSame, type Output } from './outputs.js';
import type { Timeline } from './timeline.js';
import { Wording } from './wording.js';

/** Where the app is in its life. It is `starting` until its first step after the modules have opened. */
export type Phase = 'opening' | 'starting' | 'running' | 'stopping' | 'closed';

/** What a judge looks at. */
export interface Scene {
  readonly clock: Clock;
  readonly cursor: Cursor;
  readonly timeline: Timeline;
  readonly tolerance: number;
}

/** An output that no timer paces gets this many tolerances, since its time says more about the machine than the app. */
export const UNPACED_TOLERANCES = 4;
/** Inputs that came closer than this count as one for what they caused. */
export const TOGETHER_MS = 2;
/** More than timers are late by. This near the end, a loop may or may not get one more round in. */
const LAST_ROUND_MS = 50;

/** Decides whether the app's outputs are the recorded ones. */
export class Judge {
  readonly #scene: Scene;
  readonly #expectations: Expectations;
  readonly #wording: Wording;
  readonly #isComplete: boolean;
  #lastInRun: { readonly expected: Expected; readonly actual: Output } | undefined;
  #inputOfTurn: Entry | undefined;
  #unplayed: Entry | undefined;

  constructor(tape: Tape, scene: Scene) {
    this.#scene = scene;
    this.#expectations = new Expectations(scene.cursor.entries);
    this.#wording = new Wording(tape);
    this.#isComplete = tape.info.ending === 'stopped';
  }

  /** Whether the app has come to where a recording that was cut short can no longer say what it should do. */
  isPastCut(channel = ''): boolean {
    return !this.#isComplete && (!this.#scene.cursor.next || this.#isAtHorizon(channel));
  }

  inputPlayed(entry: Entry): void {
    if (!this.#inputOfTurn) setImmediate(() => (this.#inputOfTurn = undefined));
    this.#inputOfTurn = entry;
  }

  /** Returns the entry that an output is, how it differs, or nothing if it is not compared. */
  compare(actual: Output, phase: Phase): Expected | ReplayDifference | undefined {
    const channel = channelOf(actual);
    if (this.#expectations.isAbandoned(channel)) return undefined;
    let expected = this.#expectations.takeRunning(actual);
    if (!expected && phase === 'stopping') {
      if (this.#expectations.isHabit(actual)) return undefined;
      expected = this.#expectations.takeClosing(channel);
    }
    if (!expected) return this.#judgeExtra(actual, channel, phase);
    if (!isSame(expected, actual)) return this.#wording.wrong(expected, actual);
    return this.#checkRun(expected, actual) ?? this.#checkTime(expected, channel, phase) ?? expected;
  }

  overdue(expected: Expected): ReplayDifference {
    return this.#wording.missing(expected, this.#scene.tolerance);
  }

  /** Notes what the app leaves behind as it stops. */
  stopping(): void {
    const { cursor, timeline, clock, tolerance } = this.#scene;
    this.#unplayed = cursor.find((entry) => isInput(entry) && timeline.due(entry.t) > clock.now() + tolerance);
    this.#wording.stoppedEarly = (this.#unplayed ?? this.#expectations.firstLeft(false)) !== undefined;
  }

  /** What is wrong, now that the app has closed. */
  closed(): ReplayDifference | undefined {
    const missing = this.#expectations.firstLeft(true);
    return missing ? this.#wording.missing(missing) : this.#unplayed && this.#wording.unplayed(this.#unplayed);
  }

  #isAtHorizon(channel: string): boolean {
    const { cursor, timeline, clock } = this.#scene;
    return clock.now() + LAST_ROUND_MS >= timeline.window(cursor.horizon?.t ?? 0, channel)[0];
  }

  #judgeExtra(actual: Output, channel: string, phase: Phase): ReplayDifference | undefined {
    const { cursor, timeline } = this.#scene;
    if (this.isPastCut(channel) || (phase === 'stopping' && !this.#isComplete)) return undefined;
    const isLoop = isOnBus(actual)
      ? this.#expectations.isHabit(actual)
      : this.#expectations.hasBegun(channel) && timeline.prompt === 'timer';
    if (phase === 'stopping' || !isLoop || !this.#isAtHorizon(channel)) {
      return this.#wording.extra(cursor.next ?? cursor.entries.at(-1) ?? { t: 0, line: 1 }, actual);
    }
    // After one more round, the channel need not close as it did.
    this.#expectations.abandon(channel);
    return undefined;
  }

  // With no await between two outputs, no task can have come between them: their order is the app's, and on a clock
  // and a data pin it is the data.
  #checkRun(expected: Expected, actual: Output): ReplayDifference | undefined {
    const last = this.#lastInRun;
    if (!isOnBus(actual) && !actual.type.startsWith('gpio.')) return undefined;
    if (!last) queueMicrotask(() => (this.#lastInRun = undefined));
    this.#lastInRun = { expected, actual };
    const isSwapped = last && last.expected.line > expected.line && channelOf(last.actual) !== channelOf(actual);
    return isSwapped ? this.#wording.wrong(expected, last.actual) : undefined;
  }

  // One that is late is found by the wait for it.
  #checkTime(expected: Expected, channel: string, phase: Phase): ReplayDifference | undefined {
    const { cursor, timeline, clock, tolerance } = this.#scene;
    const { next } = cursor;
    // What a task loads before its first step takes far longer on a Pi.
    if (phase !== 'running' && (phase !== 'starting' || next === expected)) return undefined;
    const cause = timeline.prompt === 'timer' || isOnBus(expected) ? undefined : this.#inputOfTurn;
    if (cause && next && isInput(next) && next.t - cause.t >= TOGETHER_MS) return this.#wording.ahead(expected, next);
    const limit = timeline.prompt === 'timer' ? tolerance : UNPACED_TOLERANCES * tolerance;
    return clock.now() < timeline.window(expected.t, channel)[0] - limit
      ? this.#wording.early(expected, limit)
      : undefined;
  }
}
