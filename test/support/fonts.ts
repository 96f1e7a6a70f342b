// Builds tiny TrueType fonts. The em has 1000 units, so at size 10 a pixel is 100 of them.
import { fonts } from 'gopi/fonts';
import { openApp } from './apps.js';
import { scratchFile } from './files.js';

const u16 = (...values) => Buffer.from(values.flatMap((value) => [(value >> 8) & 255, value & 255]));
const u32 = (...values) => u16(...values.flatMap((value) => [value >>> 16, value]));
const join = (...parts) => Buffer.concat(parts.flat());

/** A contour. A point is `[x, y]`, or `[x, y, 'off']` for a curve's control. */
export const rectangle = (left, bottom, right, top) => [
  [left, bottom],
  [left, top],
  [right, top],
  [right, bottom],
];

/** Glyphs by character. `parts` lists the numbers of other glyphs, counting from 1 in this order. */
export const GLYPHS = {
  ' ': { advance: 300 },
  '-': { advance: 300, contours: [rectangle(0, 300, 200, 400)] },
  '.': { advance: 200, contours: [rectangle(0, 0, 100, 100)] },
  I: { advance: 400, contours: [rectangle(100, 0, 300, 700)] },
  O: { advance: 600, contours: [rectangle(0, 0, 500, 500), rectangle(100, 100, 400, 400).reverse()] },
  V: {
    advance: 500,
    contours: [
      [
        [0, 400],
        [400, 400],
        [0, 0],
      ],
    ],
  },
  j: { advance: 200, contours: [rectangle(-200, -400, 100, 1000)] },
  n: {
    advance: 600,
    contours: [
      [
        [0, 0],
        [300, 1200, 'off'],
        [600, 0],
      ],
    ],
  },
  '|': { advance: 300, contours: [rectangle(80, 0, 125, 700)] },
};

function glyphData({ contours = [], parts }) {
  if (parts)
    return join(
      u16(-1, 0, 0, 0, 0),
      parts.map((id, at) => u16(at < parts.length - 1 ? 0x23 : 3, id, 0, 0)),
    );
  if (contours.length === 0) return Buffer.alloc(0);
  const points = contours.flat();
  const ends = contours.map((_, index) => contours.slice(0, index + 1).flat().length - 1);
  const deltas = (axis) => u16(...points.map((point, at) => point[axis] - (points[at - 1]?.[axis] ?? 0)));
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const header = u16(contours.length, Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys), ...ends, 0);
  return join(header, Buffer.from(points.map(([, , off]) => (off ? 0 : 1))), deltas(0), deltas(1));
}

function tablesOf({ family = 'Tiny', style = 'Regular', weight = 400, macStyle = 0, glyphs = GLYPHS, tables = {} }) {
  const all = [{ advance: 500, contours: [rectangle(0, 0, 400, 100)] }, ...Object.values(glyphs)];
  const data = all.map(glyphData);
  const idOf = (character) => Object.keys(glyphs).indexOf(character) + 1;
  const groups = Object.keys(glyphs)
    .sort()
    .map((key) => u32(key.codePointAt(0), key.codePointAt(0), idOf(key)));
  const names = [family, style].map((name) => Buffer.from(name, 'utf16le').swap16());
  return {
    head: join(u32(0x10000, 0, 0, 0x5f0f3cf5), u16(0, 1000), Buffer.alloc(24), u16(macStyle, 8, 2, 1, 0)),
    hhea: join(u16(1, 0, 800, -200), Buffer.alloc(26), u16(all.length)),
    maxp: join(u16(1, 0, all.length), Buffer.alloc(26)),
    'OS/2': join(u16(1, 500, weight, 5), Buffer.alloc(78)),
    name: join(
      u16(0, 2, 30, 3, 1, 0x409, 1, names[0].length, 0, 3, 1, 0x409, 2, names[1].length, names[0].length),
      names,
    ),
    cmap: join(u16(0, 1, 3, 10, 0, 12, 12, 0), u32(16 + 12 * groups.length, 0, groups.length), groups),
    hmtx: join(all.map(({ advance }) => u16(advance, 0))),
    loca: u32(...[...data, null].map((_, index) => join(data.slice(0, index)).length)),
    glyf: join(data),
    kern: idOf('V') ? u16(0, 1, 0, 20, 1, 1, 6, 0, 0, idOf('V'), idOf('O'), -100) : undefined,
    ...tables,
  };
}

/** Makes a font file. `tables` replaces tables, or with undefined drops them. */
export function buildFont(description = {}, start = 0) {
  const tables = Object.entries(tablesOf(description)).filter(([, bytes]) => bytes);
  let end = start + 12 + 16 * tables.length;
  const records = tables.map(([tag, { length }]) => join(Buffer.from(tag), u32(0, (end += length) - length, length)));
  return join(
    u16(1, 0, tables.length, 0, 0, 0),
    records,
    tables.map(([, bytes]) => bytes),
  );
}

/** Makes a collection file. */
export function buildCollection(...descriptions) {
  const starts = [12 + 4 * descriptions.length];
  const files = descriptions.map((description, index) => {
    const file = buildFont(description, starts[index]);
    starts.push(starts[index] + file.length);
    return file;
  });
  return join(Buffer.from('ttcf'), u32(0x10000, files.length, ...starts.slice(0, -1)), files);
}

/** Opens the font manager for a test. */
export const openFonts = async (t) => (await openApp(t, { modules: [fonts] })).fonts;

/** Builds a font and opens it. */
export const tinyFace = async (t, description) => (await openFonts(t)).openFace(scratchFile(t, buildFont(description)));
