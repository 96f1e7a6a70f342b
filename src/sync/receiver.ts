/// <reference lib="esnext.disposable" preserve="true" />
import { readLimits, type Limits, type WaitOptions } from './options.js';
import type { Pipe } from './pipe.js';
import { Waiter } from './waiter.js';

type Step<T> = IteratorResult<T, undefined>;

/** The `name` of a wait that is no case of a select. */
const PLAIN = { name: undefined };

/** What values can be received from, one by one, with `for await` or in a select. Each goes to one taker. */
export abstract class Receiver<T> implements AsyncIterable<T> {
  readonly #pipe: Pipe<T>;

  /** @internal */
  constructor(pipe: Pipe<T>) {
    this.#pipe = pipe;
  }

  /** How many values are in the buffer. */
  get size(): number {
    return this.#pipe.size;
  }

  /** @internal */
  get pipe(): Pipe<T> {
    return this.#pipe;
  }

  /** Waits for a value. The result has `done` set once there will be no more. */
  async receive(options?: WaitOptions): Promise<IteratorResult<T, undefined>> {
    const limits = readLimits('receive', options);
    return this.#pipe.tryReceive() ?? (await this.#wait(new Waiter(), limits));
  }

  /** Like `receive`, but returns nothing where that would wait. */
  tryReceive(): IteratorResult<T, undefined> | undefined {
    return this.#pipe.tryReceive();
  }

  /** Receives with `for await`. The options apply to each wait. */
  values(options?: WaitOptions): AsyncIterableIterator<T> {
    const waiters = new Set<Waiter<unknown>>();
    let left = false;
    const leave = (): Promise<void> | undefined => {
      left = true;
      // A read that is still waiting would take a value that nobody will see.
      for (const waiter of waiters) waiter.resolve({ value: undefined, done: true });
      return this.loopLeft();
    };
    const iterator: AsyncIterableIterator<T> = {
      next: async (): Promise<Step<T>> => {
        if (left) return { value: undefined, done: true };
        let waiter: Waiter<unknown> | undefined;
        try {
          const limits = readLimits('values', options);
          const step = this.#pipe.tryReceive();
          if (step) return step;
          waiters.add((waiter = new Waiter()));
          return await this.#wait(waiter, limits);
        } catch (error) {
          // `for await` does not call `return` after a failed read.
          await Promise.allSettled([leave()]);
          throw error;
        } finally {
          if (waiter) waiters.delete(waiter);
        }
      },
      return: async (): Promise<Step<T>> => {
        await leave();
        return { value: undefined, done: true };
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return this.values();
  }

  /** @internal */
  protected loopLeft(): Promise<void> | undefined {
    return undefined;
  }

  #wait(waiter: Waiter<unknown>, limits: Limits): Promise<Step<T>> {
    return waiter.join(this.#pipe.receivers, PLAIN).wait(limits, this.#pipe.clock) as Promise<Step<T>>;
  }
}

/** The output of `pool` or `tee`. Leaving a loop over it closes it. */
export class Feed<T> extends Receiver<T> implements AsyncDisposable {
  readonly #stop: () => Promise<void>;

  /** @internal */
  constructor(pipe: Pipe<T>, stop: () => Promise<void>) {
    super(pipe);
    this.#stop = stop;
  }

  /** Discards what was not read, and waits for the work that only this feed needed to end. */
  close(): Promise<void> {
    this.pipe.discard();
    return this.#stop();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  protected override loopLeft(): Promise<void> {
    return this.close();
  }
}
