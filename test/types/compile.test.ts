import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { startCommand } from '../support/programs.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

test("the type-level tests and the manual's samples compile against the built package", async (t) => {
  // Inside the checkout, where "gopi" resolves to the package itself.
  const folder = 'build/samples';
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const page of pages) {
    const text = readFileSync(page, 'utf8');
    for (const { 1: code, index } of text.matchAll(/^```ts\n(.*?)^```/gms)) {
      const line = text.slice(0, index).split('\n').length;
      writeFileSync(join(folder, `${page.replace('/', '-')}-line-${line}.ts`), code);
    }
  }
  assert.ok(readdirSync(folder).length > 0);
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
  };
  const config = { compilerOptions, include: ['.', '../../test/types/*.ts'], exclude: ['../../test/types/*.test.ts'] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  const { status, stdout } = await startCommand(t, ['node_modules/.bin/tsc', '-p', folder]).finished;
  assert.deepEqual([stdout, status], ['', 0]);
});

test("the manual's links lead somewhere", () => {
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .map(([, link]) => join(dirname(page), link))
      .filter((path) => !existsSync(path)),
  );
  assert.deepEqual(broken, []);
});
