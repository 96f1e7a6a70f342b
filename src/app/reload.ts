import { toError } from '../errors.js';
import type { HealthRecord } from '../supervision/health.js';
import type { AppInstance } from './app.js';
import type { Configuration } from './configure.js';
import type { ModuleSlot } from './module-slot.js';
import { within } from './time-limit.js';

/** Some reloadable flags have new values. */
export interface ReloadEvent {
  readonly type: 'reload';
  /** The names of the flags. */
  readonly changed: readonly string[];
  readonly timestamp: number;
}

const PROBLEM = 'gopi:flags';

/** Reads the file of flags again, applies what it can, and tells the modules concerned. @internal */
export async function reloadFlags(
  { logger }: AppInstance,
  { flagSet, readFile, limits }: Configuration,
  slots: readonly ModuleSlot[],
  health: HealthRecord,
): Promise<string[]> {
  const mistakes: string[] = [];
  const unreadable = new Set<string | undefined>();
  const before = { ...flagSet.values };
  let changes = { changed: [] as string[], needRestart: [] as string[] };
  try {
    const values = await readFile(({ message }, name) => {
      mistakes.push(message);
      unreadable.add(name);
    });
    // A file that is half saved, or a mistyped name, looks like flags removed, which would go back to their defaults.
    const keepsOld = (name: string): boolean =>
      unreadable.has(name) || (unreadable.has(undefined) && !values?.has(name));
    if (values) changes = flagSet.reload(values, keepsOld);
    else if (flagSet.supplied.some((name) => flagSet.source(name) === 'file')) {
      mistakes.push(
        "The file is missing or empty, or has lost this program's section. To go back to the defaults, leave the section as {}.",
      );
    }
  } catch (error) {
    mistakes.push(toError(error).message);
  }

  let { changed } = changes;
  for (const { module, driver, state } of slots) {
    const own = changed.filter((name) => name in module.flags);
    if (state !== 'running' || own.length === 0) continue;
    try {
      await within(limits, 'startTimeout', module.hooks.reload?.(driver, own), () => ({
        problem: 'It did not return',
      }));
    } catch (error) {
      mistakes.push(`${module.name} refused -${own.join(', -')}: ${toError(error).message}`);
      for (const name of own) flagSet.set(name, before[name]);
      changed = changed.filter((name) => !own.includes(name));
    }
  }
  if (mistakes.length > 0) health.raise(PROBLEM, 'warning', `Old values of flags are kept. ${mistakes.join(' ')}`);
  else health.resolve(PROBLEM);
  if (changes.needRestart.length > 0) logger.warn('Restart the app to change -%s.', changes.needRestart.join(', -'));
  logger.info(changed.length > 0 ? `Reloaded -${changed.join(', -')}` : 'Reloaded, and no flag changed');
  return changed;
}
