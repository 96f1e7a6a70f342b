import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { GopiError, type AbortOptions, type Logger } from '../../src/index.js';
import {
  badValue,
  checkChoice,
  checkFunction,
  checkInteger,
  checkOptions,
  didYouMean,
  fileError,
  listChoices,
  show,
  toError,
} from '../../src/internal.js';
import { isFolder } from '../common/is-folder.js';
import { FontFace } from './face.js';
import { fontFilesIn, systemFolders } from './folders.js';
import { readFontFile, type FontFile } from './font-file.js';
import { ParsedFont, type CreateFont } from './parsed-font.js';
import { Caches, Typesetter } from './typesetter.js';
import type { FontFlags } from './types.js';

/** How to open the faces in folders. */
export interface OpenFacesOptions extends AbortOptions {
  /** Asked about each font file and folder that is found. Return false to leave it out. */
  readonly filter?: ((path: string, isFolder: boolean) => boolean) | undefined;
  /** Told of each file, face or folder that is skipped as unreadable. The default logs a warning. */
  readonly onError?: ((error: Error, path: string) => void) | undefined;
}

const FLAGS = ['any', 'regular', 'bold', 'italic', 'bold-italic'] as const;

function checkPath(path: unknown): string {
  if (typeof path === 'string' && path !== '') return path;
  throw badValue('The path of a font', path, 'the path of a file or folder');
}

function realPath(path: string): string {
  checkPath(path);
  try {
    return realpathSync(path);
  } catch (cause) {
    throw fileError(path, cause);
  }
}

const listOf = (value: string | readonly string[]): readonly string[] => [value].flat();

/** The font manager: it opens faces, and finds them by family and style. */
export class Fonts {
  readonly #createFont: CreateFont;
  readonly #logger: Logger;
  readonly #env: Readonly<Record<string, string | undefined>>;
  readonly #caches = new Caches();
  /** By index and path. `oddness` is how far a face is from its family's normal width and weight. */
  readonly #open = new Map<string, { readonly face: FontFace; readonly oddness: number }>();
  #closed = false;

  /** @internal */
  constructor(createFont: CreateFont, logger: Logger, env: Readonly<Record<string, string | undefined>>) {
    this.#createFont = createFont;
    this.#logger = logger;
    this.#env = env;
  }

