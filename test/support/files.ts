import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

/** Makes a folder that goes with the test, holding `files` by relative path. */
export function scratchFolder(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'gopi-test-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Makes one file that goes with the test, and returns its path. */
export const scratchFile = (t, content, name = 'file') => join(scratchFolder(t, { [name]: content }), name);

/** Recordings from real devices are other people's, and are kept outside the project. Pass `skip` to the test. */
export function recordings(kind) {
  const folder = resolve(process.env.GOPI_TEST_DATA ?? 'recordings', kind);
  return { folder, skip: !existsSync(folder) && `no ${kind} recordings; set GOPI_TEST_DATA to their parent folder` };
}

/** A device tree property of 32-bit cells. */
export const cells = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
