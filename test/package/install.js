// Sets up a user's project outside the checkout.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { root } from '../../scripts/entry-points.js';

const npm = (cwd, ...args) => execFileSync('npm', [...args, '--loglevel=error'], { cwd, encoding: 'utf8' });

/** Packs what is built into `folder`, and returns the tarball's path. */
export function packPackage(folder) {
  const output = npm(root, 'pack', '--ignore-scripts', `--pack-destination=${folder}`);
  return join(folder, output.trim().split('\n').at(-1));
}

/** Installs gopi from a tarball or URL, beside the doorbell's source and a copy with only its types removed. */
export function installPackage(folder, source) {
  const doorbell = readFileSync(join(root, 'cmd/doorbell.ts'), 'utf8');
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'porch', private: true, type: 'module' }));
  writeFileSync(join(folder, 'doorbell.ts'), doorbell);
  writeFileSync(join(folder, 'doorbell.js'), transformSync(doorbell, { loader: 'ts' }).code);
  npm(folder, 'install', '--prefer-offline', ...(source.endsWith('.tgz') ? ['--ignore-scripts'] : []), source);
}
