import { mkdir, readlink, realpath, stat } from 'node:fs/promises';
import { basename, delimiter, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { GopiError, type ModuleContext } from '../../src/index.js';
import { fileError, noop, show, systemCode } from '../../src/internal.js';
import { syncFolder } from './replace.js';

/** The path that asks for no file. */
export const MEMORY = ':memory:';

type Environment = ModuleContext['env'];

/** Returns the real path of the store's file, having made its folder, or null for a store in memory. */
export async function chooseFile(given: string, defaultName: string, env: Environment): Promise<string | null> {
  // A unit with several state folders gets them as a list.
  const stateFolder = env.STATE_DIRECTORY?.split(delimiter)[0];
  const wanted = given || (stateFolder && stateFolder + sep);
  if (!wanted || wanted === MEMORY) return null;
  let path = isAbsolute(wanted) ? wanted : join(await homeFolder(wanted, env), wanted.replace(/^~(?=\/|$)/, '.'));
  const isFolder = path.endsWith(sep) || path.endsWith('/') || (await stat(path).catch(noop))?.isDirectory();
  if (isFolder) path = join(path, defaultName);
  try {
    await makeFolder(resolve(dirname(path)));
    return await followLinks(path);
  } catch (cause) {
    if (systemCode(cause) !== 'EEXIST') throw fileError(path, cause);
    throw new GopiError('BadParameter', `${dirname(path)}: is not a folder. Check the path.`, { cause });
  }
}

async function homeFolder(path: string, env: Environment): Promise<string> {
  try {
    return env.HOME || (await import('node:os')).homedir();
  } catch (cause) {
    const message = `${show(path)} is relative to the home folder, and this account has none. Give an absolute path.`;
    throw new GopiError('NotFound', message, { cause });
  }
}

// A new folder outlasts a power cut only once the folder that holds it is synced.
async function makeFolder(folder: string): Promise<void> {
  const first = await mkdir(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) await syncFolder(dirname(made));
}

// A rename onto a link would replace the link, and two names for one file must share one lock.
async function followLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error;
  }
  const folder = await realpath(dirname(path));
  const target = await readlink(path).catch(noop);
  return target ? followLinks(resolve(folder, target)) : join(folder, basename(path));
}
