import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { anchorsOf, readPage } from '../support/markdown.js';
import { startCommand } from '../support/programs.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readPage(readFileSync(page, 'utf8'));
const NOT_COMPILED = ['sh', 'json', 'ini', 'text'];

test("the type-level tests and the manual's samples compile against the built package", async (t) => {
  // Inside the checkout, where "gopi" resolves to the package itself.
  const folder = 'build/samples';
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const page of pages) {
    for (const { code, line } of read(page).blocks.filter(({ tag }) => tag === 'ts')) {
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

test('no code block escapes the compiler by its tag', () => {
  const escaped = pages.flatMap((page) =>
    read(page)
      .blocks.filter(({ tag, code }) => tag !== 'ts' && (!NOT_COMPILED.includes(tag) || /\bfrom ['"]gopi\b/.test(code)))
      .map(({ line }) => `${page}:${line}: tag it ts, or if it is not code, one of ${NOT_COMPILED.join(', ')}`),
  );
  assert.deepEqual(escaped, []);
});

test("the manual's links lead to files, and their anchors to headings", () => {
  const broken = pages.flatMap((page) =>
    [...read(page).prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const path = file ? join(dirname(page), file) : page;
        return !existsSync(path) || (anchor !== undefined && !anchorsOf(read(path).prose).includes(anchor));
      })
      .map(([link]) => `${page}: ${link.slice(2, -1)}`),
  );
  assert.deepEqual(broken, []);
});

test('the manual names every subpath of the package', () => {
  const manual = pages.map((page) => readFileSync(page, 'utf8')).join('\n');
  const named = new Set(manual.match(/(?<=['`]gopi)\/[\w-]+(?=['`])/g));
  const subpaths = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports).map((key) => key.slice(1));
  assert.deepEqual(
    subpaths.filter((subpath) => !named.has(subpath)),
    ['', '/package.json'],
  );
});

test('blocks are found in lists and under any fence, and hide their headings', () => {
  const text = "# The app's `-sim` flag\n- a\n  ```js\n  # f()\n  ```\n~~~\n```\n~~~\n## Use\n## Use\n";
  const { blocks, prose } = readPage(text);
  assert.deepEqual(blocks, [
    { tag: 'js', code: '  # f()\n', line: 3 },
    { tag: '', code: '```\n', line: 6 },
  ]);
  assert.deepEqual(anchorsOf(prose), ['the-apps--sim-flag', 'use', 'use-1']);
});
