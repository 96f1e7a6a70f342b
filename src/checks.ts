// Checks for what types cannot promise: callers in plain JavaScript, and values read at run time.
import { GopiError, show } from './errors.js';
import { didYouMean } from './suggest.js';

/** Makes the error for a value that is not what `what` takes. */
export function badValue(what: string, value: unknown, expected: string): GopiError {
  return new GopiError('BadParameter', `${what} cannot be ${show(value)}. Use ${expected}.`);
}

/** Joins words as "a, b or c". */
export function listChoices(words: readonly string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1) ?? ''}` : words.join('');
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<const T>(what: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw badValue(what, value, listChoices(choices.map(show)));
}

/** Returns `value` if it is a whole number from `min` to `max`. */
export function checkInteger(what: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  throw badValue(what, value, `a whole number from ${min} to ${max}`);
}

/** Returns `value` if it is a number from `min` to `max`. */
export function checkNumber(what: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  throw badValue(what, value, max === Infinity ? `a number from ${min}` : `a number from ${min} to ${max}`);
}

/** Throws unless `value` is a function. */
export function checkFunction(what: string, value: unknown): void {
  if (typeof value !== 'function') throw badValue(what, value, 'a function');
}

/** Throws if `options` has a key that is not `known`, since a mistyped option would be ignored unseen. */
export function checkOptions(what: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw badValue(`The options of ${what}`, options, 'an object');
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined || known.includes(key)) continue;
    const advice = didYouMean(key, known) || ` It takes ${listChoices(known)}.`;
    throw new GopiError('BadParameter', `${show(key)} is not an option of ${what}.${advice}`);
  }
}

/** Throws unless `signal` is an AbortSignal, or undefined and not required. Passing the controller is an easy slip. */
export function checkSignal(what: string, signal: unknown, required = false): void {
  const usable = typeof (signal as Partial<AbortSignal> | null | undefined)?.throwIfAborted === 'function';
  if ((required || signal !== undefined) && !usable)
    throw badValue(what, signal, 'an AbortSignal, such as controller.signal');
}
