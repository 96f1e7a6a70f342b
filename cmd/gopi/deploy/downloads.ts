// What a release needs and this machine lacks comes through the user's npm, once, into a cache.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { GopiError } from 'gopi';
import type { Manifest } from './manifest.js';
import { npm } from './programs.js';

/** The architectures of a Pi, and of a PC standing in for one, as `process.arch` names them. */
export const ARCHITECTURES = ['arm64', 'arm', 'x64'] as const;

/** One of {@link ARCHITECTURES}. */
export type Arch = (typeof ARCHITECTURES)[number];

/** What every step of a build is given. */
export interface Build {
  readonly arch: Arch;
  readonly signal: AbortSignal;
  /** Tells the user of a step. */
  readonly say: (line: string) => void;
}

/** Returns the cache's folder for a key, which `fill` makes the first time. A failure leaves nothing behind. */
export async function cached(key: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'gopi');
  const folder = join(cache, createHash('sha256').update(key).digest('hex').slice(0, 16));
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const part = mkdtempSync(`${folder}.part-`);
  try {
    await fill(part);
    // Another deploy can have got there first.
    if (!existsSync(folder)) renameSync(part, folder);
    return folder;
  } finally {
    rmSync(part, { recursive: true, force: true });
  }
}

/** Installs a manifest's packages as npm would on the target, and returns the folder. `isComplete` judges it. */
export function download(
  what: string,
  manifest: Manifest,
  { arch, signal, say }: Build,
  isComplete: (folder: string) => boolean,
): Promise<string> {
  return cached(JSON.stringify([arch, manifest]), async (folder) => {
    say(`Fetching ${what} with npm`);
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
    const platform = ['--os=linux', `--cpu=${arch}`, '--libc=glibc', '--include=optional'];
    const installed = await npm(folder, ['install', '--ignore-scripts', '--no-bin-links', ...platform], signal);
    // npm passes over an optional package that it cannot get, and still succeeds.
    if (installed && isComplete(folder)) return;
    const fix = 'Check the network, that npm is 10.2 or later, and that the package is made for that architecture.';
    throw new GopiError('NotFound', `npm did not get ${what}. ${fix}`);
  });
}
