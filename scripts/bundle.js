// Bundles the library and the programs into dist/. Node loads one file much faster than thirty.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { entryPoints, root } from './entry-points.js';

function git(...args) {
  try {
    return execFileSync('git', args, { cwd: root, encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] }).trim();
  } catch {
    return '';
  }
}

const epochSeconds = process.env.SOURCE_DATE_EPOCH;
const buildParams = {
  BUILDTIME: new Date(epochSeconds ? epochSeconds * 1000 : Date.now()).toISOString().replace(/\.\d+/, ''),
  GITTAG: git('describe', '--tags'),
  GITBRANCH: git('branch', '--show-current'),
  GITHASH: git('rev-parse', 'HEAD'),
};
const examples = readdirSync(join(root, 'cmd')).filter((name) => name.endsWith('.ts'));
const programs = [
  { in: 'cmd/gopi/main.ts', out: 'bin/gopi' },
  ...examples.map((name) => ({ in: `cmd/${name}`, out: `bin/${basename(name, '.ts')}` })),
];

rmSync(join(root, 'dist'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: [...entryPoints.map(({ name, source }) => ({ in: source, out: name })), ...programs],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.5',
  packages: 'external',
  define: { GOPI_BUILD_PARAMS: JSON.stringify(JSON.stringify(buildParams)) },
  logLevel: 'warning',
});
for (const { out } of programs) chmodSync(join(root, 'dist', `${out}.js`), 0o755);
