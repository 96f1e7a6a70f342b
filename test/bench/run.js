// Runs test/bench/*.bench.js, one at a time. Use: node test/bench/run.js [WORD...], for the files whose names hold one.
//
// A file that starts with "// rig" runs on the rig's instruction clock. Each NAME.c here is built as build/bench/NAME.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { root } from '../../scripts/entry-points.js';

process.chdir(root);
const folder = 'test/bench';
const words = process.argv.slice(2);
const names = readdirSync(folder);

mkdirSync('build/bench', { recursive: true });
for (const name of names.filter((each) => each.endsWith('.c'))) {
  const output = join('build/bench', basename(name, '.c'));
  execFileSync('cc', ['-O2', '-Wall', '-Wextra', '-Werror', join(folder, name), '-o', output], { stdio: 'inherit' });
}

for (const name of names.filter((each) => each.endsWith('.bench.js'))) {
  if (words.length > 0 && !words.some((word) => name.includes(word))) continue;
  const path = join(folder, name);
  const onRig = readFileSync(path, 'utf8').startsWith('// rig');
  console.log(`\n== ${name}, on ${onRig ? "the rig's instruction clock" : 'this machine'}, Node ${process.version}`);
  const [command, ...args] = [...(onRig ? ['test/rig/run'] : []), 'node', '--expose-gc', path];
  const { status } = spawnSync(command, args, { stdio: 'inherit', env: { ...process.env, RIG_CLOCK: 'instructions' } });
  if (status !== 0) process.exitCode = 1;
}
