// Reads font files, and checks their table directories before fontkit trusts them.
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { GopiError, isGopiError } from '../../src/index.js';
import { fileError, show } from '../../src/internal.js';

const MAX_FILE_BYTES = 256 * 2 ** 20;
const MAX_FACES = 1024;
const MAX_TABLES = 256;
const SIGNATURES = ['\0\x01\0\0', 'true', 'OTTO'];

/** The tables that name and describe a face. */
export const SUMMARY_TABLES = ['head', 'hhea', 'maxp', 'name', 'OS/2'];

/** A font file in memory. */
export interface FontFile {
  readonly path: string;
  readonly bytes: Buffer;
  /** Differs once the file has been rewritten. */
  readonly version: string;
  /** For each face, the length of each table. */
  readonly directories: readonly ReadonlyMap<string, number>[];
}

/** Makes the error for a font that cannot be understood. */
export function damaged(path: string, reason: string, cause?: unknown): GopiError {
  const message = `${path}: the font is damaged: ${reason}. Replace it with a good copy.`;
  return new GopiError('BadParameter', message, cause === undefined ? undefined : { cause });
}

/** Reads a file. For a `'summary'` only the {@link SUMMARY_TABLES} are filled in, and the rest takes no memory. */
export function readFontFile(path: string, extent: 'whole' | 'summary'): FontFile {
  let fd: number | undefined;
  try {
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return readOpenFile(fd, path, extent);
  } catch (cause) {
    throw isGopiError(cause) ? cause : fileError(path, cause);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function readOpenFile(fd: number, path: string, extent: 'whole' | 'summary'): FontFile {
  const refuse = (problem: string): GopiError => new GopiError('BadParameter', `${path}: ${problem}`);
  const stats = fstatSync(fd);
  const { size } = stats;
  if (stats.isDirectory()) throw refuse('is a folder. Name a font file, or use openFacesAtPath.');
  if (!stats.isFile()) throw refuse('is not an ordinary file. Name a font file.');
  if (size > MAX_FILE_BYTES) throw refuse('larger than the limit of 256 MiB. Is it the right file?');

  const bytes = Buffer.alloc(size);
  const read = (start: number, length: number): Buffer => {
    if (start + length > size || readSync(fd, bytes, start, length, start) < length) {
      throw damaged(path, 'it is cut short');
    }
    return bytes.subarray(start, start + length);
  };

  const readDirectory = (start: number): Map<string, number> => {
    const header = read(start, 12);
    const count = header.readUInt16BE(4);
    if (!SIGNATURES.includes(header.toString('latin1', 0, 4))) throw damaged(path, 'a face has no header');
    if (count > MAX_TABLES) throw damaged(path, `it claims ${count} tables, and the limit is ${MAX_TABLES}`);
    const records = read(start + 12, 16 * count);
    const lengths = new Map<string, number>();
    for (let at = 0; at < records.length; at += 16) {
      const tag = records.toString('latin1', at, at + 4);
      const [offset, length] = [records.readUInt32BE(at + 8), records.readUInt32BE(at + 12)];
      if (offset + length > size) throw damaged(path, `it is cut short in its ${show(tag)} table`);
      if (extent === 'summary' && SUMMARY_TABLES.includes(tag)) read(offset, length);
      if (length > 0) lengths.set(tag, length);
    }
    return lengths;
  };

  const signature = read(0, Math.min(size, 4)).toString('latin1');
  let starts = [0];
  if (signature === 'ttcf') {
    const count = read(0, 12).readUInt32BE(8);
    if (count < 1 || count > MAX_FACES) throw damaged(path, `it claims ${count} faces, not 1 to ${MAX_FACES}`);
    const offsets = read(12, 4 * count);
    starts = Array.from({ length: count }, (_, index) => offsets.readUInt32BE(4 * index));
  } else if (signature.startsWith('wOF')) {
    throw refuse('is a WOFF web font. Use its .ttf or .otf form.');
  } else if (!SIGNATURES.includes(signature)) {
    throw refuse(`is ${size === 0 ? 'empty' : 'not a font'}. Use a TrueType or OpenType file.`);
  }
  const directories = starts.map(readDirectory);
  if (extent === 'whole') read(0, size);
  return { path, bytes, version: `${size} ${stats.mtimeMs}`, directories };
}
