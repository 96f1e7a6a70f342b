import type { AbortOptions } from '../abort.js';
import { checkSignal, badValue, checkOptions } from '../checks.js';
import { systemClock, type Clock } from '../clock.js';
import { formatDuration, parseDelay, type Duration } from '../duration.js';
import { GopiError } from '../errors.js';

/** The option of everything that keeps time. */
export interface ClockOptions {
  /** What time limits run on, such as `app.clock`. The default is `systemClock`. */
  readonly clock?: Clock | undefined;
}

/** Options of every wait. The signal ends it with its reason. */
export interface WaitOptions extends AbortOptions {
  /** How long to wait before a DeadlineExceeded error. The default is no limit. */
  readonly timeout?: Duration | undefined;
}

/** The checked options of one wait. @internal */
export interface Limits {
  readonly call: string;
  readonly signal: AbortSignal | undefined;
  readonly timeout: number;
}

/** The most values that a buffer may hold. @internal */
export const MAX_CAPACITY = 2 ** 24;

/** @internal */
export const WAIT_OPTIONS: readonly string[] = ['signal', 'timeout'];

/** Like `checkOptions`, but allocates nothing for good options, and lets a task pass its whole context. @internal */
export function checkKnown(call: string, options: unknown, known: readonly string[]): void {
  // A signal in place of the options has no key to refuse, and would be ignored unseen.
  if (options instanceof AbortSignal) {
    throw new GopiError('BadParameter', `The options of ${call} cannot be a signal. Use { signal }.`);
  }
  if (typeof options !== 'object' || options === null) checkOptions(call, options, known);
  const given = options as object;
  for (const key in given) {
    if (key !== 'started' && !known.includes(key)) checkOptions(call, { ...given, started: undefined }, known);
  }
}

/** Checks the options of a wait, and throws the reason of a signal that has aborted. @internal */
export function readLimits(call: string, options: WaitOptions | undefined, known = WAIT_OPTIONS): Limits {
  if (options === undefined) return { call, signal: undefined, timeout: Infinity };
  checkKnown(call, options, known);
  const { signal } = options;
  const timeout = options.timeout === undefined ? Infinity : parseDelay(options.timeout, 'timeout');
  if (signal !== undefined) {
    checkSignal('signal', signal);
    signal.throwIfAborted();
  }
  return { call, signal, timeout };
}

/** @internal */
export function readClock({ clock = systemClock }: ClockOptions): Clock {
  if (typeof (clock as Partial<Clock> | null)?.at === 'function') return clock;
  throw badValue('clock', clock, 'a Clock, such as app.clock');
}

/** @internal */
export function timedOut({ call, timeout }: Limits, options?: { cause: unknown }): GopiError {
  const text = `${call} gave up after ${formatDuration(timeout)}. Look for what holds it up, or raise the timeout.`;
  return new GopiError('DeadlineExceeded', text, options);
}
