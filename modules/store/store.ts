/// <reference lib="esnext.disposable" preserve="true" />
import { GopiError, type AbortOptions } from '../../src/index.js';
import { checkFunction, checkOptions, didYouMean, noop, onAbort, show } from '../../src/internal.js';
import type { Contents } from './contents.js';
import type { Writer } from './writer.js';

/** Values by key, in memory or in a file. Every value that goes in or comes out is a copy. */
export class Store<Values extends object> implements AsyncDisposable {
  /** The file, or null when the values are in memory only. */
  readonly path: string | null;
  readonly #defaults: Contents;
  readonly #contents: Contents;
  readonly #writer: Writer | undefined;
  readonly #updating = new Set<string>();
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(defaults: Contents, contents: Contents, writer?: Writer) {
    this.path = writer?.path ?? null;
    this.#defaults = defaults;
    this.#contents = contents;
    this.#writer = writer;
  }

  /** Returns a key's value, or its default if it has never been updated. */
  fetch<Key extends keyof Values & string>(key: Key): Values[Key] {
    const initial = this.#defaults.get(key);
    if (initial !== undefined) return JSON.parse(this.#contents.get(key) ?? initial) as Values[Key];
    const near = typeof key === 'string' && didYouMean(key, this.#defaults.keys());
    const advice = near || ' Add it to the defaults.';
    throw new GopiError('NotFound', `${show(key)} is not a key of this store.${advice}`);
  }

  /**
   * Replaces a key's value with what `change` makes of it, and returns that. Nothing else runs in between, so `change`
   * cannot be async. If it throws, or returns what JSON cannot hold, the value stays. The write follows later.
   */
  update<Key extends keyof Values & string>(key: Key, change: (value: Values[Key]) => Values[Key]): Values[Key] {
    checkFunction("update's second argument", change);
    const before = this.fetch(key);
    this.#checkOpen();
    if (this.#updating.has(key)) {
      throw new GopiError('OutOfOrder', `${show(key)} was updated inside its own update. Make both changes in one.`);
    }
    this.#updating.add(key);
    try {
      const after = change(before);
      // It is refused below. Its rejection must not end the process as well.
      if (after instanceof Promise) after.catch(noop);
      this.#checkOpen();
      if (this.#contents.set(key, after)) this.#writer?.changed();
    } finally {
      this.#updating.delete(key);
    }
    return this.fetch(key);
  }

  /** Resolves once every update so far would outlast a power cut. The signal ends the wait, and not the write. */
  async flush(options: AbortOptions = {}): Promise<void> {
    // `started` lets a task pass its whole context.
    checkOptions('flush', { ...options, started: undefined }, ['signal']);
    const { signal } = options;
    signal?.throwIfAborted();
    let stopListening = noop;
    const aborted = new Promise<void>((resolve) => (stopListening = onAbort(signal, resolve)));
    await Promise.race([this.#writer?.flush(), aborted]).finally(stopListening);
    signal?.throwIfAborted();
  }

  /** Writes what is left and frees the file. It rejects if that write fails. */
  close(): Promise<void> {
    return (this.#closing ??= this.flush().finally(() => this.#writer?.stop()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Closes without waiting for the event loop. @internal */
  halt(): void {
    this.#closing ??= Promise.resolve();
    this.#writer?.halt();
  }

  #checkOpen(): void {
    if (this.#closing) throw new GopiError('OutOfOrder', 'The store is closed. Update it before the app ends.');
  }
}
