import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError } from '../../src/internal.js';
import { isFolder } from '../common/is-folder.js';

// A name that starts with "._" is macOS's note about a file, which comes along in archives.
const FONT_NAME = /^(?!\._).*\.(ttf|ttc|otf|otc)$/is;

/** How to walk folders. */
export interface Walk {
  readonly filter: (path: string, isFolder: boolean) => boolean;
  readonly onError: (error: Error, path: string) => void;
  /** The real paths of the folders walked so far, since links can form loops. */
  readonly seen: Set<string>;
}

/** Yields the font files in and below a folder, by name. */
export async function* fontFilesIn(folder: string, walk: Walk): AsyncGenerator<string> {
  let names: string[];
  try {
    const real = await realpath(folder);
    if (walk.seen.has(real)) return;
    walk.seen.add(real);
    names = await readdir(folder);
  } catch (cause) {
    walk.onError(fileError(folder, cause), folder);
    return;
  }
  for (const name of names.sort()) {
    const path = join(folder, name);
    // A broken link with a font's name is reported when it is opened.
    const nested = (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
    if (!(nested || FONT_NAME.test(name)) || !walk.filter(path, nested)) continue;
    if (nested) yield* fontFilesIn(path, walk);
    else yield path;
  }
}

/** Returns those of the user's and the system's font folders that exist. */
export function systemFolders(env: Readonly<Record<string, string | undefined>>): string[] {
  const under = (base: string | undefined, rest: string): string[] => (base ? [join(base, rest)] : []);
  const folders = [
    ...(env.XDG_DATA_HOME ? under(env.XDG_DATA_HOME, 'fonts') : under(env.HOME, '.local/share/fonts')),
    ...under(env.HOME, '.fonts'),
    ...under(env.HOME, 'Library/Fonts'),
    ...(env.XDG_DATA_DIRS ?? '').split(':').flatMap((base) => under(base, 'fonts')),
    ...['/usr/local/share/fonts', '/usr/share/fonts', '/Library/Fonts', '/System/Library/Fonts'],
    ...under(env.WINDIR, 'Fonts'),
  ];
  return [...new Set(folders)].filter(isFolder);
}
