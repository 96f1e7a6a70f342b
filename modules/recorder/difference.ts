import { GopiError } from '../../src/index.js';

/** The first output of a replay that was not as recorded. Its code is `UnexpectedResponse`. */
export class ReplayDifference extends GopiError {
  override name = 'ReplayDifference';
  /** The line of the recording. For an output that it lacks, the line that the replay had reached. */
  readonly line: number;
  /** The recorded output in words, such as `GPIO27 high`, or null if there is none. */
  readonly expected: string | null;
  /** The app's output, or null if it made none. It is the same as `expected` when only the time differs. */
  readonly actual: string | null;

  /** @internal */
  constructor(message: string, line: number, expected: string | null, actual: string | null) {
    super('UnexpectedResponse', message);
    this.line = line;
    this.expected = expected;
    this.actual = actual;
  }
}
