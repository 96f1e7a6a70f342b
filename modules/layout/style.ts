// What a view's style can hold, and how users' values are checked.
import { badValue, checkChoice, checkOptions } from '../../src/internal.js';

/** Pixels, or a percentage of the parent such as `'50%'`. */
export type Length = number | `${number}%`;

/** One side of a view. */
export type ViewEdge = 'top' | 'right' | 'bottom' | 'left';

/** Where views go across the main axis. */
export type ViewAlign = 'flex-start' | 'center' | 'flex-end' | 'stretch' | 'baseline';

/** Where views or lines go when there is room to spare. */
export type ViewJustify = 'flex-start' | 'center' | 'flex-end' | 'space-between' | 'space-around' | 'space-evenly';

/** A view's whole style. Values mean what they do in CSS, and sizes include the padding. */
export interface ViewStyle
  extends
    Readonly<Record<ViewEdge | `margin${Capitalize<ViewEdge>}`, Length | 'auto'>>,
    Readonly<Record<`padding${Capitalize<ViewEdge>}`, Length>>,
    Readonly<Record<'width' | 'height' | `${'min' | 'max'}${'Width' | 'Height'}`, Length | 'auto'>> {
  readonly positioning: 'relative' | 'absolute';
  readonly display: 'flex' | 'none';
  readonly overflow: 'visible' | 'hidden' | 'scroll';
  readonly direction: 'row' | 'column' | 'row-reverse' | 'column-reverse';
  readonly wrap: 'nowrap' | 'wrap' | 'wrap-reverse';
  readonly justifyContent: ViewJustify;
  readonly alignItems: ViewAlign;
  readonly alignContent: ViewJustify | 'stretch';
  readonly alignSelf: ViewAlign | 'auto';
  readonly grow: number;
  readonly shrink: number;
  readonly basis: Length | 'auto';
  readonly rowGap: number;
  readonly columnGap: number;
  /** Width over height. */
  readonly aspectRatio: number | 'auto';
}

/** Changes to a style. The added names each set all four edges, or both dimensions. */
export type ViewStyleChanges = { readonly [Name in keyof ViewStyle]?: ViewStyle[Name] | undefined } & {
  readonly [Name in 'position' | 'margin' | 'size' | 'minSize' | 'maxSize']?: Length | 'auto' | undefined;
} & { readonly padding?: Length | undefined; readonly gap?: number | undefined };

type Name = keyof ViewStyle;
type Check = (what: string, value: unknown) => unknown;

// Yoga counts in 32-bit floats, which keep fractions of a pixel up to about here.
const MAX_LENGTH = 1_000_000;

/** Makes the check for a number that may also be what `allowed` lists. */
function numeric(...allowed: ('negative' | 'percent' | 'auto')[]): Check {
  const [percent, auto] = [allowed.includes('percent'), allowed.includes('auto')];
  const min = allowed.includes('negative') ? -MAX_LENGTH : 0;
  return (what, value) => {
    if (auto && (value === 'auto' || Number.isNaN(value))) return 'auto';
    const isPercent = percent && typeof value === 'string' && /^-?(\d+(\.\d*)?|\.\d+)(e-?\d+)?%$/.test(value);
    const amount = isPercent ? parseFloat(value) : value;
    if (typeof amount === 'number' && amount >= min && amount <= MAX_LENGTH) return value;
    const others = `${percent ? ', or a percentage such as "50%"' : ''}${auto ? ', or "auto"' : ''}`;
    throw badValue(what, value, `a number from ${min} to ${MAX_LENGTH}${others}`);
  };
}

const oneOf =
  (...choices: string[]): Check =>
  (what, value) =>
    checkChoice(what, value, choices);

const ALIGN = ['flex-start', 'center', 'flex-end', 'stretch', 'baseline'];
const JUSTIFY = ['flex-start', 'center', 'flex-end', 'space-between', 'space-around', 'space-evenly'];

