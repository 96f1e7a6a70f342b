import { badValue } from '../checks.js';
import type { Flag } from './flag.js';

/** Environment variables by name. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** Reads each flag from its variable: `-log.file` from `GOPI_LOG_FILE`. An empty variable counts as unset. */
export function readEnvironment(env: Environment, declared: ReadonlyMap<string, Flag<unknown>>): Map<string, unknown> {
  const values = new Map<string, unknown>();
  for (const [name, flag] of declared) {
    const variable = `GOPI_${name.replace(/[.-]/g, '_').toUpperCase()}`;
    const text = env[variable];
    if (!text) continue;
    const value = flag.parse(flag.type === 'string' ? text : text.trim());
    if (value === undefined) throw badValue(`The environment variable ${variable}`, text, flag.expected);
    values.set(name, value);
  }
  return values;
}
