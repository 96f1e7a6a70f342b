// The one place where users' files become text.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { GopiError, systemCode, toError } from './errors.js';

/** How to read a text file. */
export interface TextOptions {
  /** The largest file to accept. */
  readonly maxBytes: number;
  /** Read lines that are not UTF-8 as Latin-1, for formats where such bytes can only be in names and comments. */
  readonly allowLatin1?: boolean;
}

const CHUNK_BYTES = 65536;

/** Reads a file or pipe as {@link decodeText} does. Errors name the path, and have the system's as their cause. */
export function readTextFile(path: string, options: TextOptions): string {
  return decodeText(readBounded(path, options.maxBytes), path, options);
}

/** Decodes UTF-8, UTF-16 or UTF-32, drops byte-order marks, and turns every kind of line end into `\n`. */
export function decodeText(bytes: Uint8Array, source: string, { allowLatin1 }: Partial<TextOptions> = {}): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = decodeWide(buffer, source) ?? decodeNarrow(buffer, source, allowLatin1 === true);
  // DOS editors end a file with Ctrl-Z.
  // eslint-disable-next-line no-control-regex
  return text.replace(/^\uFEFF+|\x1A$/g, '').replace(/\r\r?\n|\r/g, '\n');
}

function readBounded(path: string, maxBytes: number): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    // Files in /proc and pipes have no size to ask for.
    while (size <= maxBytes) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(fd, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      size += length;
    }
  } catch (cause) {
    throw fileError(path, cause);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  throw new GopiError('BadParameter', `${path}: larger than the limit of ${maxBytes} bytes. Is it the right file?`);
}

/** Explains why an ordinary file could not be opened, read or written. */
export function fileError(path: string, cause: unknown): GopiError {
  switch (systemCode(cause)) {
    case 'ENOENT':
    case 'ENOTDIR':
      return new GopiError('NotFound', `${path}: no such file or folder. Check the path.`, { cause });
    case 'EACCES':
    case 'EPERM':
      return new GopiError('PermissionDenied', `${path}: permission denied. Check its owner and mode.`, { cause });
    case 'EISDIR':
      return new GopiError('BadParameter', `${path}: is a folder. Name a file.`, { cause });
    default:
      return new GopiError('IoError', `${path}: ${toError(cause).message}`, { cause });
  }
}

// Without a mark, the zero bytes of a first ASCII character give the width and the order away.
function decodeWide(buffer: Buffer, source: string): string | undefined {
  const start = buffer.toString('hex', 0, 4);
  const width = /^(fffe|..00)0000|^0000(feff|00..)/.test(start) ? 4 : /^(fffe|feff|..00|00..)/.test(start) ? 2 : 1;
  if (width === 1) return undefined;
  const damaged = (): GopiError =>
    new GopiError('BadParameter', `${source}: not text, or damaged UTF-${width * 8}. Save it as UTF-8.`);
  if (buffer.length % width !== 0) throw damaged();
  const bigEndian = /^(feff|00)/.test(start);
  if (width === 2) return (bigEndian ? Buffer.from(buffer).swap16() : buffer).toString('utf16le');
  let text = '';
  for (let offset = 0; offset < buffer.length; offset += 4) {
    const codePoint = bigEndian ? buffer.readUInt32BE(offset) : buffer.readUInt32LE(offset);
    if (codePoint > 0x10ffff) throw damaged();
    text += String.fromCodePoint(codePoint);
  }
  return text;
}

function decodeNarrow(buffer: Buffer, source: string, allowLatin1: boolean): string {
  if (isUtf8(buffer)) return buffer.toString();
  const lines = buffer.toString('latin1').split('\n');
  return lines
    .map((line, index) => {
      const bytes = Buffer.from(line, 'latin1');
      if (isUtf8(bytes)) return bytes.toString();
      if (allowLatin1) return line;
      throw new GopiError('BadParameter', `${source}: line ${index + 1} is not UTF-8. Save the file as UTF-8.`);
    })
    .join('\n');
}
