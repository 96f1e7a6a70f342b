// Other Nodes than the one that runs the tests, from the npm registry.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const run = promisify(execFile);
const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'gopi-test-nodes');

/** What goes before a 32-bit ARM program. */
export const QEMU_ARM = ['/usr/bin/qemu-arm', '-L', '/usr/arm-linux-gnueabihf'];

/** Returns the path of a Node binary, which is fetched once. */
export async function fetchNode(arch, version) {
  const path = join(cache, `node-${arch}-${version}`);
  if (existsSync(path)) return path;
  mkdirSync(cache, { recursive: true });
  const cwd = mkdtempSync(`${path}.part-`);
  try {
    const { stdout } = await run('npm', ['pack', '--loglevel=error', `node-linux-${arch}@${version}`], { cwd });
    await run('tar', ['-xzf', stdout.trim(), 'package/bin/node'], { cwd });
    renameSync(join(cwd, 'package/bin/node'), path);
    return path;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
