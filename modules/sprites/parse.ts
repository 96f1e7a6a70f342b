import { GopiError } from '../../src/index.js';
import { listChoices, show } from '../../src/internal.js';
import type { Point } from '../display/index.js';
import type { BitmapFormat } from '../graphics/index.js';

/** A sprite as a file describes it. */
export interface SpriteText {
  readonly name: string;
  /** The file and line of its name. */
  readonly place: string;
  readonly format: BitmapFormat;
  readonly rows: readonly string[];
  readonly hotspot: Point;
}

interface Draft {
  readonly line: number;
  name?: { text: string; line: number };
  format?: BitmapFormat;
  hotspot?: Point;
  readonly rows: string[];
}

const FORMATS: readonly BitmapFormat[] = ['rgba32', 'rgb888', 'rgb565'];
const MAX_SIDE = 1024;

/** Returns what is wrong with a header line, if anything is. */
function readHeader(draft: Draft, key: string, value: string, line: number): string | undefined {
  if (key.toLowerCase() === 'name') {
    if (draft.name) return `the sprite ${show(draft.name.text)} has no rows. Add them before the next name`;
    if (!/^[\w-]+$/.test(value)) return `${show(value)} cannot be a name. Use the letters A to Z, digits, "-" and "_"`;
    draft.name = { text: value, line };
  } else if (key.toLowerCase() === 'type') {
    if (draft.format) return 'the sprite has a type already. Remove one';
    draft.format = FORMATS.find((format) => format === value.toLowerCase());
    if (!draft.format)
      return `${show(value)} is not a type. Use ${listChoices(FORMATS.map((each) => each.toUpperCase()))}`;
  } else return `${show(key)} is not a header. Use "Name:" or "Type:"`;
  return undefined;
}

/** Returns what is wrong with a row of pixels, if anything is. */
function readRow(draft: Draft, row: string): string | undefined {
  const stray = /[^bwBW.]/u.exec(row);
  if (stray)
    return `${show(stray[0])} in column ${stray.index + 1} is not a pixel. Use b, w, B, W or ".", or start a comment with "//"`;
  if (!draft.name) return 'these pixels have no name. Put "Name: ..." before them, and no blank line among them';
  if (row.length > MAX_SIDE || draft.rows.length >= MAX_SIDE)
    return `the sprite passes the limit of ${MAX_SIDE} pixels each way. Use an image`;
  for (const { index } of row.matchAll(/[BW]/g)) {
    if (draft.hotspot) return 'the sprite has a hotspot already. Keep one B or W';
    draft.hotspot = { x: index, y: draft.rows.length };
  }
  draft.rows.push(row);
  return undefined;
}

/** Reads all the sprites in a text. `source` is what errors call it. */
export function parseSprites(text: string, source: string): SpriteText[] {
  const fail = (line: number, problem: string): GopiError =>
    new GopiError('BadParameter', `${source}: line ${line}: ${problem}.`);
  const drafts: Draft[] = [];
  let draft: Draft | undefined;
  for (const [index, line] of text
    .split('\n')
    .map((each) => each.trim())
    .entries()) {
    const header = /^(\w+)\s*:([^]*)$/.exec(line);
    const isGap = line === '' || line.startsWith('//');
    if ((isGap || header) && draft?.rows.length) draft = undefined;
    if (isGap) continue;
    if (!draft) drafts.push((draft = { line: index + 1, rows: [] }));
    const problem = header
      ? readHeader(draft, header[1] ?? '', header[2]?.trim() ?? '', index + 1)
      : readRow(draft, line);
    if (problem) throw fail(index + 1, problem);
  }
  return drafts.map(({ line, name, format = 'rgba32', hotspot = { x: 0, y: 0 }, rows }) => {
    if (!name || rows.length === 0) throw fail(line, 'the sprite has no rows. Add them below its name');
    return { name: name.text, place: `${source}: line ${name.line}`, format, hotspot, rows };
  });
}
