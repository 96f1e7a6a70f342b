import { lstat, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { GopiError, isGopiError, printable, type Health } from '../../src/index.js';
import { fileError, noop, readTextFile, systemCode, toError } from '../../src/internal.js';
import { Contents, FORMAT_VERSION } from './contents.js';
import { isPlainObject, MAX_BYTES, TooLargeError } from './json.js';
import { syncFolder } from './replace.js';

// Leaves room for an editor's indents and wider encodings.
const MAX_FILE_BYTES = 4 * MAX_BYTES;

/** Reads a store's file. Returns nothing when there is none, or when it was damaged and has been moved aside. */
export async function loadContents(path: string, indent: boolean, health: Health): Promise<Contents | undefined> {
  if (!(await isThere(path))) return undefined;
  try {
    const text = readTextFile(path, { maxBytes: MAX_FILE_BYTES });
    // The store never writes an empty file, but people make one to start with.
    if (text.trim() === '')
      health.raise('empty-file', 'hint', `${path} was empty, so the store started from its defaults.`);
    return parse(text, path, indent);
  } catch (error) {
    if (error instanceof TooLargeError) throw new GopiError('BadParameter', `${path}: ${error.message}`);
    // A file that cannot be read today, or by this release, may well be whole.
    if (!isGopiError(error, 'BadParameter')) throw error;
    const kept = await moveAside(path);
    const problem = printable(error.message.replace(`${path}: `, ''));
    const outcome = `It is kept as ${kept}, and the store starts from its defaults.`;
    const advice = 'To restore it, stop the app, repair it and move it back.';
    health.raise('damaged-file', 'warning', `${path} is damaged: ${problem} ${outcome} ${advice}`);
    return undefined;
  }
}

async function isThere(path: string): Promise<boolean> {
  const found = await stat(path).catch((cause: unknown) => {
    if (systemCode(cause) !== 'ENOENT') throw fileError(path, cause);
  });
  if (!found) return false;
  if (!found.isFile()) throw new GopiError('BadParameter', `${path}: is not a regular file. Name one, or :memory:.`);
  if (found.size <= MAX_FILE_BYTES) return true;
  throw new GopiError('BadParameter', `${path}: is too large for a store. Is it the right file?`);
}

function parse(text: string, path: string, indent: boolean): Contents {
  if (text.trim() === '') return new Contents(indent);
  const file = parseJson(text);
  const { version, values, ...notes } = isPlainObject(file) ? file : ({} as Record<string, unknown>);
  if (Number.isInteger(version) && Number(version) > FORMAT_VERSION) {
    const problem = `has format version ${Number(version)}, and this gopi reads up to ${FORMAT_VERSION}`;
    throw new GopiError('NotImplemented', `${path}: ${problem}. Upgrade gopi, or name another file.`);
  }
  if (version === FORMAT_VERSION && isPlainObject(values)) return new Contents(indent, values, notes);
  throw new GopiError('BadParameter', `it is not of the form {"version": ${FORMAT_VERSION}, "values": {...}}.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const lineAt = (_: string, position: string): string =>
      `on line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new GopiError('BadParameter', `${toError(cause).message.replace(/at position (\d+).*/, lineAt)}.`, { cause });
  }
}

// Numbered and not dated: a Pi can boot to the same date many times.
async function moveAside(path: string): Promise<string> {
  let number = 1;
  while (await lstat(`${path}.damaged-${number}`).catch(noop)) number++;
  const kept = `${path}.damaged-${number}`;
  try {
    await rename(path, kept);
    await syncFolder(dirname(path));
  } catch (cause) {
    const message = `${path} is damaged, and moving it aside failed: ${toError(cause).message}. Repair or move it.`;
    throw new GopiError('IoError', message, { cause });
  }
  return kept;
}
