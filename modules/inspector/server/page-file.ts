import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { GopiError } from '../../../src/index.js';
import { toError } from '../../../src/internal.js';

/** The page, and a policy under which a browser runs its script and style and nothing else. */
export interface PageFile {
  readonly html: string;
  readonly policy: string;
}

/** Reads the page from the package. */
export function readPage(): PageFile {
  let html: string;
  try {
    const folder = dirname(createRequire(import.meta.url).resolve('gopi/package.json'));
    html = readFileSync(join(folder, 'dist/inspector.html'), 'utf8');
  } catch (cause) {
    const fix = 'Keep gopi out of your bundle, as "gopi deploy" does, or install it again.';
    throw new GopiError('NotFound', `The inspector's page is missing: ${toError(cause).message}. ${fix}`, { cause });
  }
  const hashOf = (tag: string): string => {
    const content = html.slice(html.indexOf(`<${tag}>`) + tag.length + 2, html.lastIndexOf(`</${tag}>`));
    return `'sha256-${createHash('sha256').update(content).digest('base64')}'`;
  };
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf('script')}`,
    `style-src ${hashOf('style')}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ];
  return { html, policy: policy.join('; ') };
}
