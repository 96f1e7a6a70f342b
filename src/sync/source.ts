import { noop } from '../abort.js';
import { badValue } from '../checks.js';
import type { Failure } from './pipe.js';

/** What a {@link Source} feeds. None of these may throw. */
export interface Sink<T> {
  hasRoom(): boolean;
  accept(item: T): void;
  end(failure?: Failure): void;
}

/** Reads an iterable of either kind, one item at a time, and only while the sink has room. */
export class Source<T> {
  readonly #iterator: Iterator<T> | AsyncIterator<T>;
  readonly #isAsync: boolean;
  readonly #sink: Sink<T>;
  #reading = false;
  #ended = false;
  #closing: Promise<void> | undefined;

  constructor(items: Iterable<T> | AsyncIterable<T>, sink: Sink<T>) {
    const methods = Object(items) as Partial<Iterable<T> & AsyncIterable<T>>;
    const iterator = methods[Symbol.asyncIterator]?.() ?? methods[Symbol.iterator]?.();
    if (!iterator) throw badValue('The items', items, 'an iterable or an async iterable, such as an array');
    this.#iterator = iterator;
    this.#isAsync = methods[Symbol.asyncIterator] !== undefined;
    this.#sink = sink;
  }

  fill(): void {
    while (!this.#reading && !this.#ended && this.#sink.hasRoom()) {
      this.#reading = true;
      try {
        const step = this.#iterator.next();
        if (this.#isAsync) Promise.resolve(step).then(this.#arrive, this.#fail);
        else this.#take(step as IteratorResult<T>);
      } catch (error) {
        this.#fail(error);
      }
    }
  }

  /** Stops reading, and lets the iterator clean up. The promise can be ignored. */
  close(): Promise<void> {
    if (!this.#closing) {
      this.#closing = this.#ended ? Promise.resolve() : this.#return();
      this.#closing.catch(noop);
    }
    return this.#closing;
  }

  async #return(): Promise<void> {
    this.#ended = true;
    // A generator cannot be ended from inside itself.
    if (!this.#isAsync) await Promise.resolve();
    const blocked = this.#reading;
    const returned = Promise.resolve(this.#iterator.return?.());
    // An async generator ends only after the read that it is in, which may never finish.
    if (blocked) returned.catch(noop);
    else await returned;
  }

  #take(step: IteratorResult<T>): void {
    this.#reading = false;
    if (step.done) this.#end();
    else if (!this.#ended) this.#sink.accept(step.value);
  }

  #end(failure?: Failure): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#sink.end(failure);
  }

  readonly #arrive = (step: IteratorResult<T>): void => {
    try {
      this.#take(step);
    } catch (error) {
      this.#fail(error);
    }
    this.fill();
  };

  readonly #fail = (error: unknown): void => this.#end({ error });
}
