// The files of a release, held by path until they are packed.
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { GopiError } from 'gopi';

/** A file on this machine, or text that was made. */
export type Content = ({ readonly source: string } | { readonly text: string }) & { readonly executable?: boolean };

/** Contents by relative path, with forward slashes. */
export type Files = Map<string, Content>;

/** Tells a name that usually holds secrets. Every user of the Pi can read a release. */
export function isPrivate(name: string): boolean {
  return /^\.(git|ssh|npmrc|netrc|gopi\.json|envrc|env(\..*)?)$/.test(name);
}

/** Reads a content. */
export function bytesOf(content: Content): Buffer {
  return 'text' in content ? Buffer.from(content.text) : readFileSync(content.source);
}

/** Lists a file, or a folder's files, as `path`. Links are followed, and `skip` gets each entry's name. */
export function listFiles(source: string, path: string, skip: (name: string) => boolean = () => false): Files {
  const files: Files = new Map();
  function visit(from: string, to: string, above: readonly string[]): void {
    const stats = statSync(from, { throwIfNoEntry: false });
    if (stats?.isFile()) files.set(to, { source: from, executable: (stats.mode & 0o100) !== 0 });
    if (!stats?.isDirectory()) return;
    const real = realpathSync(from);
    if (above.includes(real))
      throw new GopiError('BadParameter', `${from} links to a folder above it. Remove the link.`);
    for (const name of readdirSync(from).sort()) {
      if (!skip(name)) visit(join(from, name), to ? `${to}/${name}` : name, [...above, real]);
    }
  }
  visit(source, path, []);
  return files;
}

/** The same files, inside a folder. */
export function within(folder: string, files: Iterable<readonly [string, Content]>): [string, Content][] {
  return Array.from(files, ([path, content]) => [`${folder}/${path}`, content]);
}

/** Such as `12 kB` or `1.3 MB`. */
export function formatSize(bytes: number): string {
  return bytes < 999_000 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}
