// Devices use only what users can, and so have checks of their own.
import { GopiError, parseDuration, type Duration } from '../../src/index.js';

/** Throws unless `holds`, saying what `what` takes. */
export function demand(holds: boolean, what: string, value: unknown, expected: string): void {
  if (holds) return;
  const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
  throw new GopiError('BadParameter', `${what} cannot be ${shown}. Use ${expected}.`);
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

/** Returns a driver, or says which module the app must list. */
export function driverOf<Host, Type extends keyof Host & string>(app: Host, type: Type): Host[Type] {
  const driver = (app as Partial<Host> | undefined)?.[type];
  if (driver !== undefined) return driver;
  throw new GopiError('NotFound', `This device needs ${type}. Pass it the app, and list ${type} in the app's modules.`);
}
