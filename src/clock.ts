import { noop, onAbort, type AbortOptions, type Cancel } from './abort.js';
import { parseDelay, type Duration } from './duration.js';

/** The source of time for an app. All waiting is on monotonic time, so setting the date changes nothing. */
export abstract class Clock {
  /** Milliseconds on the monotonic clock, with their fraction: the scale of every event's `timestamp`. */
  abstract now(): number;

  /** The date and time of day, which can jump. For showing to people only. */
  abstract date(): Date;

  /** Calls back once `now()` has reached `deadline`, and never from inside this call. */
  abstract at(deadline: number, callback: () => void): Cancel;

  /** Calls back after a delay of any length. */
  after(delay: Duration, callback: () => void): Cancel {
    return this.at(this.now() + parseDelay(delay, 'A delay'), callback);
  }

  /** Resolves after a delay, or rejects with the signal's reason when that aborts first. */
  async sleep(delay: Duration, { signal }: AbortOptions = {}): Promise<void> {
    let stopListening = noop;
    const elapsed = await new Promise<boolean>((resolve) => {
      const cancel = this.after(delay, () => resolve(true));
      stopListening = onAbort(signal, () => {
        cancel();
        resolve(false);
      });
    });
    stopListening();
    if (!elapsed) signal?.throwIfAborted();
  }
}

/** Node fires a longer timeout at once. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

class SystemClock extends Clock {
  // On Linux this is CLOCK_MONOTONIC, which the kernel also stamps edges with.
  override now(): number {
    const [seconds, nanoseconds] = process.hrtime();
    return seconds * 1e3 + nanoseconds / 1e6;
  }

  override date(): Date {
    return new Date();
  }

  override at(deadline: number, callback: () => void): Cancel {
    const arm = (): NodeJS.Timeout =>
      setTimeout(wake, Math.max(0, Math.min(Math.ceil(deadline - this.now()), LONGEST_TIMEOUT_MS)));
    // A long wait takes several timeouts, and Node's whole milliseconds can end a short one early.
    const wake = (): void => {
      if (this.now() < deadline) timeout = arm();
      else callback();
    };
    let timeout = arm();
    return () => clearTimeout(timeout);
  }
}

/** The machine's clock, which apps use unless they are given another. */
export const systemClock: Clock = new SystemClock();
