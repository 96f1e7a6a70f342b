// Copies the built package and its dependencies, for "make install". Use: node scripts/copy-package.js DIR
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './entry-points.js';
import { copyPackage } from './package-files.js';

const [destination] = process.argv.slice(2);
copyPackage(destination);
const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
for (const [path, { dev, devOptional, optional }] of Object.entries(packages)) {
  if (path && !dev && !devOptional && !optional) cpSync(join(root, path), join(destination, path), { recursive: true });
}
