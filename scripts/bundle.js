// Bundles the library and the programs into dist/. Node loads one file much faster than thirty.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { bundlePage } from './bundle-page.js';
import { buildParams, ownRequire, requireBuiltins, wholeCore } from './bundle-plugins.js';
import { entryPoints, root } from './entry-points.js';

const examples = readdirSync(join(root, 'cmd')).filter((name) => name.endsWith('.ts'));
const programs = [
  { in: 'cmd/gopi/main.ts', out: 'bin/gopi' },
  ...examples.map((name) => ({ in: `cmd/${name}`, out: `bin/${basename(name, '.ts')}` })),
];

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.5',
  packages: 'external',
  logLevel: 'warning',
};

rmSync(join(root, 'dist'), { recursive: true, force: true });
await build({
  ...common,
  entryPoints: [...entryPoints.map(({ name, source }) => ({ in: source, out: name })), ...programs],
  outdir: 'dist',
  splitting: true,
  format: 'esm',
  plugins: [requireBuiltins, wholeCore, buildParams],
});

writeFileSync(join(root, 'dist/inspector.html'), await bundlePage());

// The helloworld that "make install" installs: one CommonJS file and its compiled code, which start much sooner.
const { outputFiles } = await build({
  ...common,
  entryPoints: ['cmd/helloworld.ts'],
  write: false,
  format: 'cjs',
  supported: { 'dynamic-import': false },
  plugins: [buildParams, ownRequire],
  // The addon is found from a file directly in dist/, and dist/bin is such a name.
  define: { 'import.meta.url': 'bundle.url' },
  banner: { js: `const bundle = { get url() { return require('node:url').pathToFileURL(__dirname); } };` },
});
const launcher = join(root, 'dist/bin/helloworld.cjs');
const body = outputFiles[0].text.replace(/^#!.*/, '');
writeFileSync(join(root, 'dist/bin/helloworld.body.cjs'), `(function (require, __dirname) { 'use strict';${body}})`);
copyFileSync(join(root, 'scripts/cached-launcher.cjs'), launcher);
execFileSync(process.execPath, [launcher], { env: { GOPI_BUILD_CODE_CACHE: '1', HOME: join(root, 'dist') } });

for (const path of [launcher, ...programs.map(({ out }) => join(root, 'dist', `${out}.js`))]) chmodSync(path, 0o755);
