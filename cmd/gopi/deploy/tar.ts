// Writes POSIX tar files, so that no tar program is needed here and every system makes the same bytes.
import { createWriteStream, existsSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { GopiError } from 'gopi';
import { bytesOf, type Content } from './files.js';

const BLOCK = 512;
const GZIP_MAGIC = '1f8b';
// Fixed, and in the past even for a Pi that has never had the time.
const MODIFIED_SECONDS = 1e9;

type Entries = Iterable<readonly [string, Content]>;

function* record(name: string, type: '0' | 'x', mode: number, body: Buffer): Generator<Buffer> {
  const header = Buffer.alloc(BLOCK);
  const octal = (value: number, offset: number, digits: number): void =>
    void header.write(value.toString(8).padStart(digits, '0'), offset);
  header.write(name, 0, 100);
  octal(mode, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  octal(body.length, 124, 11);
  octal(MODIFIED_SECONDS, 136, 11);
  // The checksum counts its own field as spaces.
  header.write(`        ${type}`, 148);
  header.write('ustar\x0000', 257);
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  header.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
  yield* [header, body, Buffer.alloc(-body.length & (BLOCK - 1))].filter(({ length }) => length > 0);
}

// A pax record starts with its own length, the digits of that length included.
function paxPath(path: string): Buffer {
  const rest = ` path=${path}\n`;
  let length = Buffer.byteLength(rest);
  while (length !== Buffer.byteLength(`${length}${rest}`)) length++;
  return Buffer.from(`${length}${rest}`);
}

function* archive(entries: Entries): Generator<Buffer> {
  for (const [path, content] of entries) {
    if (Buffer.byteLength(path) > 100) yield* record('pax', 'x', 0o644, paxPath(path));
    yield* record(path, '0', content.executable ? 0o755 : 0o644, bytesOf(content));
  }
  yield Buffer.alloc(2 * BLOCK);
}

// A slip such as "-out src/main.ts" must not cost the user that file. An empty one is what mktemp makes.
function checkReplaceable(path: string): void {
  const folder = dirname(path);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) {
    throw new GopiError('NotFound', `Cannot write ${path}: ${folder} is not a folder. Make it, or name another.`);
  }
  if (!existsSync(path)) return;
  if (statSync(path).isFile() && ['', GZIP_MAGIC].includes(readFileSync(path).toString('hex', 0, 2))) return;
  throw new GopiError('BadParameter', `${path} exists, and is not a tarball. Name another file, such as app.tgz.`);
}

/** Writes a gzipped tar file, whole or not at all, and returns its size. */
export async function writeTarball(path: string, entries: Entries, signal?: AbortSignal): Promise<number> {
  checkReplaceable(path);
  const part = `${path}.${process.pid}.part`;
  try {
    await pipeline(archive(entries), createGzip(), createWriteStream(part), { signal });
    renameSync(part, path);
    return statSync(path).size;
  } catch (cause) {
    rmSync(part, { force: true });
    if (signal?.aborted) throw cause;
    throw new GopiError('IoError', `Cannot write ${path}: ${(cause as Error).message}.`, { cause });
  }
}
