import { rmSync } from 'node:fs';
import { GopiError, type Cancel } from '../../src/index.js';
import { fileError, systemCode } from '../../src/internal.js';
import { lockFile } from './lock.js';
import { replaceFile, replaceFileSync } from './replace.js';
import type { Destination } from './writer.js';

/** A store's file, which this process alone may write until it closes it. */
export class StoreFile implements Destination {
  readonly path: string;
  readonly #draft: string;
  readonly #unlock: Cancel;
  readonly #closed = new AbortController();

  private constructor(path: string, unlock: Cancel) {
    this.path = path;
    this.#draft = `${path}.tmp`;
    this.#unlock = unlock;
  }

  static async open(path: string): Promise<StoreFile> {
    return new StoreFile(path, await lockFile(path));
  }

  async write(text: string): Promise<void> {
    try {
      await replaceFile(this.path, this.#draft, text, this.#closed.signal);
    } catch (cause) {
      throw this.#explain(cause);
    }
  }

  writeLast(text: string): void {
    this.#closed.abort();
    try {
      // Another thread may be about to rename older values into place. Without its draft, it cannot.
      rmSync(this.#draft, { force: true });
      replaceFileSync(this.path, `${this.path}.exit.tmp`, text);
    } catch (cause) {
      throw this.#explain(cause);
    }
  }

  close(): void {
    this.#closed.abort();
    this.#unlock();
  }

  #explain(cause: unknown): GopiError {
    const code = systemCode(cause);
    if (code === 'ENOSPC' || code === 'EDQUOT') {
      return new GopiError('IoError', `${this.path}: the disk is full. Free some room.`, { cause });
    }
    if (code !== 'EROFS') return fileError(this.path, cause);
    return new GopiError('IoError', `${this.path}: the disk is read-only. Check the card and its mount.`, { cause });
  }
}
