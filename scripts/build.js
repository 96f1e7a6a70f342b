// Builds everything that the package ships: bundles, declarations and this machine's addon.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { root } from './entry-points.js';

const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

node('scripts/bundle.js');
node('scripts/build-addon.js');
rmSync(join(root, 'build/types'), { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
node(tsc);
node(tsc, '--project', 'modules/inspector/page');
for (const folder of ['src', 'modules', 'native']) {
  cpSync(join(root, 'build/types', folder), join(root, 'dist/types', folder), { recursive: true });
}
