import { toError } from '../errors.js';
import type { HealthRecord } from '../supervision/health.js';
import type { AppInstance } from './app.js';
import type { Configuration } from './configure.js';
import type { ModuleSlot } from './module-slot.js';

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
  { flagSet, readFile }: Configuration,
  slots: readonly ModuleSlot[],
  health: HealthRecord,
): Promise<string[]> {
  const mistakes: string[] = [];
  const unreadable = new Set<string | undefined>();
  let changes = { changed: [] as string[], needRestart: [] as string[] };
  try {
    const values = await readFile(({ message }, name) => {
      mistakes.push(message);
      unreadable.add(name);
    });
    // A mistyped name looks like a flag that was removed, which would go back to its default.
    changes = flagSet.reload(
      values,
      (name) => unreadable.has(name) || (unreadable.has(undefined) && !values.has(name)),
    );
  } catch (error) {
    mistakes.push(toError(error).message);
  }
  if (mistakes.length > 0) health.raise(PROBLEM, 'warning', `Old values of flags are kept. ${mistakes.join(' ')}`);
  else health.resolve(PROBLEM);

  const { changed, needRestart } = changes;
  if (needRestart.length > 0) logger.warn('Restart the app to change -%s.', needRestart.join(', -'));
  logger.info(changed.length > 0 ? `Reloaded -${changed.join(', -')}` : 'Reloaded, and no flag changed');
  for (const { module, driver, state } of slots) {
    const own = changed.filter((name) => name in module.flags);
    try {
      if (state === 'running' && own.length > 0) module.hooks.reload?.(driver, own);
    } catch (error) {
      logger.error('Reloading %s failed: %s', module.name, toError(error).message);
    }
  }
  return changed;
}
