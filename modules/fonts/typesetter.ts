// Sets text in one face: shapes lines, places them, and draws their glyphs.
import { GopiError } from '../../src/index.js';
import { directedRuns } from './bidi.js';
import { Cache } from './cache.js';
import { extentOf, rasterizeOneBit } from './one-bit.js';
import type { ParsedFont, Summary } from './parsed-font.js';
import { blankRaster, rasterize, stamp, type Raster } from './raster.js';
import type { Setting } from './text-options.js';
import type { FontMetrics, TextMask, TextMeasurement } from './types.js';
import { wrapText } from './wrap.js';

/** A glyph in a line. Lengths are fractions of the em. */
interface Shaped {
  readonly id: number;
  readonly advance: number;
  readonly xOffset: number;
  readonly yOffset: number;
}

/** What all the faces of an app keep between calls, within one bound. */
export class Caches {
  readonly lines = new Cache<readonly Shaped[]>(2 ** 20, (glyphs) => 104 * glyphs.length);
  readonly glyphs = new Cache<Raster>(4 * 2 ** 20, ({ alpha }) => alpha.length);
  faceCount = 0;
}

const SUBPIXELS = 4;
// Letters piled on each other fit a small mask, yet each takes its own time and memory.
const MAX_GLYPH_PIXELS = 2 ** 26;
const ALIGNMENTS = { left: 0, center: 0.5, right: 1 };
const SVG_COMMANDS = { moveTo: 'M', lineTo: 'L', quadraticCurveTo: 'Q', bezierCurveTo: 'C', closePath: 'Z' };

/** Scales a face's measures. Lines are a whole number of pixels apart, so that all are equally sharp. */
export function metricsAt({ ascent, descent, lineGap }: Summary, size: number): FontMetrics {
  const lineHeight = Math.round(ascent * size) + Math.round(descent * size) + Math.round(lineGap * size);
  return { ascent: ascent * size, descent: descent * size, lineHeight: Math.max(1, lineHeight) };
}

/** Measures and draws text that has been checked. */
export class Typesetter {
  readonly #font: ParsedFont;
  readonly #summary: Summary;
  readonly #caches: Caches;
  readonly #key: number;
  #letterHeights: readonly number[] | undefined;

  constructor(font: ParsedFont, summary: Summary, caches: Caches) {
    this.#font = font;
    this.#summary = summary;
    this.#caches = caches;
    this.#key = caches.faceCount++;
  }

  covers(text: string): boolean {
    const visible = text.match(/[^\p{Cc}\p{Default_Ignorable_Code_Point}\u2028\u2029]/gu) ?? [];
    return visible.every((character) => this.#font.has(character.codePointAt(0) ?? 0));
  }

  measure(text: string, setting: Setting): TextMeasurement {
    const widthOf = (line: string): number => this.#place(line, setting);
    const ellipsis = (): string => (this.covers('…') ? '…' : '...');
    const texts = wrapText(text, setting, widthOf, ellipsis);
    const widths = texts.map(widthOf);
    const widest = widths.reduce((a, b) => Math.max(a, b));
    const room = setting.width === Infinity ? widest : setting.width;

    const { ascent, descent, lineHeight } = metricsAt(this.#summary, setting.size);
    const pitch =
      setting.lineHeight === undefined ? lineHeight : Math.max(1, Math.round(setting.lineHeight * setting.size));
    const baseline = Math.round(ascent) + Math.floor((pitch - Math.round(ascent) - Math.round(descent)) / 2);
    const lines = texts.map((line, index) => {
      const width = widths[index] ?? 0;
      const x = Math.max(0, room - width) * ALIGNMENTS[setting.align];
      return { text: line, x: setting.antialias ? x : Math.floor(x), baseline: baseline + index * pitch, width };
    });
    return { width: widest, height: pitch * lines.length, baseline, lines };
  }

  render(text: string, setting: Setting): TextMask {
    const { lines, height, baseline } = this.measure(text, setting);
    let [left, top, right, bottom] = [0, 0, 1, height];
    for (const { x, width } of lines) right = Math.max(right, Math.ceil(x + width));
    // Made first, so that text past the limit is refused before any glyph is drawn.
    let mask = blankRaster(left, top, right, bottom);

    const stamps: { glyph: Raster; x: number; y: number }[] = [];
    let glyphPixels = 0;
    for (const line of lines) {
      this.#place(line.text, setting, (id, offset, rise) => {
        const steps = setting.antialias
          ? Math.round((line.x + offset) * SUBPIXELS)
          : Math.round(line.x + offset) * SUBPIXELS;
        const x = Math.floor(steps / SUBPIXELS);
        const y = Math.round(line.baseline - rise);
        const glyph = this.#glyph(id, setting, steps - x * SUBPIXELS);
        if (glyph.width === 0) return;
        glyphPixels += glyph.alpha.length;
        if (glyphPixels > MAX_GLYPH_PIXELS) {
          const problem = `The letters overlap, and cover more than the limit of ${MAX_GLYPH_PIXELS} pixels between them.`;
          throw new GopiError('BadParameter', `${problem} Use more letterSpacing or lineHeight, or a smaller size.`);
        }
        stamps.push({ glyph, x, y });
        left = Math.min(left, x + glyph.left);
        top = Math.min(top, y + glyph.top);
        right = Math.max(right, x + glyph.left + glyph.width);
        bottom = Math.max(bottom, y + glyph.top + glyph.height);
      });
    }
    if (right - left > mask.width || bottom - top > mask.height) mask = blankRaster(left, top, right, bottom);
    for (const { glyph, x, y } of stamps) stamp(mask, glyph, x, y);
    const [originX, originY] = [Math.abs(left), Math.abs(top)];
    return {
      width: mask.width,
      height: mask.height,
      alpha: mask.alpha,
      originX,
      originY,
      baseline: originY + baseline,
    };
  }

