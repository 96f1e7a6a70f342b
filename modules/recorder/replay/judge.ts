import { formatDuration } from '../../../src/index.js';
import { ReplayDifference } from '../difference.js';
import { isOutput, type Entry, type OutputType } from '../format/entries.js';
import { Grouped } from './grouped.js';
import { channelOf, describe, type Output } from './outputs.js';

/** An output in the recording. */
export type Expected = Entry<OutputType>;

const moment = (t: number): string => formatDuration(Math.max(0, Math.round(t)));

/** The outputs that the app has yet to make, and the words for each way in which it can fail to. */
export class Judge {
  readonly expected = new Grouped<string, Expected>();
  /** Set when the app stopped with some of the recording left. */
  stoppedEarly = false;
  readonly #path: string;
  readonly #tolerance: string;

  constructor(path: string, entries: readonly Entry[], tolerance: number) {
    for (const entry of entries) if (isOutput(entry)) this.expected.add(channelOf(entry), entry);
    this.#path = path;
    this.#tolerance = formatDuration(tolerance);
  }

  wrong(expected: Expected, actual: Output): ReplayDifference {
    const [wanted, made] = [describe(expected, actual), describe(actual, expected)];
    return this.#differs(expected, `the recording has ${wanted}, but the app made ${made}.`, wanted, made);
  }

  extra(near: Pick<Entry, 't' | 'line'>, actual: Output): ReplayDifference {
    const problem = `the app made ${describe(actual)}, but the recording has no more for ${channelOf(actual)}.`;
    return this.#differs(near, problem, null, describe(actual));
  }

  missing(expected: Expected, hasClosed: boolean): ReplayDifference {
    const limit = hasClosed ? 'before it closed' : `within ${this.#tolerance} (-replay.tolerance)`;
    const problem = `the recording has ${describe(expected)}, but the app did not make it ${limit}.`;
    return this.#differs(expected, problem, describe(expected), null);
  }

  untimely(expected: Expected, when: 'early' | 'late'): ReplayDifference {
    const problem = `the app made ${describe(expected)} over ${this.#tolerance} too ${when} (-replay.tolerance).`;
    return this.#differs(expected, problem, describe(expected), describe(expected));
  }

  ahead(expected: Expected, input: Entry): ReplayDifference {
    const problem = `the recording has ${describe(expected)}, but the app made it before the input in line ${input.line}.`;
    return this.#differs(expected, problem, describe(expected), describe(expected));
  }

  #differs(
    at: Pick<Entry, 't' | 'line'>,
    problem: string,
    expected: string | null,
    actual: string | null,
  ): ReplayDifference {
    const why = this.stoppedEarly ? ' The app stopped before the end of the recording.' : '';
    const message = `${this.#path}:${at.line}: the replay differs at ${moment(at.t)}: ${problem}${why}`;
    return new ReplayDifference(message, at.line, expected, actual);
  }
}
