import { badValue, checkChoice, checkNumber as checkRange, checkOptions } from '../../src/internal.js';
import { parseColor, type Color, type Rgba } from '../graphics/index.js';
import { MAX_COORDINATE } from './segments.js';

/** How to fill or stroke a path. A plain colour will do where the rest can stay as it is. */
export interface Paint {
  readonly color: Color;
  /** The default is `'evenodd'`. Outlines of text need `'nonzero'`. */
  readonly fillRule?: 'evenodd' | 'nonzero' | undefined;
  /** The default is 1. */
  readonly strokeWidth?: number | undefined;
  /** The default is `'butt'`. */
  readonly cap?: 'butt' | 'round' | 'square' | undefined;
  /** The default is `'miter'`. */
  readonly join?: 'miter' | 'round' | 'bevel' | undefined;
  /** A miter longer than this many stroke widths becomes a bevel. The default is 4. */
  readonly miterLimit?: number | undefined;
  /** The lengths of dashes and gaps in turn. The default is none, for a solid line. */
  readonly dash?: readonly number[] | undefined;
  /** How far into the dashes the line starts. */
  readonly dashOffset?: number | undefined;
}

/** @internal */
export type FullPaint = { readonly [Key in Exclude<keyof Paint, 'color'>]-?: NonNullable<Paint[Key]> } & {
  readonly color: Rgba;
};

const MAX_DASHES = 256;
// Finer dashes cannot be seen, and take the libraries a very long time.
const MIN_DASH_PERIOD = 0.1;

/** @internal */
export function checkNumber(what: string, value: unknown, min = -MAX_COORDINATE): number {
  return checkRange(what, value, min, MAX_COORDINATE);
}

function checkDash(dash: unknown): number[] {
  const lengths = Array.isArray(dash) ? dash.map((length) => checkNumber('A dash', length, 0)) : undefined;
  const period = lengths?.reduce((sum, length) => sum + length, 0) ?? 0;
  if (lengths && lengths.length <= MAX_DASHES && (lengths.length === 0 || period >= MIN_DASH_PERIOD)) return lengths;
  throw badValue('dash', dash, `an array of up to ${MAX_DASHES} lengths that add up to at least ${MIN_DASH_PERIOD}`);
}

/** @internal Checks a paint and fills in its defaults. */
export function checkPaint(given: Paint | Color): FullPaint {
  const paint = (typeof given === 'object' && !('r' in Object(given)) ? given : { color: given }) as Paint;
  checkOptions('a paint', paint, [
    'color',
    'fillRule',
    'strokeWidth',
    'cap',
    'join',
    'miterLimit',
    'dash',
    'dashOffset',
  ]);
  return {
    color: parseColor(paint.color),
    fillRule: checkChoice('fillRule', paint.fillRule ?? 'evenodd', ['evenodd', 'nonzero']),
    strokeWidth: checkNumber('strokeWidth', paint.strokeWidth ?? 1, 0),
    cap: checkChoice('cap', paint.cap ?? 'butt', ['butt', 'round', 'square']),
    join: checkChoice('join', paint.join ?? 'miter', ['miter', 'round', 'bevel']),
    miterLimit: checkNumber('miterLimit', paint.miterLimit ?? 4, 1),
    dash: checkDash(paint.dash ?? []),
    dashOffset: checkNumber('dashOffset', paint.dashOffset ?? 0),
  };
}
