// Finds the files of remotes, and tells their formats apart.
import { readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { GopiError, isGopiError } from '../../src/index.js';
import { badValue, fileError, readTextFile, show } from '../../src/internal.js';
import { isFolder } from '../common/is-folder.js';
import { lineError } from './formats/builder.js';
import { parseFlipper } from './formats/flipper.js';
import { parseKeytable } from './formats/keytable.js';
import { parseLircd } from './formats/lircd.js';
import type { Remote } from './types.js';

/** How remotes' files are read. Old ones have their authors' names in Latin-1. */
export const TEXT_OPTIONS = { maxBytes: 16 * 2 ** 20, allowLatin1: true };

const MAX_INCLUDES = 256;

const FORMATS = [
  { name: 'lircd', mark: /^[ \t]*(begin[ \t]+remote\b|include[ \t]+["<])/im, extension: '.conf' },
  { name: 'keytable', mark: /^[ \t]*(\[+[ \t]*protocols|protocols[ \t]*=)/im, extension: '.toml' },
  { name: 'flipper', mark: /^[ \t]*(filetype|name)[ \t]*:/im, extension: '.ir' },
] as const;

/** Whether a file has nothing but comments. */
export function isBlank(text: string): boolean {
  return !/^[ \t]*[^#\s]/m.test(text);
}

/** Tells a format from a file's text. The extension only picks which reader explains a broken file. */
export function formatOf(text: string, path: string): (typeof FORMATS)[number]['name'] | undefined {
  const byText = FORMATS.find(({ mark }) => mark.test(text));
  if (byText || isBlank(text)) return byText?.name;
  return FORMATS.find(({ extension }) => extension === extname(path).toLowerCase())?.name;
}

/**
 * Reads a Flipper `.ir` file, a `lircd.conf` or an ir-keytable TOML file. Only a `lircd.conf` can have several remotes.
 * An entry that cannot be used goes in its remote's `skipped`, and a broken file throws an error that names the line.
 */
export function readRemotes(path: string): Remote[] {
  if (typeof path !== 'string' || path === '') throw badValue('The path', path, "the name of a remote's file");
  const text = readTextFile(path, TEXT_OPTIONS);
  const format = formatOf(text, path);
  if (format === 'flipper') return [parseFlipper(text, path)];
  if (format === 'keytable') return [parseKeytable(text, path)];
  if (format === 'lircd') return readLircd(text, path, new Set([realPath(path)]));
  const formats = "Flipper's .ir, lircd.conf or ir-keytable's TOML";
  throw new GopiError('BadParameter', `${path}: describes no remote. Use a file in one of the formats ${formats}.`);
}

// Each file is read once, which also ends a circle of includes.
function readLircd(text: string, path: string, seen: Set<string>): Remote[] {
  return parseLircd(text, path, (pattern, line) => {
    const include = (file: string): Remote[] => {
      if (seen.has(realPath(file))) return [];
      if (seen.size > MAX_INCLUDES) throw lineError(path, line, `over ${MAX_INCLUDES} files are included. Name fewer.`);
      return readLircd(readTextFile(file, TEXT_OPTIONS), file, seen.add(realPath(file)));
    };
    try {
      return expand(isAbsolute(pattern) ? pattern : join(dirname(path), pattern)).flatMap(include);
    } catch (cause) {
      if (!isGopiError(cause, 'NotFound')) throw cause;
      throw lineError(path, line, `${show(pattern)} does not exist. Correct or remove the include.`, cause);
    }
  });
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Applies * and ? in the last part of a path. */
function expand(pattern: string): string[] {
  const name = basename(pattern);
  if (!/[*?]/.test(name)) return [pattern];
  return filesIn(dirname(pattern)).filter((file) => matches(name, basename(file)));
}

// A regular expression would take exponential time on a pattern with many stars.
function matches(pattern: string, name: string): boolean {
  let ends = [0];
  for (const symbol of pattern.split('')) {
    const [first = name.length + 1] = ends;
    ends =
      symbol === '*'
        ? Array.from({ length: name.length + 1 - first }, (_, count) => first + count)
        : ends.filter((end) => end < name.length && (symbol === '?' || symbol === name[end])).map((end) => end + 1);
  }
  return ends.includes(name.length);
}

// Hidden files are left out: macOS puts a "._" twin beside each file that it copies to a memory card.
function filesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => !name.startsWith('.'));
    return names.sort().flatMap((name) => (isFolder(join(folder, name)) ? [] : join(folder, name)));
  } catch (cause) {
    throw fileError(folder, cause);
  }
}

/** Returns a file itself, or a folder's files that have one of the extensions. */
export function filesAt(path: string, extensions: readonly string[]): string[] {
  if (!isFolder(path)) return [path];
  const files = filesIn(path).filter((file) => extensions.some((end) => file.toLowerCase().endsWith(end)));
  if (files.length > 0) return files;
  throw new GopiError(
    'NotFound',
    `${path} has no file that ends in ${extensions.join(' ')}. Add one, or set -keymap.ext.`,
  );
}
