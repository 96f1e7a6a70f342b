// Bundles the library and the programs into dist/. Node loads one file much faster than thirty.
import { chmodSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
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

// The helloworld that "make install" installs. One CommonJS file starts sooner, since Node needs no module loader.
await build({
  ...common,
  entryPoints: ['cmd/helloworld.ts'],
  outfile: 'dist/bin/helloworld.cjs',
  format: 'cjs',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  plugins: [buildParams, ownRequire],
  // The addon is found from a file directly in dist/, and dist/bin is such a name.
  define: { 'import.meta.url': 'bundle.url' },
  banner: {
    js: `'use strict'; const bundle = { get url() { return require('node:url').pathToFileURL(__dirname); } };`,
  },
});
for (const name of readdirSync(join(root, 'dist/bin'))) chmodSync(join(root, 'dist/bin', name), 0o755);
