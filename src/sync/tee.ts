import { noop, onAbort, type AbortOptions } from '../abort.js';
import { checkSignal, checkInteger } from '../checks.js';
import { checkKnown, MAX_CAPACITY, readClock, type ClockOptions } from './options.js';
import { Pipe, type Failure } from './pipe.js';
import { Feed } from './receiver.js';
import { Source } from './source.js';

/** Options of {@link tee}. The signal cancels it. */
export interface TeeOptions extends AbortOptions, ClockOptions {
  /** How many items the fastest reader may be ahead of the slowest, up to 2²⁴. The default is 1. */
  readonly capacity?: number | undefined;
}

type Several<Item, Count extends number, Found extends Item[] = []> = number extends Count
  ? Item[]
  : Count extends Found['length']
    ? Found
    : Found['length'] extends 16
      ? Item[]
      : Several<Item, Count, [...Found, Item]>;

const MAX_READERS = 1024;

/**
 * Gives every item to each of `count` readers, up to 1,024, at the pace of the slowest.
 * A reader that closes holds up no other, and the last to close ends the source.
 */
export function tee<T, Count extends number>(
  items: Iterable<T> | AsyncIterable<T>,
  count: Count,
  options: TeeOptions = {},
): Several<Feed<T>, Count> {
  checkKnown('tee', options, ['signal', 'clock', 'capacity']);
  const { signal, capacity = 1 } = options;
  checkSignal('signal', signal);
  checkInteger('The number of readers', count, 1, MAX_READERS);
  checkInteger('capacity', capacity, 1, MAX_CAPACITY);
  const clock = readClock(options);

  const full = new Set<Pipe<T>>();
  const open = new Set<Pipe<T>>();
  let stopListening = noop;
  const end = (failure?: Failure): void => {
    stopListening();
    for (const pipe of open) pipe.close(failure);
  };
  const source = new Source(items, {
    hasRoom: () => full.size === 0,
    accept(item) {
      for (const pipe of open) if (pipe.trySend(item) && pipe.size === capacity) full.add(pipe);
    },
    end,
  });
  const feeds = Array.from({ length: count }, () => {
    const makeRoom = (): void => {
      if (full.delete(pipe)) source.fill();
    };
    const pipe: Pipe<T> = new Pipe(capacity, clock, makeRoom);
    open.add(pipe);
    return new Feed(pipe, async () => {
      open.delete(pipe);
      if (open.size > 0) {
        makeRoom();
      } else {
        stopListening();
        await source.close();
      }
    });
  });
  stopListening = onAbort(signal, () => {
    end({ error: signal?.reason });
    void source.close();
  });
  queueMicrotask(() => source.fill());
  return feeds as Several<Feed<T>, Count>;
}
