// Makes the inspector's page into one file, which asks for nothing else but its data.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './entry-points.js';

const folder = join(root, 'modules/inspector/page');

async function bundle(name) {
  const { outputFiles } = await build({
    entryPoints: [join(folder, name)],
    bundle: true,
    minify: true,
    write: false,
    target: ['chrome100', 'firefox100', 'safari15'],
    logLevel: 'warning',
  });
  return outputFiles[0].text.trim();
}

/** Returns the page, with its style and script inside. */
export async function bundlePage() {
  const [style, script] = await Promise.all([bundle('style/index.css'), bundle('main.ts')]);
  return readFileSync(join(folder, 'index.html'), 'utf8')
    .replace('<!-- style -->', () => `<style>${style}</style>`)
    .replace('<!-- script -->', () => `<script>${script}</script>`);
}
