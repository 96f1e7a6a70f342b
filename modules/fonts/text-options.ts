import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkInteger, checkNumber, checkOptions } from '../../src/internal.js';
import type { TextOptions } from './types.js';

const MAX_TEXT_LENGTH = 100_000;
const OPTIONS = ['size', 'width', 'align', 'lineHeight', 'maxLines', 'letterSpacing', 'features', 'antialias'];
const NO_FEATURES = {};

/** {@link TextOptions}, checked and with the defaults filled in. */
export interface Setting {
  readonly size: number;
  readonly width: number;
  readonly align: 'left' | 'center' | 'right';
  readonly lineHeight: number | undefined;
  readonly maxLines: number;
  readonly letterSpacing: number;
  readonly features: Readonly<Record<string, boolean>>;
  readonly antialias: boolean;
}

function checkFeatures(features: unknown): Readonly<Record<string, boolean>> {
  const isFeature = ([tag, on]: [string, unknown]): boolean => /^[a-z\d]{4}$/i.test(tag) && typeof on === 'boolean';
  if (typeof features === 'object' && features !== null && Object.entries(features).every(isFeature)) {
    return features as Record<string, boolean>;
  }
  throw badValue('features', features, 'four-letter OpenType tags with true or false, such as { tnum: true }');
}

/** Returns `size` if it is a font size. */
export function checkSize(size: unknown): number {
  return checkNumber('The font size', size, 1, 2048);
}

/** Throws unless `text` is a string within the limit. */
export function checkText(text: unknown): void {
  if (typeof text !== 'string') throw badValue('The text', text, 'a string');
  if (text.length <= MAX_TEXT_LENGTH) return;
  const problem = `The text has ${text.length} characters, and the limit is ${MAX_TEXT_LENGTH}.`;
  throw new GopiError('BadParameter', `${problem} Set it in parts.`);
}

/** Checks the options of the method `what`. */
export function toSetting(what: string, options: TextOptions): Setting {
  checkOptions(what, options, OPTIONS);
  const { size, width = Infinity, align = 'left', lineHeight, maxLines, letterSpacing = 0 } = options;
  return {
    size: checkSize(size),
    width: checkNumber('width', width, 0, Infinity),
    align: checkChoice('align', align, ['left', 'center', 'right']),
    lineHeight:
      lineHeight === undefined ? undefined : checkNumber('lineHeight, a multiple of the size,', lineHeight, 0.1, 8),
    maxLines: maxLines === undefined ? Infinity : checkInteger('maxLines', maxLines, 1, MAX_TEXT_LENGTH),
    letterSpacing: checkNumber('letterSpacing', letterSpacing, -size, 2048),
    features: options.features === undefined ? NO_FEATURES : checkFeatures(options.features),
    antialias: checkChoice('antialias', options.antialias ?? true, [true, false]),
  };
}