  outline(text: string, setting: Setting): string {
    const scale = setting.size / this.#summary.unitsPerEm;
    const parts: string[] = [];
    for (const { text: line, x, baseline } of this.measure(text, setting).lines) {
      this.#place(line, setting, (id, offset, rise) => {
        const toPixels = (value: number, index: number): number =>
          Math.round(1000 * (index % 2 ? baseline - rise - value * scale : x + offset + value * scale)) / 1000;
        const commands = this.#font.outline(id);
        parts.push(commands.map(({ command, args }) => SVG_COMMANDS[command] + args.map(toPixels).join(' ')).join(''));
      });
    }
    return parts.join('');
  }

  /** Visits each glyph of a line with its place in pixels, and returns the line's width. */
  #place(line: string, setting: Setting, visit?: (id: number, x: number, rise: number) => void): number {
    const { size, letterSpacing, antialias } = setting;
    let pen = 0;
    let spacing = 0;
    for (const { id, advance, xOffset, yOffset } of this.#shape(line, setting)) {
      // An accent has no advance, and stays with its letter.
      if (advance !== 0) {
        pen += spacing;
        spacing = letterSpacing;
      }
      visit?.(id, pen + xOffset * size, yOffset * size);
      pen += antialias ? advance * size : Math.round(advance * size);
    }
    return Math.max(0, pen);
  }

  #shape(line: string, setting: Setting): readonly Shaped[] {
    // A ligature would keep its letters together while the others move apart.
    const features = setting.letterSpacing === 0 ? setting.features : { liga: false, clig: false, ...setting.features };
    const em = this.#summary.unitsPerEm;
    return this.#caches.lines.get(`${this.#key}${JSON.stringify(features)}${line}`, () =>
      directedRuns(line).flatMap(({ text, direction }) => {
        const { glyphs, positions } = this.#font.shape(text, features, direction);
        return positions.map(({ xAdvance, xOffset, yOffset }, index) => ({
          id: glyphs[index]?.id ?? 0,
          advance: xAdvance / em,
          xOffset: xOffset / em,
          yOffset: yOffset / em,
        }));
      }),
    );
  }

  #glyph(id: number, { size, antialias }: Setting, step: number): Raster {
    return this.#caches.glyphs.get(`${this.#key} ${id} ${size} ${antialias ? step : 'bit'}`, () => {
      const commands = this.#font.outline(id);
      const scale = size / this.#summary.unitsPerEm;
      return antialias
        ? rasterize(commands, scale, step / SUBPIXELS)
        : rasterizeOneBit(commands, scale, size, this.#guides());
    });
  }

  #guides(): readonly number[] {
    // Many fonts leave these heights out of their tables, so the letters themselves are measured.
    this.#letterHeights ??= (this.covers('xH') ? this.#font.shape('xH', {}, 'ltr').glyphs : []).map(({ id }) =>
      extentOf(this.#font.outline(id), 1),
    );
    return this.#letterHeights;
  }
}
