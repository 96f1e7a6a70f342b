// Runs test/native/addon*.test.ts against an addon built with the address and undefined-behaviour sanitizers.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { root } from '../../scripts/entry-points.js';

if (process.platform !== 'linux') {
  console.log('Skipping the sanitizers: the addon is for Linux.');
  process.exit(0);
}

// The bundle finds this addon beside it, as the package finds its own.
const work = join(root, 'build/sanitized');
const bundle = join(work, 'tests/addon.mjs');
const addon = join(work, `prebuilds/linux-${process.arch}/gopi.node`);
const tests = readdirSync(join(root, 'test/native')).filter((name) => /^addon.*\.test\.ts$/.test(name));
rmSync(work, { recursive: true, force: true });
execFileSync(process.execPath, [join(root, 'scripts/build-addon.js'), '--sanitize', `--out=${addon}`], {
  stdio: 'inherit',
});
buildSync({
  stdin: { contents: tests.map((name) => `import './${name}';`).join('\n'), resolveDir: join(root, 'test/native') },
  outfile: bundle,
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.5',
  packages: 'external',
});

const env = {
  ...process.env,
  LD_PRELOAD: execFileSync(process.env.CC ?? 'cc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim(),
  // Node itself does not free everything at exit.
  ASAN_OPTIONS: 'detect_leaks=0',
};
const { status, stdout, stderr } = spawnSync(process.execPath, ['--expose-gc', '--test-reporter=tap', bundle], {
  env,
  encoding: 'utf8',
});
const passed = Number(/^# pass (\d+)/m.exec(stdout)?.[1] ?? 0);
if (status === 0 && passed > 0) console.log(`Sanitizers: ${passed} tests of the addon are clean.`);
else {
  console.error(stdout, stderr);
  process.exitCode = 1;
}
