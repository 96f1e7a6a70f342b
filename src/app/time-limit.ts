import { noop } from '../abort.js';
import type { Clock } from '../clock.js';
import { formatDuration } from '../duration.js';
import { GopiError } from '../errors.js';

/** How long starting and stopping may take, in milliseconds on `clock`. */
export interface TimeLimits {
  readonly clock: Clock;
  readonly startTimeout: number;
  readonly stopTimeout: number;
  /** Called when a stop has run out of time, while what is stuck can still be seen. */
  readonly onStopTimeout?: () => void;
}

/**
 * Settles as `work` does, unless the limit passes first: then it rejects with a DeadlineExceeded error.
 * `describe` gives the start of its message, such as `Task "keys" did not start`, and any advice.
 */
export async function within<T>(
  limits: TimeLimits,
  limit: 'startTimeout' | 'stopTimeout',
  work: T,
  describe: () => { problem: string; advice?: string },
): Promise<Awaited<T>> {
  if (typeof (work as Partial<PromiseLike<T>> | undefined)?.then !== 'function') return await work;
  let cancel = noop;
  try {
    return await new Promise<Awaited<T>>((resolve, reject) => {
      cancel = limits.clock.after(limits[limit], () => {
        const { problem, advice = 'Find what it waits for' } = describe();
        const message = `${problem} within ${formatDuration(limits[limit])}. ${advice}, or raise ${limit}.`;
        if (limit === 'stopTimeout') limits.onStopTimeout?.();
        reject(new GopiError('DeadlineExceeded', message));
      });
      Promise.resolve(work).then(resolve, reject);
    });
  } finally {
    cancel();
  }
}
