// Replaces a file so that a crash or a power cut leaves the old one or the new one, whole.
import * as fs from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { noop, systemCode } from '../../src/internal.js';

// Stored values are often secrets.
const NEW_FILE_MODE = 0o600;

/** Writes `draft`, syncs it, renames it to `path` and syncs the folder. After an abort it touches neither name. */
export async function replaceFile(path: string, draft: string, text: string, signal: AbortSignal): Promise<void> {
  try {
    const old = await stat(path).catch(noop);
    signal.throwIfAborted();
    await rm(draft, { force: true });
    signal.throwIfAborted();
    const file = await open(draft, 'wx', NEW_FILE_MODE);
    try {
      if (old) {
        // One run under sudo must not take the file from its owner. Others may not do this, and FAT cannot.
        await file.chown(old.uid, old.gid).catch(noop);
        await file.chmod(old.mode).catch(noop);
      }
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    signal.throwIfAborted();
    await rename(draft, path);
  } catch (error) {
    // On a full disk, the part that was written holds the last free room.
    if (!signal.aborted) await rm(draft, { force: true }).catch(noop);
    throw error;
  }
  await syncFolder(dirname(path));
}

/** Does what {@link replaceFile} does, for a process that is exiting. */
export function replaceFileSync(path: string, draft: string, text: string): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  fs.rmSync(draft, { force: true });
  try {
    withFile(draft, 'wx', (fd) => {
      if (old) {
        ifPossible(() => fs.fchownSync(fd, old.uid, old.gid));
        ifPossible(() => fs.fchmodSync(fd, old.mode));
      }
      fs.writeFileSync(fd, text);
      fs.fsyncSync(fd);
    });
    fs.renameSync(draft, path);
  } catch (error) {
    ifPossible(() => fs.rmSync(draft));
    throw error;
  }
  try {
    withFile(dirname(path), 'r', fs.fsyncSync);
  } catch (error) {
    if (!cannotSyncFolders(error)) throw error;
  }
}

/** Makes the names in a folder last, which syncing its files does not. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!cannotSyncFolders(error)) throw error;
  }
}

function cannotSyncFolders(error: unknown): boolean {
  return process.platform === 'win32' || ['EINVAL', 'ENOTSUP'].includes(systemCode(error) ?? '');
}

function withFile(path: string, flags: string, use: (fd: number) => void): void {
  const fd = fs.openSync(path, flags, NEW_FILE_MODE);
  try {
    use(fd);
  } finally {
    fs.closeSync(fd);
  }
}

function ifPossible(action: () => void): void {
  try {
    action();
  } catch {
    // The values matter more than this step.
  }
}
