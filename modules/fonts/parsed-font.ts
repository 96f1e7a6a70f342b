// The one place that talks to fontkit. Whatever goes wrong in it becomes an error that names the file.
import type { create, Font, GlyphRun, PathCommand } from 'fontkit';
import { GopiError, isGopiError } from '../../src/index.js';
import { show } from '../../src/internal.js';
import { damaged, SUMMARY_TABLES, type FontFile } from './font-file.js';
import type { FontFlags } from './types.js';

/** fontkit's `create`. */
export type CreateFont = typeof create;

/** What is known of a face without its glyphs. Lengths are fractions of the em. */
export interface Summary {
  readonly family: string | undefined;
  readonly style: string;
  readonly flags: FontFlags;
  readonly weight: number;
  /** From 1, the narrowest, to 9. Normal is 5. */
  readonly widthClass: number;
  readonly numGlyphs: number;
  readonly unitsPerEm: number;
  readonly ascent: number;
  readonly descent: number;
  readonly lineGap: number;
}

/** What fontkit's fonts have, and its types leave out. */
interface Internals {
  readonly stream: Record<string, (...args: unknown[]) => unknown>;
  readonly head: { readonly macStyle: { readonly bold: boolean; readonly italic: boolean } };
  readonly 'OS/2'?: Font['OS/2'];
  _getBaseGlyph(id: number): { _getPath(): { commands: PathCommand[] } };
}

const METERED_READS = ['readUInt8', 'readUInt16BE', 'readInt16BE', 'readUInt32BE'];
const BASE_READS = 100_000;
const OUTLINE_TABLES = ['glyf', 'CFF ', 'CFF2'];
const SHAPING_TABLES = ['GSUB', 'GPOS', 'GDEF', 'kern', 'morx', 'HVAR', 'post', 'cmap'];
// Real glyphs stay within a few ems of their origin.
const MAX_EMS = 64;

/** One face, as fontkit understands it. */
export class ParsedFont {
  readonly #path: string;
  readonly #tables: ReadonlyMap<string, number>;
  readonly #font: Omit<Font, 'OS/2'> & Internals;
  #readsLeft = 0;

