// The lock is a listening Unix socket. The kernel stops it answering when its process ends, however that happens, so no
// process id has to be trusted. Each contender makes a socket of its own and then looks for others that answer: of any
// two, the later one sees the earlier. No name is used twice, so clearing a dead socket cannot remove a live one.
import { createHash, randomBytes } from 'node:crypto';
import { closeSync, existsSync, openSync } from 'node:fs';
import { readdir, stat, unlink } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { basename, dirname, join } from 'node:path';
import { GopiError, isGopiError, type Cancel } from '../../src/index.js';
import { fileError, noop, systemCode } from '../../src/internal.js';

// For a folder that cannot take a socket: on FAT, read-only or full. Not TMPDIR, which differs between processes.
const SPARE_FOLDER = '/tmp';
// macOS has the shorter limit. Node cuts a longer address without a word.
const MAX_ADDRESS_BYTES = 103;
const MAX_LOOKS = 50;

/** Takes the lock of a file, given by its real path, or rejects with Busy. Returns what releases it. */
export async function lockFile(path: string): Promise<Cancel> {
  try {
    return await (process.platform === 'win32' ? lockByPipe(path) : lockBySocket(path));
  } catch (error) {
    throw isGopiError(error) ? error : fileError(dirname(path), error);
  }
}

function busy(path: string): GopiError {
  return new GopiError('Busy', `${path} is in use by another app. Stop that one, or give this one its own file.`);
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

// Windows lets one process have a pipe's name, and frees it when that ends.
function lockByPipe(path: string): Promise<Cancel> {
  return listen(`\\\\.\\pipe\\gopi-lock-${digest(path.toLowerCase())}`).catch((error: unknown) => {
    throw systemCode(error) === 'EADDRINUSE' ? busy(path) : error;
  });
}

async function lockBySocket(path: string): Promise<Cancel> {
  const folder = dirname(path);
  const { dev, ino } = await stat(folder, { bigint: true });
  // Beside the file the name alone is enough, and stays the same when the disk gets another device number.
  const beside = join(folder, `.gopi-lock-${digest(basename(path))}-`);
  const spare = join(SPARE_FOLDER, `.gopi-lock-${digest(`${dev} ${ino} ${basename(path)}`)}-`);
  const id = randomBytes(6).toString('hex');
  let own = beside + id;
  const release = await listenAt(own).catch((error: unknown) => {
    if (systemCode(error) === 'EACCES') throw error;
    own = spare + id;
    return listenAt(own);
  });
  try {
    for (let look = 0; look < MAX_LOOKS; look++) {
      const rivals = [...(await liveIds(beside, id)), ...(await liveIds(spare, id).catch(() => []))];
      // A rival that looked just before this socket answered has taken it for dead, and removed it.
      if (!existsSync(own)) break;
      if (rivals.length === 0) return release;
      // Of two that start together, the higher id gives way and the lower one looks again.
      if (rivals.some((rival) => rival < id)) break;
    }
    throw busy(path);
  } catch (error) {
    release();
    throw error;
  }
}

/** Returns the ids of the other sockets under a prefix that answer, and removes those that do not. */
async function liveIds(prefix: string, ownId: string): Promise<string[]> {
  const start = basename(prefix);
  const live: string[] = [];
  for (const name of await readdir(dirname(prefix))) {
    const id = name.slice(start.length);
    if (!name.startsWith(start) || id === ownId) continue;
    if (await answers(prefix + id)) live.push(id);
    else await unlink(prefix + id).catch(noop);
  }
  return live;
}

function answers(path: string): Promise<boolean> {
  const { address, done } = addressOf(path);
  return new Promise<boolean>((resolve) => {
    const socket = connect(address, () => {
      socket.destroy();
      resolve(true);
    });
    // A holder has opened its socket to every user, so one that denies access is not a holder's.
    const dead = ['ECONNREFUSED', 'ENOENT', 'ENOTSOCK', 'EACCES'];
    socket.on('error', (error) => resolve(!dead.includes(systemCode(error) ?? '')));
  }).finally(done);
}

async function listenAt(path: string): Promise<Cancel> {
  const { address, done } = addressOf(path);
  try {
    let stop = await listen(address);
    return () => {
      if (stop === noop) return;
      stop();
      stop = noop;
      done();
    };
  } catch (error) {
    done();
    throw error;
  }
}

function listen(address: string): Promise<Cancel> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on('error', reject);
    server.listen({ path: address, exclusive: true, writableAll: true }, () => resolve(() => void server.close()));
  });
}

/** Linux can reach a socket with a long path through a descriptor of its folder, which `done` closes. */
function addressOf(path: string): { address: string; done: Cancel } {
  if (Buffer.byteLength(path) <= MAX_ADDRESS_BYTES) return { address: path, done: noop };
  if (process.platform !== 'linux') throw new RangeError(`${path} is too long for a socket`);
  const fd = openSync(dirname(path), 'r');
  return { address: `/proc/self/fd/${fd}/${basename(path)}`, done: () => closeSync(fd) };
}
