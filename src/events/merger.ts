import type { Cancel } from '../abort.js';
import { GopiError } from '../errors.js';
import { Publisher, type PublisherOptions } from './publisher.js';
import { EventStream, type Subscribable } from './subscribable.js';

/** Republishes the events of several sources as one stream. Sources can come and go at any time. */
export class Merger<T> extends EventStream<T> implements Disposable {
  readonly #publisher: Publisher<T>;
  readonly #sources = new Map<Subscribable<T>, Cancel>();
  #closed = false;

  constructor(options?: PublisherOptions<T>) {
    const publisher = new Publisher<T>(options);
    super(publisher);
    this.#publisher = publisher;
  }

  /** Adds sources. One that is merged already is ignored, and one that closes leaves. */
  merge(...sources: readonly Subscribable<T>[]): this {
    if (this.#closed) throw new GopiError('OutOfOrder', 'This merger is closed. Make a new one.');
    if (sources.includes(this)) throw new GopiError('BadParameter', 'A merger cannot merge itself.');
    for (const source of sources) if (!this.#sources.has(source)) this.#add(source);
    return this;
  }

  /** Removes sources, and leaves them open. */
  unmerge(...sources: readonly Subscribable<T>[]): this {
    for (const source of sources) {
      this.#sources.get(source)?.();
      this.#sources.delete(source);
    }
    return this;
  }

  /** Removes every source and ends the subscriptions. */
  close(): void {
    this.#closed = true;
    this.unmerge(...this.#sources.keys());
    this.#publisher.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #add(source: Subscribable<T>): void {
    const state = { open: true };
    const cancel = source.listen((event) => this.#publisher.emit(event), {
      onDropped: (count) => this.#publisher.countDropped(count),
      onClose: () => {
        state.open = false;
        this.#sources.delete(source);
      },
    });
    if (state.open) this.#sources.set(source, cancel);
  }
}
