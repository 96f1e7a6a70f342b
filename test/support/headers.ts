import { execFileSync } from 'node:child_process';
import { scratchFolder } from './files.js';
import { join } from 'node:path';

/** The reason to skip a test that needs Linux's headers or the addon. */
export const needsLinux = process.platform !== 'linux' && 'needs Linux';

/** Has the C compiler work out expressions against the system's headers: `{ expression: value }`. */
export function evaluateInC(t, headers, expressions, options = []) {
  const source = [
    ...['stddef.h', 'stdio.h', ...headers].map((header) => `#include <${header}>`),
    'int main(void) {',
    ...expressions.map((expression) => `  printf("%lld\\n", (long long)(${expression}));`),
    '}',
  ];
  const folder = scratchFolder(t, { 'probe.c': source.join('\n') });
  execFileSync('cc', ['-Wall', '-Wextra', '-Werror', ...options, 'probe.c', '-o', 'probe'], { cwd: folder });
  const values = execFileSync(join(folder, 'probe'), { encoding: 'utf8' }).trim().split('\n');
  return Object.fromEntries(expressions.map((expression, index) => [expression, Number(values[index])]));
}

/** Turns `{ size, field: offset }` into C expressions with the values that they should have. */
export function structFacts(struct, { size, ...offsets }) {
  const fields = Object.entries(offsets).map(([field, offset]) => [`offsetof(struct ${struct}, ${field})`, offset]);
  return { [`sizeof(struct ${struct})`]: size, ...Object.fromEntries(fields) };
}
