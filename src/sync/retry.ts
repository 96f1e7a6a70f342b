import { noop, onAbort } from '../abort.js';
import { checkFunction, checkInteger } from '../checks.js';
import { Backoff, type BackoffOptions } from './backoff.js';
import { readClock, readLimits, timedOut, WAIT_OPTIONS, type ClockOptions, type WaitOptions } from './options.js';
import type { TaskContext } from '../task-scope.js';

/** Options of {@link retry}. The timeout covers all attempts and the waits between them. */
export interface RetryOptions extends WaitOptions, ClockOptions {
  /** How many times to try in all, or `Infinity`. The default is 5. */
  readonly attempts?: number | undefined;
  /** How the waits grow. */
  readonly backoff?: BackoffOptions | undefined;
  /** Picks the errors that are worth another attempt. The default is all. */
  readonly retryIf?: ((error: unknown) => boolean) | undefined;
  /** Called before each wait, with the number of the attempt that failed, from 1, and the wait in milliseconds. */
  readonly onRetry?: ((error: unknown, attempt: number, delay: number) => void) | undefined;
}

const RETRY_OPTIONS = [...WAIT_OPTIONS, 'clock', 'attempts', 'backoff', 'retryIf', 'onRetry'];

/**
 * Runs a task until it succeeds, with growing waits, or throws its last error.
 * An abort or the timeout aborts the task's signal and waits for it, so no attempt outlives this call.
 */
export async function retry<T>(task: (context: TaskContext) => T, options: RetryOptions = {}): Promise<Awaited<T>> {
  checkFunction('A task', task);
  const limits = readLimits('retry', options, RETRY_OPTIONS);
  const { attempts = 5, retryIf = (): boolean => true, onRetry = noop } = options;
  if (attempts !== Infinity) checkInteger('attempts', attempts, 1, Number.MAX_SAFE_INTEGER);
  checkFunction('retryIf', retryIf);
  checkFunction('onRetry', onRetry);
  const backoff = new Backoff(options.backoff);
  const clock = readClock(options);

  const controller = new AbortController();
  const { signal } = controller;
  let last: { cause: unknown } | undefined;
  const expire = (): void => controller.abort(timedOut(limits, last));
  const stopTimer = limits.timeout === Infinity ? noop : clock.after(limits.timeout, expire);
  const stopListening = onAbort(limits.signal, () => controller.abort(limits.signal?.reason));
  try {
    for (let attempt = 1; ; attempt++) {
      try {
        return await task({ signal });
      } catch (error) {
        signal.throwIfAborted();
        if (attempt === attempts || !retryIf(error)) throw error;
        last = { cause: error };
        const delay = backoff.next();
        onRetry(error, attempt, delay);
        await clock.sleep(delay, { signal });
        signal.throwIfAborted();
      }
    }
  } finally {
    stopTimer();
    stopListening();
  }
}
