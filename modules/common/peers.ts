import { createRequire } from 'node:module';
import { GopiError } from '../../src/index.js';
import { systemCode, toError } from '../../src/internal.js';

/** Loads an optional peer dependency. `feature` is what needs it, such as "-gpio.backend=onoff". */
export function loadPeer(name: string, feature: string): unknown {
  const require = createRequire(import.meta.url);
  try {
    require.resolve(name);
  } catch (cause) {
    if (systemCode(cause) !== 'MODULE_NOT_FOUND') throw cause;
    throw missing(name, feature, cause);
  }
  try {
    return require(name);
  } catch (cause) {
    const reason = toError(cause).message.split('\n')[0] ?? '';
    const fix = `Run "npm rebuild ${name}", and load it in one thread only.`;
    throw new GopiError('NotImplemented', `${feature} could not load ${name}: ${reason} ${fix}`, { cause });
  }
}

/** Like {@link loadPeer}, for a package that is an ES module. `load` is `() => import('name')`, which keeps its types. */
export async function importPeer<T>(name: string, feature: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    throw systemCode(cause) === 'ERR_MODULE_NOT_FOUND' ? missing(name, feature, cause) : cause;
  }
}

function missing(name: string, feature: string, cause: unknown): GopiError {
  // A global gopi does not see a project's packages.
  const isGlobal = /\/(lib|npm)\/node_modules\/gopi\//.test(import.meta.url);
  const command = `npm install ${isGlobal ? '--global ' : ''}${name}`;
  return new GopiError('NotFound', `${feature} needs the package ${name}. Install it: ${command}`, { cause });
}
