import {
  closeSync,
  fchmodSync,
  fdatasync,
  fdatasyncSync,
  fstatSync,
  fsyncSync,
  openSync,
  write,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { fileError, noop } from '../../../src/internal.js';

/** Beyond this much unwritten text the app waits for the disk, so that memory is bounded and no line is lost. */
const MAX_BACKLOG = 2 ** 20;
const SYNC_MS = 1000;

const [writeAt, sync] = [promisify(write), promisify(fdatasync)];

interface Chunk {
  readonly bytes: Buffer;
  readonly position: number;
}

// An empty file that was there already has a mode of its own.
function makePrivate(fd: number): void {
  try {
    fchmodSync(fd, 0o600);
  } catch {
    // FAT has no modes.
  }
}

// Without this, a power loss can take the file's name with it.
function syncFolder(path: string): void {
  try {
    const fd = openSync(dirname(path), 'r');
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  } catch {
    // Windows cannot, and the recording is worth having without.
  }
}

/**
 * Appends ASCII lines off the main thread: to the kernel on the next turn of the event loop, and to the disk within a
 * second. Each write has its own position, so one that blocks can overtake or repeat one that is in flight.
 */
export class LineFile {
  /** The bytes so far, written or not. */
  size = 0;
  readonly #fd: number;
  readonly #isRegular: boolean;
  readonly #onError: (error: unknown) => void;
  #backlog = '';
  #inFlight: Chunk | undefined;
  #writing: Promise<void> | undefined;
  #syncing = Promise.resolve();
  #syncTimer: NodeJS.Timeout | undefined;
  #isFlushing = false;
  #failed = false;

  /** `onError` is called once, after which nothing more is written. */
  constructor(path: string, onError: (error: unknown) => void) {
    try {
      this.#fd = openSync(path, 'w', 0o600);
    } catch (cause) {
      throw fileError(path, cause);
    }
    this.#isRegular = fstatSync(this.#fd).isFile();
    this.#onError = onError;
    if (this.#isRegular) makePrivate(this.#fd);
    syncFolder(path);
  }

  /** An urgent line reaches the kernel before this returns, unless that would mean waiting behind a flush. */
  append(line: string, isUrgent = false): void {
    if (this.#failed) return;
    this.#backlog += line;
    this.size += line.length;
    if (this.#backlog.length > MAX_BACKLOG || (isUrgent && !this.#isFlushing))
      this.#guard(() => this.#writeNow(this.#takeBacklog()));
    else this.#writing ??= this.#drain();
  }

  /** Gets everything to the disk before it returns, for a process that is exiting. */
  flushNow(): void {
    this.#guard(() => {
      if (this.#inFlight) this.#writeNow(this.#inFlight);
      this.#writeNow(this.#takeBacklog());
      if (this.#isRegular) fdatasyncSync(this.#fd);
    });
  }

  async close(): Promise<void> {
    await this.#writing;
    clearTimeout(this.#syncTimer);
    this.#sync();
    await this.#syncing;
    closeSync(this.#fd);
  }

  #takeBacklog(): Chunk {
    const bytes = Buffer.from(this.#backlog, 'latin1');
    this.#backlog = '';
    return { bytes, position: this.size - bytes.length };
  }

  #writeNow({ bytes, position }: Chunk): void {
    for (let done = 0; done < bytes.length;) done += writeSync(this.#fd, bytes, done, undefined, position + done);
    this.#syncSoon();
  }

  async #drain(): Promise<void> {
    await new Promise(setImmediate);
    try {
      while (this.#backlog && !this.#failed) {
        const { bytes, position } = (this.#inFlight = this.#takeBacklog());
        for (let done = 0; done < bytes.length;) {
          done += (await writeAt(this.#fd, bytes, done, bytes.length - done, position + done)).bytesWritten;
        }
        this.#inFlight = undefined;
        this.#syncSoon();
      }
    } catch (error) {
      this.#fail(error);
    }
    this.#writing = undefined;
  }

  // In real time, since it is the disk that is waited for.
  #syncSoon(): void {
    this.#syncTimer ??= setTimeout(() => this.#sync(), SYNC_MS).unref();
  }

  #sync(): void {
    this.#syncing = this.#syncing.then(async () => {
      this.#syncTimer = undefined;
      this.#isFlushing = true;
      if (this.#isRegular) await sync(this.#fd).then(noop, (error: unknown) => this.#fail(error));
      this.#isFlushing = false;
    });
  }

  #guard(action: () => void): void {
    try {
      if (!this.#failed) action();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    if (this.#failed) return;
    this.#failed = true;
    this.#backlog = '';
    this.#onError(error);
  }
}