  /** Those of the user's and the system's font folders that exist. */
  get systemFolders(): string[] {
    return systemFolders(this.#env);
  }

  /** Opens one face of a TrueType or OpenType file or collection. A face that is open already is returned as it is. */
  openFace(path: string, index = 0): FontFace {
    this.#checkOpen();
    checkInteger('The index of a face', index, 0, Number.MAX_SAFE_INTEGER);
    const real = realPath(path);
    const known = this.#open.get(`${index} ${real}`);
    if (known) return known.face;
    const file = readFontFile(real, 'whole');
    const count = file.directories.length;
    if (index < count) return this.#add(file, index, new ParsedFont(this.#createFont, file, index));
    const fix = count === 1 ? 'It has one, at index 0.' : `Use an index from 0 to ${count - 1}.`;
    throw new GopiError('NotFound', `${path}: has no face ${index}. ${fix}`);
  }

  /**
   * Opens every face in files, and in and below folders, and returns them. A broken font in a folder is skipped.
   * Only names and measures are read, until a face is first used.
   */
  async openFacesAtPath(paths: string | readonly string[], options: OpenFacesOptions = {}): Promise<FontFace[]> {
    checkOptions('openFacesAtPath', options, ['filter', 'onError', 'signal']);
    const {
      filter = () => true,
      signal,
      onError = (error: Error) => this.#logger.warn('Skipped %s', error.message),
    } = options;
    checkFunction('filter', filter);
    checkFunction('onError', onError);
    const faces = new Set<FontFace>();
    const openFile = (path: string, fail: (error: Error, path: string) => void): void => {
      const attempt = <T>(step: () => T): T | undefined => {
        try {
          return step();
        } catch (error) {
          fail(toError(error), path);
          return undefined;
        }
      };
      signal?.throwIfAborted();
      this.#checkOpen();
      const file = attempt(() => readFontFile(realPath(path), 'summary'));
      file?.directories.forEach((_, index) => {
        attempt(() => faces.add(this.#open.get(`${index} ${file.path}`)?.face ?? this.#add(file, index)));
      });
    };
    const walk = { filter, onError, seen: new Set<string>() };
    for (const path of listOf(paths).map(checkPath)) {
      if (isFolder(path)) {
        for await (const found of fontFilesIn(path, walk)) openFile(found, onError);
      } else {
        openFile(path, (error) => {
          throw error;
        });
      }
    }
    return [...faces];
  }

  /** Returns the open face from a file, if there is one. */
  faceForPath(path: string, index = 0): FontFace | undefined {
    let real = resolve(checkPath(path));
    try {
      real = realpathSync(real);
    } catch {
      // The face stays open after its file is deleted.
    }
    return this.#open.get(`${index} ${real}`)?.face;
  }

  /** Returns the families of the open faces, in order. */
  families(): string[] {
    return [...new Set(this.faces().map(({ family }) => family))];
  }

  /** Returns the open faces of a family, in any case, or of all. In each family the plainest come first. */
  faces(family = '', flags: FontFlags | 'any' = 'any'): FontFace[] {
    if (typeof family !== 'string') throw badValue('The family', family, 'a name, or "" for all');
    checkChoice('The flags of a face', flags, FLAGS);
    const order = (a: string, b: string): number => Number(a > b) - Number(a < b);
    return [...this.#open.values()]
      .filter(({ face }) => family === '' || face.family.toLowerCase() === family.toLowerCase())
      .filter(({ face }) => flags === 'any' || face.flags === flags)
      .sort(
        (a, b) =>
          order(a.face.family.toLowerCase(), b.face.family.toLowerCase()) ||
          a.oddness - b.oddness ||
          FLAGS.indexOf(a.face.flags) - FLAGS.indexOf(b.face.flags),
      )
      .map(({ face }) => face);
  }

  /** Returns the plainest open face with these flags, from the first of the families that has one. */
  findFace(families: string | readonly string[], flags: FontFlags | 'any' = 'regular'): FontFace {
    const names = listOf(families);
    const [face] = names.flatMap((family) => this.faces(family, flags));
    if (face) return face;
    const others = [...new Set(names.flatMap((family) => this.faces(family)).map((other) => other.flags))];
    const advice =
      others.length > 0
        ? ` Use ${listChoices(others)}.`
        : didYouMean(names[0] ?? '', this.families()) || ' Open its file or folder first, as with -fonts.path.';
    const wanted = `${flags === 'any' ? '' : `${flags} `}face of ${listChoices(names.map(show))}`;
    throw new GopiError('NotFound', `No ${wanted} is open.${advice}`);
  }

  /** Closes every face. The app does this. */
  close(): void {
    this.#closed = true;
    for (const { face } of this.#open.values()) face.close();
    this.#caches.lines.clear();
    this.#caches.glyphs.clear();
  }

  #checkOpen(): void {
    if (this.#closed)
      throw new GopiError('OutOfOrder', 'The fonts module is closed. Open faces while the app is open.');
  }

  #add(file: FontFile, index: number, whole?: ParsedFont): FontFace {
    const summary = (whole ?? new ParsedFont(this.#createFont, file, index)).summarize();
    const prepared = whole?.prepare();
    // The face's callbacks must not mention `file`, or they would keep its bytes.
    const { path, version } = file;
    const key = `${index} ${path}`;
    const face = new FontFace({
      path,
      index,
      numFaces: file.directories.length,
      summary,
      load: () => new Typesetter(prepared ?? this.#load(path, version, index), summary, this.#caches),
      onClose: () => this.#open.delete(key),
    });
    const usualWeight = summary.flags.startsWith('bold') ? 700 : 400;
    this.#open.set(key, {
      face,
      oddness: 1000 * Math.abs(summary.widthClass - 5) + Math.abs(summary.weight - usualWeight),
    });
    return face;
  }

  #load(path: string, version: string, index: number): ParsedFont {
    const file = readFontFile(path, 'whole');
    if (file.version === version) return new ParsedFont(this.#createFont, file, index).prepare();
    throw new GopiError('OutOfOrder', `${path}: has changed since it was opened. Close the face and open it again.`);
  }
}
