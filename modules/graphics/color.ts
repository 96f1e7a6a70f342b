import { badValue } from '../../src/internal.js';

/** Red, green, blue and alpha, each from 0 to 255. */
export interface Rgba {
  readonly r: number;
  readonly g: number;
  readonly b: number;
  readonly a: number;
}

/** `'#rgb'`, `'#rgba'`, `'#rrggbb'`, `'#rrggbbaa'`, one of CSS's basic names, or the channels. Alpha defaults to 255. */
export type Color = string | (Omit<Rgba, 'a'> & { readonly a?: number | undefined });

const NAMES = new Map(
  Object.entries({
    transparent: '#0000',
    black: '#000',
    white: '#fff',
    red: '#f00',
    lime: '#0f0',
    blue: '#00f',
    yellow: '#ff0',
    cyan: '#0ff',
    aqua: '#0ff',
    magenta: '#f0f',
    fuchsia: '#f0f',
    green: '#008000',
    maroon: '#800000',
    navy: '#000080',
    olive: '#808000',
    purple: '#800080',
    teal: '#008080',
    orange: '#ffa500',
    silver: '#c0c0c0',
    grey: '#808080',
    gray: '#808080',
  }),
);

function channelsOf(color: unknown): unknown[] {
  if (typeof color !== 'string') {
    const { r, g, b, a = 255 } = Object(color) as Partial<Rgba>;
    return [r, g, b, a];
  }
  const digits = /^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i.exec(NAMES.get(color.toLowerCase()) ?? color)?.[1];
  return digits
    ? [...Buffer.from(`${digits.length < 6 ? digits.replace(/./g, '$&$&') : digits}ff`, 'hex').subarray(0, 4)]
    : [];
}

/** Checks a colour and returns its channels. */
export function parseColor(color: Color): Rgba {
  const [r, g, b, a] = channelsOf(color).map((each) =>
    typeof each === 'number' && each >= 0 && each <= 255 ? Math.round(each) : undefined,
  );
  if (r !== undefined && g !== undefined && b !== undefined && a !== undefined) return { r, g, b, a };
  throw badValue(
    'The colour',
    color,
    `"#rrggbb", "#rrggbbaa", a basic name such as "white", or { r, g, b, a } from 0 to 255`,
  );
}

/** Makes a working pixel, which is premultiplied. */
export function packPixel(r: number, g: number, b: number, a: number): number {
  if (a === 255) return (255 << 24) | (r << 16) | (g << 8) | b;
  return (a << 24) | (Math.round((r * a) / 255) << 16) | (Math.round((g * a) / 255) << 8) | Math.round((b * a) / 255);
}

/** Checks a colour and returns its working pixel. */
export function pixelOf(color: Color): number {
  const { r, g, b, a } = parseColor(color);
  return packPixel(r, g, b, a);
}