  constructor(createFont: CreateFont, { path, bytes, directories }: FontFile, index: number) {
    this.#path = path;
    this.#tables = directories[index] ?? new Map();
    this.#font = this.#guard('its header', 0, () => {
      const parsed = createFont(bytes);
      if (!('fonts' in parsed)) return parsed as Font & Internals;
      // `fonts` parses every face that the header lists, so opening them all would take the square of their number.
      const header = Reflect.get(parsed, 'header') as { offsets: number[] };
      header.offsets = header.offsets.slice(index, index + 1);
      return parsed.fonts[0] as Font & Internals;
    });
    // A wrong count or a glyph made of itself can keep fontkit busy for hours, so each job gets a ration of reads.
    const { stream } = this.#font;
    for (const name of METERED_READS) {
      const read = stream[name]?.bind(stream);
      stream[name] = () => {
        if (--this.#readsLeft < 0) throw new RangeError('Too many reads');
        return read?.();
      };
    }
  }

  summarize(): Summary {
    if (!OUTLINE_TABLES.some((tag) => this.#tables.has(tag))) {
      const problem = 'has no outlines, as in a bitmap or colour emoji font. Use a scalable font.';
      throw new GopiError('NotImplemented', `${this.#path}: ${problem}`);
    }
    this.#decode('head', 'hhea', 'maxp');
    for (const tag of this.#glyphTables()) this.#require(tag);
    return this.#guard('its description', this.#lengthOf(SUMMARY_TABLES), () => {
      const font = this.#font;
      const { unitsPerEm, numGlyphs, head, 'OS/2': os2 } = font;
      if (unitsPerEm < 16 || unitsPerEm > 16384) throw damaged(this.#path, `its em has ${unitsPerEm} units`);
      const bold = head.macStyle.bold || os2?.fsSelection.bold;
      const italic = head.macStyle.italic || os2?.fsSelection.italic || os2?.fsSelection.oblique;
      // Some fonts leave the usual table's heights at zero, and give them only for Windows.
      const usual = font.ascent > 0 || !os2;
      return {
        family: this.#name('preferredFamily', 'fontFamily'),
        style: this.#name('preferredSubfamily', 'fontSubfamily') ?? 'Regular',
        flags: bold ? (italic ? 'bold-italic' : 'bold') : italic ? 'italic' : 'regular',
        weight: os2?.usWeightClass ?? (bold ? 700 : 400),
        widthClass: os2?.usWidthClass ?? 5,
        numGlyphs,
        unitsPerEm,
        ascent: (usual ? font.ascent : os2.winAscent) / unitsPerEm,
        descent: Math.abs(usual ? font.descent : os2.winDescent) / unitsPerEm,
        lineGap: Math.max(0, font.lineGap) / unitsPerEm,
      };
    });
  }

  /** Decodes what drawing needs. It takes a whole file, not a summary. */
  prepare(): this {
    this.#decode(...this.#glyphTables());
    this.has(0x20);
    return this;
  }

  has(codePoint: number): boolean {
    return this.#guard('its character map', this.#lengthOf(['cmap']), () => this.#font.hasGlyphForCodePoint(codePoint));
  }

  shape(text: string, features: Readonly<Record<string, boolean>>, direction: 'ltr' | 'rtl'): GlyphRun {
    const reads = 8 * this.#lengthOf(SHAPING_TABLES) + 1000 * text.length;
    // fontkit writes to the features that it is given.
    const shape = (): GlyphRun => this.#font.layout(text, { ...features }, null, null, direction);
    return this.#guard(`the glyphs of ${show(text)}`, reads, shape);
  }

  /** A glyph's outline, in font units with y upwards. */
  outline(id: number): readonly PathCommand[] {
    return this.#guard(`glyph ${id}`, 0, () => {
      // The public `path` would keep every outline for good, which for Chinese or Japanese is hundreds of megabytes.
      const { commands } = this.#font._getBaseGlyph(id)._getPath();
      const limit = MAX_EMS * this.#font.unitsPerEm;
      if (commands.every(({ args }) => args.every((value) => Math.abs(value) <= limit))) return commands;
      throw damaged(this.#path, `glyph ${id} has points far outside its box`);
    });
  }

  #glyphTables(): string[] {
    return ['cmap', 'hmtx', this.#tables.has('glyf') ? 'loca' : this.#tables.has('CFF2') ? 'CFF2' : 'CFF '];
  }

  #require(tag: string): void {
    if (!this.#tables.has(tag)) throw damaged(this.#path, `it has no ${show(tag)} table`);
  }

  #decode(...tags: string[]): void {
    for (const tag of tags) {
      this.#require(tag);
      this.#guard(`its ${show(tag)} table`, 2 * this.#lengthOf([tag]), () => {
        if (!Reflect.get(this.#font, tag)) throw new Error('fontkit could not decode the table');
      });
    }
  }

  #name(...keys: string[]): string | undefined {
    // A name in an encoding that Node lacks comes as bytes.
    const names = keys.map((key): unknown => this.#font.getName(key, 'en'));
    return names.map((name) => (typeof name === 'string' ? name.trim() : '')).find(Boolean);
  }

  #lengthOf(tags: readonly string[]): number {
    return tags.reduce((sum, tag) => sum + (this.#tables.get(tag) ?? 0), 0);
  }

  #guard<T>(what: string, extraReads: number, job: () => T): T {
    this.#readsLeft = BASE_READS + extraReads;
    try {
      return job();
    } catch (cause) {
      throw isGopiError(cause) ? cause : damaged(this.#path, `${what} cannot be read`, cause);
    }
  }
}
