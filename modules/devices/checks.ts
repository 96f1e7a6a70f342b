// Devices use only what users can, and so have checks of their own.
import { GopiError, parseDuration, type Duration } from '../../src/index.js';

/** Throws unless `holds`, saying what `what` takes. */
export function demand(holds: boolean, what: string, value: unknown, expected: string): void {
  if (!holds) throw new GopiError('BadParameter', `${what} cannot be ${String(value)}. Use ${expected}.`);
}

/** Throws for an option that `device` does not have, which would be ignored unseen. */
export function knownOptions(device: string, options: object, known: readonly string[]): void {
  const stray = Object.keys(options).find((key) => !known.includes(key));
  demand(stray === undefined, `An option of ${device}`, stray, `one of ${known.join(', ')}`);
}

/** Returns `value` if it is a number from `min` to `max`. */
export function inRange(what: string, value: number, min: number, max: number): number {
  demand(typeof value === 'number' && value >= min && value <= max, what, value, `a number from ${min} to ${max}`);
  return value;
}

/** Returns a duration above zero, in milliseconds. */
export function positiveDuration(what: string, duration: Duration): number {
  const milliseconds = parseDuration(duration, what);
  demand(milliseconds > 0, what, duration, 'a time above zero');
  return milliseconds;
}