const SHORTHANDS = {
  position: ['top', 'right', 'bottom', 'left'],
  margin: ['marginTop', 'marginRight', 'marginBottom', 'marginLeft'],
  padding: ['paddingTop', 'paddingRight', 'paddingBottom', 'paddingLeft'],
  size: ['width', 'height'],
  minSize: ['minWidth', 'minHeight'],
  maxSize: ['maxWidth', 'maxHeight'],
  gap: ['rowGap', 'columnGap'],
} as const satisfies Record<Exclude<keyof ViewStyleChanges, Name>, readonly Name[]>;

const PROPERTIES: readonly (readonly [names: readonly Name[], initial: string | number, check: Check])[] = [
  [['positioning'], 'relative', oneOf('relative', 'absolute')],
  [['display'], 'flex', oneOf('flex', 'none')],
  [['overflow'], 'visible', oneOf('visible', 'hidden', 'scroll')],
  [['direction'], 'row', oneOf('row', 'column', 'row-reverse', 'column-reverse')],
  [['wrap'], 'nowrap', oneOf('nowrap', 'wrap', 'wrap-reverse')],
  [['justifyContent'], 'flex-start', oneOf(...JUSTIFY)],
  [['alignItems'], 'stretch', oneOf(...ALIGN)],
  [['alignContent'], 'stretch', oneOf('stretch', ...JUSTIFY)],
  [['alignSelf'], 'auto', oneOf('auto', ...ALIGN)],
  [['grow'], 0, numeric()],
  [['shrink'], 1, numeric()],
  [['basis', ...SHORTHANDS.size, ...SHORTHANDS.minSize, ...SHORTHANDS.maxSize], 'auto', numeric('percent', 'auto')],
  [SHORTHANDS.position, 'auto', numeric('negative', 'percent', 'auto')],
  [SHORTHANDS.margin, 0, numeric('negative', 'percent', 'auto')],
  [SHORTHANDS.padding, 0, numeric('percent')],
  [SHORTHANDS.gap, 0, numeric()],
  [['aspectRatio'], 'auto', numeric('auto')],
];

const CHECKS = new Map(PROPERTIES.flatMap(([names, , check]) => names.map((name) => [name, check] as const)));
// Shorthands come first, so that `{ marginTop: 0, margin: 8 }` keeps its top.
const NAMES = [...Object.keys(SHORTHANDS), ...CHECKS.keys()] as (keyof ViewStyleChanges)[];

/** The style of a new view. */
export const DEFAULT_STYLE = Object.freeze(
  Object.fromEntries(PROPERTIES.flatMap(([names, initial]) => names.map((name) => [name, initial]))),
) as unknown as ViewStyle;

/** Returns the properties that a name stands for. */
export function expand(name: keyof ViewStyleChanges): readonly Name[] {
  checkChoice('The name of a style', name, NAMES);
  return name in SHORTHANDS ? SHORTHANDS[name as keyof typeof SHORTHANDS] : [name as Name];
}

/** Returns the properties in which a style differs from another. */
export function differences(style: ViewStyle, from: ViewStyle = DEFAULT_STYLE): Name[] {
  return style === from ? [] : [...CHECKS.keys()].filter((name) => style[name] !== from[name]);
}

/** Returns a style with changes, or the same object if they change nothing. */
export function restyle(style: ViewStyle, changes: ViewStyleChanges): ViewStyle {
  checkOptions('a style', changes, NAMES);
  const changed = { ...style };
  for (const given of NAMES) {
    if (changes[given] === undefined) continue;
    for (const name of expand(given)) Reflect.set(changed, name, CHECKS.get(name)?.(given, changes[given]));
  }
  return differences(changed, style).length > 0 ? Object.freeze(changed) : style;
}

/** Returns `value` if it is a size in pixels. */
export function checkPixels(what: string, value: unknown): number {
  return numeric()(what, value) as number;
}
