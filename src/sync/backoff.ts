import { badValue, checkFunction, checkNumber, checkOptions } from '../checks.js';
import { parseDelay, type Duration } from '../duration.js';

/** How waits grow. */
export interface BackoffOptions {
  /** The first wait. The default is 1 s. */
  readonly initial?: Duration | undefined;
  /** The longest wait. The default is a minute, or `initial` if that is longer. */
  readonly max?: Duration | undefined;
  /** What each wait is multiplied by. The default is 2. */
  readonly factor?: number | undefined;
  /** The share of each wait that chance may take off, so that many machines fall out of step. The default is 0.2. */
  readonly jitter?: number | undefined;
  /** The source of chance, from 0 up to 1. The default is `Math.random`. */
  readonly random?: (() => number) | undefined;
}

/** Gives waits that grow exponentially, up to a limit. */
export class Backoff {
  readonly #initial: number;
  readonly #max: number;
  readonly #factor: number;
  readonly #jitter: number;
  readonly #random: () => number;
  #attempts = 0;

  constructor(options: BackoffOptions = {}) {
    checkOptions('a backoff', options, ['initial', 'max', 'factor', 'jitter', 'random']);
    const { initial = 1000, factor = 2, jitter = 0.2, random = Math.random } = options;
    this.#initial = parseDelay(initial, 'initial');
    this.#max = parseDelay(options.max ?? Math.max(60_000, this.#initial), 'max');
    if (this.#initial === 0 || this.#initial === Infinity)
      throw badValue('initial', initial, 'a finite time above zero');
    if (this.#max < this.#initial) throw badValue('max', options.max, 'at least as long as initial');
    if (!(Number.isFinite(factor) && factor >= 1)) throw badValue('factor', factor, 'a number from 1');
    checkNumber('jitter', jitter, 0, 1);
    checkFunction('random', random);
    this.#factor = factor;
    this.#jitter = jitter;
    this.#random = random;
  }

  /** How many waits it has given since the last reset. */
  get attempts(): number {
    return this.#attempts;
  }

  /** Returns the next wait, in milliseconds. */
  next(): number {
    const full = Math.min(this.#initial * this.#factor ** this.#attempts++, this.#max);
    return full * (1 - this.#jitter * this.#random());
  }

  /** Starts again from the first wait. */
  reset(): void {
    this.#attempts = 0;
  }
}
