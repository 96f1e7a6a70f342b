import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { GopiError, type AbortOptions, type Logger } from '../../src/index.js';
import {
  badValue,
  checkFunction,
  checkOptions,
  decodeText,
  didYouMean,
  fileError,
  readTextFile,
  show,
} from '../../src/internal.js';
import type { Point } from '../display/index.js';
import type { Bitmap, Graphics } from '../graphics/index.js';
import { parseSprites, type SpriteText } from './parse.js';
import { POINTER } from './pointer.js';

/** A bitmap with a name, and the pixel that it points with. */
export interface Sprite extends Bitmap {
  readonly name: string;
  readonly hotspot: Point;
}

/** Options of `openSpritesAtPath`. */
export interface OpenSpritesOptions extends AbortOptions {
  /** Picks the files to read and the folders to enter. The default takes `*.sprite`, and skips hidden names. */
  readonly filter?:
    ((path: string, entry: { readonly name: string; readonly isFolder: boolean }) => boolean) | undefined;
}

const MAX_BYTES = 4 * 2 ** 20;
// Short rows are padded, so a small file could ask for a great deal of memory.
const MAX_PIXELS = 2 ** 24;
const BLACK = [0, 0, 0, 255];
const WHITE = [255, 255, 255, 255];

const usualFilter: NonNullable<OpenSpritesOptions['filter']> = (_, { name, isFolder }) =>
  !name.startsWith('.') && (isFolder || /\.sprite$/i.test(name));

const widthOf = ({ rows }: SpriteText): number => Math.max(...rows.map((row) => row.length));

/** The open sprites, by name. Each call opens all of its sprites, or none. */
export class Sprites {
  readonly #graphics: Graphics;
  readonly #logger: Logger;
  // The built-in pointer has no place, and gives way to a sprite of the same name.
  readonly #open = new Map<string, { sprite: Sprite; place?: string }>();

  /** @internal */
  constructor(graphics: Graphics, logger: Logger) {
    this.#logger = logger;
    this.#graphics = graphics;
    for (const text of parseSprites(POINTER, 'The pointer')) this.#open.set(text.name, { sprite: this.#draw(text) });
  }

  /** Opens the sprites in a stream, or in text or bytes. */
  async openSprites(source: string | Uint8Array | AsyncIterable<string | Uint8Array>): Promise<Sprite[]> {
    const whole = typeof source === 'string' || source instanceof Uint8Array;
    if (!whole && !(Symbol.asyncIterator in Object(source)))
      throw badValue('The sprites', source, 'a stream, text or bytes');
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of whole ? [source] : source) {
      chunks.push(Buffer.from(chunk));
      size += chunks.at(-1)?.length ?? 0;
      if (size > MAX_BYTES)
        throw new GopiError(
          'BadParameter',
          `The sprites are larger than the limit of ${MAX_BYTES} bytes. Split them up.`,
        );
    }
    return this.#add(
      parseSprites(decodeText(Buffer.concat(chunks), 'The sprites', { allowLatin1: true }), 'The sprites'),
    );
  }

  /** Opens the sprites in a file, or in the files in and below a folder. */
  async openSpritesAtPath(path: string, options: OpenSpritesOptions = {}): Promise<Sprite[]> {
    checkOptions('openSpritesAtPath', options, ['filter', 'signal']);
    const { filter = usualFilter, signal } = options;
    checkFunction('filter', filter);
    if (typeof path !== 'string' || path === '') throw badValue('The path', path, 'that of a file or folder');
    const texts: SpriteText[][] = [];
    const seen = new Set<string>();
    const visit = async (here: string, isFolder: boolean): Promise<void> => {
      signal?.throwIfAborted();
      // A pipe has no real path. Links can lead to one place twice, or in a circle.
      const real = await realpath(here).catch(() => here);
      if (seen.has(real)) return;
      seen.add(real);
      if (!isFolder) texts.push(this.#readFile(here));
      const names = isFolder
        ? await readdir(here).catch((cause: unknown) => Promise.reject(fileError(here, cause)))
        : [];
      for (const name of names.sort()) {
        const entry = join(here, name);
        const kind = await stat(entry).catch(() => undefined);
        const inFolder = kind?.isDirectory() === true;
        if ((inFolder || kind?.isFile()) && filter(entry, { name, isFolder: inFolder })) await visit(entry, inFolder);
      }
    };
    await visit(path, (await stat(path).catch(() => undefined))?.isDirectory() === true);
    return this.#add(texts.flat());
  }

  /** Returns every open sprite. */
  list(): Sprite[] {
    return [...this.#open.values()].map(({ sprite }) => sprite);
  }

  /** Returns the sprite with a name. `pointer_nw` is always there. */
  sprite(name: string): Sprite {
    const found = this.#open.get(name);
    if (found) return found.sprite;
    const advice =
      (typeof name === 'string' && didYouMean(name, [...this.#open.keys()])) ||
      ' Open its file first, as with -sprites.path.';
    throw new GopiError('NotFound', `No sprite is named ${show(name)}.${advice}`);
  }

  /** Closes every sprite. */
  close(): void {
    for (const sprite of this.list()) sprite.close();
    this.#open.clear();
  }

  #readFile(path: string): SpriteText[] {
    const text = readTextFile(path, { maxBytes: MAX_BYTES, allowLatin1: true });
    if (text.trim() !== '') return parseSprites(text, path);
    this.#logger.warn('%s: the file is empty. Add a "Name:" line and rows of pixels, or copy the file again.', path);
    return [];
  }

  #add(texts: readonly SpriteText[]): Sprite[] {
    const places = new Map<string, string>();
    let pixels = 0;
    for (const text of texts) {
      const { name, place } = text;
      const taken = places.get(name) ?? this.#open.get(name)?.place;
      if (taken)
        throw new GopiError('BadParameter', `${place}: the name ${show(name)} is taken (${taken}). Rename one.`);
      pixels += widthOf(text) * text.rows.length;
      if (pixels > MAX_PIXELS)
        throw new GopiError(
          'BadParameter',
          `${place}: the sprites pass the limit of ${MAX_PIXELS} pixels. Open fewer at once.`,
        );
      places.set(name, place);
    }
    return texts.map((text) => {
      const sprite = this.#draw(text);
      this.#open.set(text.name, { sprite, place: text.place });
      return sprite;
    });
  }

  #draw(text: SpriteText): Sprite {
    const { name, format, rows, hotspot } = text;
    const size = { width: widthOf(text), height: rows.length };
    const data = new Uint8Array(4 * size.width * size.height);
    rows.forEach((row, y) => {
      for (const { 0: letter, index } of row.toLowerCase().matchAll(/[bw]/g))
        data.set(letter === 'b' ? BLACK : WHITE, 4 * (y * size.width + index));
    });
    const bitmap = this.#graphics.createBitmap(size, { format });
    bitmap.paintImage({ ...size, data });
    return Object.assign(bitmap, { name, hotspot: Object.freeze(hotspot) });
  }
}
