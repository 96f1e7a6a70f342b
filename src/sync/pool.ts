import { abortBecause, noop, onAbort, type AbortOptions, type Cancel } from '../abort.js';
import { checkSignal, checkChoice, checkFunction, checkInteger } from '../checks.js';
import { checkKnown, MAX_CAPACITY, readClock, type ClockOptions } from './options.js';
import { Pipe, type Failure } from './pipe.js';
import { Feed } from './receiver.js';
import { Source, type Sink } from './source.js';
import type { TaskContext } from '../task-scope.js';

/** Options of {@link pool}. The signal cancels it. */
export interface PoolOptions extends AbortOptions, ClockOptions {
  /** How many items are worked on at once, up to 2²⁰. The default is 4. */
  readonly limit?: number | undefined;
  /** How many more items it may take while results are unread, up to 2²⁴. The default is `limit`. */
  readonly capacity?: number | undefined;
  /** Whether results come in the order of their items, the default, or as they finish. */
  readonly ordered?: boolean | undefined;
}

type Work<T, R> = (item: T, context: TaskContext) => R | PromiseLike<R>;

const MAX_LIMIT = 2 ** 20;

/**
 * Works on several items at once, and takes more only as results are read.
 * The first failure cancels the rest, and is thrown to the reader once they have ended.
 */
export function pool<T, R>(
  items: Iterable<T> | AsyncIterable<T>,
  work: (item: T, context: TaskContext) => R,
  options: PoolOptions = {},
): Feed<Awaited<R>> {
  checkFunction('The work', work);
  checkKnown('pool', options, ['signal', 'clock', 'limit', 'capacity', 'ordered']);
  return new Pool(items, work as Work<T, Awaited<R>>, options).results;
}

class Pool<T, R> implements Sink<T> {
  readonly results: Feed<R>;
  readonly #controller = new AbortController();
  readonly #context: TaskContext = { signal: this.#controller.signal };
  /** Results that finished before their turn, by index. */
  readonly #early = new Map<number, R>();
  readonly #work: Work<T, R>;
  readonly #limit: number;
  readonly #ordered: boolean;
  readonly #pipe: Pipe<R>;
  readonly #source: Source<T>;
  readonly #finished: Promise<void>;
  #finish: (sourceClosed: Promise<void>) => void = noop;
  #stopListening: Cancel = noop;
  #taken = 0;
  #delivered = 0;
  #running = 0;
  #state: 'taking' | 'draining' | 'stopped' = 'taking';
  #failure: Failure | undefined;

  constructor(items: Iterable<T> | AsyncIterable<T>, work: Work<T, R>, options: PoolOptions) {
    const { signal, limit = 4, capacity = limit, ordered = true } = options;
    checkSignal('signal', signal);
    this.#work = work;
    this.#limit = checkInteger('limit', limit, 1, MAX_LIMIT);
    this.#ordered = checkChoice('ordered', ordered, [true, false]);
    const room = limit + checkInteger('capacity', capacity, 0, MAX_CAPACITY);
    this.#pipe = new Pipe(room, readClock(options), () => this.#source.fill());
    this.#source = new Source(items, this);
    this.#finished = new Promise((resolve) => (this.#finish = resolve));
    const closePipe = (): void => {
      this.#stopListening();
      this.#pipe.close(this.#failure);
    };
    this.#finished.then(closePipe, closePipe);
    this.results = new Feed(this.#pipe, () => {
      this.#stop('The results are closed');
      return this.#finished;
    });
    this.#stopListening = onAbort(signal, () => {
      this.#controller.abort(signal?.reason);
      this.#stop('The pool was cancelled', { error: signal?.reason });
    });
    // Later, so that no work runs before the caller has the results.
    queueMicrotask(() => this.#source.fill());
  }

  hasRoom(): boolean {
    return this.#running < this.#limit && this.#taken - this.#delivered + this.#pipe.size < this.#pipe.capacity;
  }

  accept(item: T): void {
    const index = this.#taken++;
    const work = this.#work;
    this.#running++;
    try {
      Promise.resolve(work(item, this.#context)).then((result) => this.#succeed(index, result), this.#fail);
    } catch (error) {
      this.#fail(error);
    }
  }

  // The items before a source's failure are sound, so they are finished first.
  end(failure?: Failure): void {
    this.#state = 'draining';
    this.#failure = failure;
    this.#finishIfIdle();
  }

  #succeed(index: number, result: R): void {
    this.#running--;
    if (!this.#pipe.closed) this.#deliver(index, result);
    if (this.#state === 'taking') this.#source.fill();
    else this.#finishIfIdle();
  }

  #deliver(index: number, result: R): void {
    if (this.#ordered && index !== this.#delivered) {
      this.#early.set(index, result);
      return;
    }
    this.#pipe.trySend(result);
    while (this.#early.has(++this.#delivered)) {
      this.#pipe.trySend(this.#early.get(this.#delivered) as R);
      this.#early.delete(this.#delivered);
    }
  }

  readonly #fail = (error: unknown): void => {
    this.#running--;
    this.#stop('Another item failed', { error });
  };

  #stop(why: string, failure?: Failure): void {
    if (this.#state !== 'stopped') {
      this.#state = 'stopped';
      this.#failure ??= failure;
      void this.#source.close();
      abortBecause(this.#controller, why);
    }
    this.#finishIfIdle();
  }

  #finishIfIdle(): void {
    if (this.#running > 0) return;
    this.#early.clear();
    this.#finish(this.#source.close());
  }
}
