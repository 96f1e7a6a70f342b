import { closeSync, existsSync, openSync, readSync, realpathSync, renameSync, statSync } from 'node:fs';
import { format, parse } from 'node:path';
import { fileError } from '../../../src/internal.js';
import { GopiError } from '../../../src/index.js';
import { FORMAT, OPENING } from '../format/entries.js';

/** How many earlier recordings are kept beside a new one. */
export const MAX_KEPT = 99;

function isRecording(path: string): boolean {
  const start = Buffer.alloc(256);
  const fd = openSync(path, 'r');
  try {
    readSync(fd, start);
  } finally {
    closeSync(fd);
  }
  // A power loss can leave only part of the first line, or zeros.
  const text = start.toString('latin1').replaceAll('\0', '');
  return new RegExp(`"format": *"${FORMAT}"`).test(text) || OPENING.startsWith(text);
}

/**
 * Renames an earlier recording at `path`, since a service that restarts would otherwise write over the recording of
 * its own crash. It returns the new name, undefined if there was none, or null if every name is taken.
 */
export function makeRoom(path: string): string | undefined | null {
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    if (found?.isFIFO() || found?.isSocket()) throw new GopiError('BadParameter', `${path}: is a pipe. Name a file.`);
    if (!found?.isFile() || found.size === 0) return undefined;
    if (!isRecording(path)) {
      throw new GopiError(
        'BadParameter',
        `${path}: is not a recording, so -record will not replace it. Name another file.`,
      );
    }
    const real = realpathSync(path);
    const { dir, name, ext } = parse(real);
    for (let number = 1; number <= MAX_KEPT; number++) {
      const kept = format({ dir, name: `${name}.${number}`, ext });
      if (existsSync(kept)) continue;
      renameSync(real, kept);
      return kept;
    }
    return null;
  } catch (cause) {
    throw cause instanceof GopiError ? cause : fileError(path, cause);
  }
}
