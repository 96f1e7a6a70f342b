import { formatDuration } from '../../../src/index.js';
import { ReplayDifference } from '../difference.js';
import type { Entry } from '../format/entries.js';
import type { Tape } from '../format/read.js';
import type { Expected } from './expectations.js';
import { channelOf, describe, type Output } from './outputs.js';

/** A line of the recording, and its time. */
export type Place = Pick<Entry, 't' | 'line'>;

/** Puts into words each way in which a replay can differ. */
export class Wording {
  /** Set when the app stopped with some of the recording left. */
  stoppedEarly = false;
  readonly #tape: Tape;

  constructor(tape: Tape) {
    this.#tape = tape;
  }

  wrong(expected: Expected, actual: Output): ReplayDifference {
    const [wanted, made] = [describe(expected, actual), describe(actual, expected)];
    return this.#differs(expected, `the recording has ${wanted}, but the app made ${made}.`, wanted, made);
  }

  extra(near: Place, actual: Output): ReplayDifference {
    const problem = `the app made ${describe(actual)}, but the recording has no more for ${channelOf(actual)}.`;
    return this.#differs(near, problem, null, describe(actual));
  }

  /** Without a tolerance, it is the app's close that ended the wait. */
  missing(expected: Expected, tolerance?: number): ReplayDifference {
    const limit =
      tolerance === undefined ? 'before it closed' : `within ${formatDuration(tolerance)} (-replay.tolerance)`;
    const problem = `the recording has ${describe(expected)}, but the app did not make it ${limit}.`;
    return this.#differs(expected, problem, describe(expected), null);
  }

  early(expected: Expected, limit: number): ReplayDifference {
    const problem = `the app made ${describe(expected)} over ${formatDuration(limit)} too early (-replay.tolerance).`;
    return this.#differs(expected, problem, describe(expected), describe(expected));
  }

  ahead(expected: Expected, input: Entry): ReplayDifference {
    const problem = `the recording has ${describe(expected)}, but the app made it before the input in line ${input.line}.`;
    return this.#differs(expected, problem, describe(expected), describe(expected));
  }

  unplayed(input: Entry): ReplayDifference {
    return this.#differs(input, 'the recording has an input here, which the app did not stay for.', null, null);
  }

  #differs({ t, line }: Place, problem: string, expected: string | null, actual: string | null): ReplayDifference {
    const { path, info } = this.#tape;
    const sentences = [
      `${path}:${line}: the replay differs at ${formatDuration(Math.round(t))}: ${problem}`,
      this.stoppedEarly && 'The app stopped before the end of the recording.',
      info.keysHidden && 'The recording lacks typed keys, which -record.keys keeps.',
    ];
    return new ReplayDifference(sentences.filter(Boolean).join(' '), line, expected, actual);
  }
}
