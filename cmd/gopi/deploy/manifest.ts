// Reads package.json files, and finds packages as Node does.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { GopiError } from 'gopi';

type Versions = Readonly<Record<string, string>>;

/** The fields of a package.json that deployment reads. */
export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly main?: string;
  readonly exports?: object;
  readonly files?: readonly string[];
  readonly dependencies?: Versions;
  readonly devDependencies?: Versions;
  readonly optionalDependencies?: Versions;
  readonly peerDependencies?: Versions;
  readonly peerDependenciesMeta?: Readonly<Record<string, { readonly optional?: boolean }>>;
  readonly os?: string | readonly string[];
  readonly cpu?: string | readonly string[];
  readonly libc?: string | readonly string[];
  readonly gopi?: unknown;
}

/** A package on this machine. */
export interface Package {
  /** With links followed. */
  readonly folder: string;
  readonly manifest: Manifest;
}

/** Reads the package in a folder. Like npm, it takes UTF-8 with or without a byte-order mark. */
export function readPackage(folder: string): Package {
  const path = join(folder, 'package.json');
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell's ">" writes UTF-16, with a mark. Without one, the first character has a zero byte.
    if (/^(fffe|feff|00|..00)/.test(bytes.toString('hex', 0, 2)))
      throw new Error('It is in UTF-16 or UTF-32, which Node, npm and esbuild cannot read');
    const manifest: unknown = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
    if (typeof manifest !== 'object' || !manifest || Array.isArray(manifest)) throw new Error('It holds no object');
    return { folder: realpathSync(folder), manifest };
  } catch (cause) {
    throw new GopiError('BadParameter', `${path}: ${(cause as Error).message}. Save it as JSON in UTF-8.`, { cause });
  }
}

/** A folder and all those above it. */
export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}

/** Finds the package that code in `from` gets by that name. */
export function findPackage(name: string, from: string): Package | undefined {
  const folder = ancestors(from)
    .map((each) => join(each, 'node_modules', name))
    .find((each) => existsSync(join(each, 'package.json')));
  return folder === undefined ? undefined : readPackage(folder);
}

/** The gopi that is running. */
export function ownPackage(): Package {
  return readPackage(dirname(createRequire(import.meta.url).resolve('gopi/package.json')));
}
