// Packs the built package with an addon for each architecture, and prints its path. Use: node scripts/dist.js [DIR]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { root } from './entry-points.js';
import { copyPackage, manifest } from './package-files.js';
import { portabilityProblems } from './portability.js';

const destination = resolve(process.argv[2] ?? root);
// Not in the checkout, where other machines' addons would go stale at the next change to the C.
const stage = mkdtempSync(join(tmpdir(), 'gopi-dist-'));
process.on('exit', () => rmSync(stage, { recursive: true }));

copyPackage(stage);
// Some versions of npm run "prepare" even with --ignore-scripts.
writeFileSync(join(stage, 'package.json'), `${JSON.stringify({ ...manifest, scripts: {} }, null, 2)}\n`);
for (const arch of ['arm64', 'arm', 'x64']) {
  const addon = join(stage, `prebuilds/linux-${arch}/gopi.node`);
  const args = [join(root, 'scripts/build-addon.js'), `--arch=${arch}`, `--out=${addon}`];
  execFileSync(process.execPath, args, { stdio: 'inherit' });
  const problems = portabilityProblems(addon, arch);
  if (problems.length > 0) throw new Error(`The addon for ${arch} ${problems.join(', and ')}.`);
}
const args = ['pack', '--loglevel=error', `--pack-destination=${destination}`];
console.log(join(destination, execFileSync('npm', args, { cwd: stage, encoding: 'utf8' }).trim()));
