import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { root } from './entry-points.js';

/** The checkout's package.json. */
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Copies what the package ships. An entry of `files` is a path, or like `folder/*.c`. */
export function copyPackage(destination) {
  const expand = (entry) =>
    readdirSync(join(root, dirname(entry)))
      .filter((name) => extname(name) === extname(entry))
      .map((name) => join(dirname(entry), name));
  const paths = manifest.files.flatMap((entry) => (entry.includes('*') ? expand(entry) : entry));
  for (const path of ['package.json', 'README.md', 'LICENSE', ...paths]) {
    if (existsSync(join(root, path))) cpSync(join(root, path), join(destination, path), { recursive: true });
  }
}
