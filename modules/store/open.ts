import {
  formatDuration,
  isGopiError,
  type Clock,
  type Logger,
  type ModuleContext,
  type Health,
} from '../../src/index.js';
import { badValue } from '../../src/internal.js';
import { Contents } from './contents.js';
import { StoreFile } from './file.js';
import { isPlainObject } from './json.js';
import { loadContents } from './load.js';
import { chooseFile, MEMORY } from './location.js';
import { Store } from './store.js';
import { Writer } from './writer.js';

const SHORTEST_PERIOD_MS = 1000;

interface Settings {
  readonly type: string;
  readonly path: string;
  readonly period: number;
  readonly indent: boolean;
}

interface Surroundings {
  readonly env: ModuleContext['env'];
  readonly clock: Clock;
  readonly logger: Logger;
  readonly health: Health;
}

/** Opens a store in memory, or locks and reads its file. */
export async function openStore<Values extends object>(
  defaults: Values,
  { type, path: given, period, indent }: Settings,
  { env, clock, logger, health }: Surroundings,
): Promise<Store<Values>> {
  if (period < SHORTEST_PERIOD_MS) {
    throw badValue(`-${type}.period`, formatDuration(period), '1s or more, and flush() for what cannot wait');
  }
  if (!isPlainObject(defaults)) throw badValue("A store's defaults", defaults, 'an object, such as { boots: 0 }');
  const initial = new Contents(indent, defaults);
  const path = await chooseFile(given, `${type}.json`, env);
  if (path === null) {
    const advice = `Give -${type}.path a file to keep them, or ${MEMORY} if this is meant.`;
    if (given === MEMORY) logger.info('%s: values are in memory only', type);
    else logger.warn('%s: values are in memory only, and end with the app. %s', type, advice);
    return new Store(initial, new Contents(indent));
  }

  const file = await StoreFile.open(path);
  try {
    const found = await loadContents(file.path, indent, health);
    const contents = found ?? new Contents(indent);
    const writer = new Writer(file, () => contents.toText(), { clock, period, health });
    if (!found) {
      writer.changed();
      await writer.flush().catch((error: unknown) => {
        // A full or failing disk must not keep the app from starting. The writer has reported it, and tries again.
        if (isGopiError(error, 'IoError')) return;
        writer.stop();
        throw error;
      });
    }
    logger.info('%s: values are in %s', type, file.path);
    return new Store(initial, contents, writer);
  } catch (error) {
    file.close();
    throw error;
  }
}
