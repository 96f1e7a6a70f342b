import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The checkout's folder. */
export const root = fileURLToPath(new URL('..', import.meta.url));

const { exports } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** Each subpath that package.json exports: its bundle's name, its declarations and the source of both. */
export const entryPoints = Object.entries(exports)
  .filter(([, target]) => target.types)
  .map(([subpath, target]) => ({
    specifier: `gopi${subpath.slice(1)}`,
    name: target.default.replace(/^\.\/dist\/(.*)\.js$/, '$1'),
    types: target.types,
    source: target.types.replace(/^\.\/dist\/types\/(.*)\.d\.ts$/, '$1.ts'),
  }));
