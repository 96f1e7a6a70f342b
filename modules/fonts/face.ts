import { basename, extname } from 'node:path';
import { GopiError } from '../../src/index.js';
import type { Summary } from './parsed-font.js';
import { checkSize, checkText, toSetting } from './text-options.js';
import { metricsAt, type Typesetter } from './typesetter.js';
import type { FontFlags, FontMetrics, TextMask, TextMeasurement, TextOptions } from './types.js';

/** @internal What a face needs from the manager that opened it. */
export interface FaceSource {
  readonly path: string;
  readonly index: number;
  readonly numFaces: number;
  readonly summary: Summary;
  /** Reads the glyphs, when they are first needed. */
  readonly load: () => Typesetter;
  readonly onClose: () => void;
}

/** One style of one family, at any size. */
export class FontFace implements Disposable {
  /** The file's name, without its folder. */
  readonly name: string;
  /** The file's absolute path, with links resolved. */
  readonly path: string;
  /** Its place in the file, from 0. */
  readonly index: number;
  /** How many faces the file holds. */
  readonly numFaces: number;
  readonly numGlyphs: number;
  readonly family: string;
  /** The designer's name for the style, such as `Condensed Oblique`. */
  readonly style: string;
  readonly flags: FontFlags;
  /** As in CSS: 400 is normal and 700 is bold. */
  readonly weight: number;
  readonly #summary: Summary;
  #source: FaceSource | undefined;
  #typesetter: Typesetter | undefined;

  /** @internal */
  constructor(source: FaceSource) {
    const { path, summary } = source;
    this.name = basename(path);
    this.path = path;
    this.index = source.index;
    this.numFaces = source.numFaces;
    this.numGlyphs = summary.numGlyphs;
    this.family = summary.family ?? basename(path, extname(path));
    this.style = summary.style;
    this.flags = summary.flags;
    this.weight = summary.weight;
    this.#summary = summary;
    this.#source = source;
  }

  /** Returns its vertical measures at a size in pixels. */
  metrics(size: number): FontMetrics {
    return metricsAt(this.#summary, checkSize(size));
  }

  /** Tells whether it has a glyph for every character. A missing one is drawn as the font's placeholder. */
  covers(text: string): boolean {
    return this.#typesetterFor(text).covers(text);
  }

  /** Returns the room that text takes, and where each line goes. */
  measure(text: string, options: TextOptions): TextMeasurement {
    return this.#typesetterFor(text).measure(text, toSetting('measure', options));
  }

  /** Breaks text into the lines that would be drawn. */
  wrap(text: string, options: TextOptions): string[] {
    const { lines } = this.#typesetterFor(text).measure(text, toSetting('wrap', options));
    return lines.map((line) => line.text);
  }

  /** Draws text into a new mask. */
  render(text: string, options: TextOptions): TextMask {
    return this.#typesetterFor(text).render(text, toSetting('render', options));
  }

  /** Returns SVG path data in pixels from the top left of the text's box. Fill it by the non-zero rule. */
  outline(text: string, options: TextOptions): string {
    return this.#typesetterFor(text).outline(text, toSetting('outline', options));
  }

  /** Takes it from the manager, and frees its memory. */
  close(): void {
    this.#source?.onClose();
    this.#source = this.#typesetter = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #typesetterFor(text: string): Typesetter {
    checkText(text);
    if (this.#source) return (this.#typesetter ??= this.#source.load());
    throw new GopiError('OutOfOrder', `The face ${this.family} ${this.style} is closed. Open ${this.path} again.`);
  }
}
