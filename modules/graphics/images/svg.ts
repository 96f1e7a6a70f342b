// Both libraries rasterise an SVG image at the size that it states, so that size is checked and set here first.
import { GopiError } from '../../../src/index.js';
import { show } from '../../../src/internal.js';
import type { Size } from '../../display/index.js';
import { brokenImage, checkSize } from '../checks.js';
import { checkJpeg } from './jpeg.js';

const MAX_DEPTH = 256;
const MAX_ELEMENTS = 1_000_000;
const PIXELS_PER_UNIT: Record<string, number> = {
  '': 1,
  px: 1,
  pt: 96 / 72,
  pc: 16,
  in: 96,
  cm: 96 / 2.54,
  mm: 96 / 25.4,
  em: 16,
};
const SIZING = /\s(width|height|viewBox)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const EFFECT = /url\(\s*(?:["']|&quot;)?#([^\s"'&()]+)/g;

interface Element {
  readonly children: Element[];
  /** The id of the element that it repeats, if it is a `<use>`. */
  readonly repeats: string | undefined;
  /** The ids of the masks, clips, patterns, markers and filters that are drawn for it. */
  readonly effects: readonly string[];
}

// A few nested <use> elements or masks can stand for billions, which Skia would go on drawing for hours.
function checkRepeats(root: Element, ids: ReadonlyMap<string | undefined, Element>, source: string): void {
  let count = 0;
  const applying = new Set<Element>();
  const visit = ({ children, repeats, effects }: Element, depth: number): void => {
    if (depth > MAX_DEPTH) throw brokenImage(source, `its elements nest deeper than the limit of ${MAX_DEPTH}`);
    if (++count > MAX_ELEMENTS) throw brokenImage(source, `it draws more than the limit of ${MAX_ELEMENTS} elements`);
    const repeated = ids.get(repeats);
    for (const child of repeated ? [repeated] : children) visit(child, depth + 1);
    for (const id of effects) {
      const effect = ids.get(id);
      // The libraries ignore an effect inside itself.
      if (!effect || applying.has(effect)) continue;
      applying.add(effect);
      visit(effect, depth + 1);
      applying.delete(effect);
    }
  };
  visit(root, 0);
}

// A linked picture would be left out without a word, and an embedded one decoded at any size.
function checkPicture(link: string, source: string): void {
  if (link === '' || link.startsWith('#')) return;
  if (!/^data:/i.test(link))
    throw new GopiError(
      'BadParameter',
      `${source}: links to ${show(link)}, which is not read. Embed it in the SVG file.`,
    );
  const file = Buffer.from(link.slice(link.indexOf(',') + 1).replace(/&#\w+;/g, ''), 'base64');
  const picture = `a picture in ${source}`;
  if (file.length >= 24 && file.toString('latin1', 1, 4) === 'PNG')
    checkSize(`The size of ${picture}`, { width: file.readUInt32BE(16), height: file.readUInt32BE(20) });
  else if (file.toString('hex', 0, 3) === 'ffd8ff') checkJpeg(file, picture);
}

/** Returns where the root's start tag is, after checking the elements against the limits. */
function findRoot(text: string, source: string): [number, number] | undefined {
  const tokens =
    /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<(\/?)([A-Za-z_][^\s/<>]*)(?=[\s/>])[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*){0,1024}>/g;
  const document: Element = { children: [], repeats: undefined, effects: [] };
  const open = [document];
  const ids = new Map<string, Element>();
  let root: [number, number] | undefined;
  let count = 0;
  for (const { 0: tag, 1: closing, 2: name, index } of text.matchAll(tokens)) {
    if (name === undefined) continue;
    if (!root && !/^(\w+:)?svg$/.test(name)) return undefined;
    root ??= [index, index + tag.length];
    if (closing) {
      open.pop();
      continue;
    }
    if (/^(\w+:)?(use|image|feImage)$/.test(name))
      checkPicture(/[\s:]href\s*=\s*["']\s*([^"']*)/.exec(tag)?.[1] ?? '', source);
    const element = {
      effects: Array.from(tag.matchAll(EFFECT), ([, id = '']) => id),
      children: [],
      repeats: /^(\w+:)?use$/.test(name) ? /href\s*=\s*["']#([^"']*)/.exec(tag)?.[1] : undefined,
    };
    const id = /\sid\s*=\s*["']([^"']*)/.exec(tag)?.[1];
    // A gradient's stops are not drawn, however many shapes it fills.
    if (id !== undefined && !name.endsWith('Gradient')) ids.set(id, element);
    open.at(-1)?.children.push(element);
    if (!tag.endsWith('/>')) open.push(element);
    if (++count > MAX_ELEMENTS) break;
  }
  checkRepeats(document, ids, source);
  if (open.length !== 1) throw brokenImage(source, 'the SVG file is cut short, or has an element that does not end');
  return root;
}

function pixelsOf(length = ''): number {
  const [, number, unit = ''] = /^([\d.]+(?:e[+-]?\d+)?)([a-z]*)$/.exec(length.trim()) ?? [];
  return Number(number) * (PIXELS_PER_UNIT[unit] ?? NaN);
}

/** Returns the file rewritten to have `wanted` as its size, or nothing if the text is not SVG. */
export function sizeSvg(text: string, wanted: Size | undefined, source: string): Buffer | undefined {
  const root = findRoot(text, source);
  if (!root) return undefined;
  const tag = text.slice(...root);
  const given = new Map([...tag.matchAll(SIZING)].map(([, name, double, single]) => [name, double ?? single]));
  const box = given
    .get('viewBox')
    ?.trim()
    .split(/[\s,]+/)
    .map(Number);
  const [boxWidth = NaN, boxHeight = NaN] = box?.slice(2) ?? [];
  const [statedWidth, statedHeight] = [pixelsOf(given.get('width')), pixelsOf(given.get('height'))];
  const width = statedWidth || (statedHeight * boxWidth) / boxHeight || boxWidth;
  const height = statedHeight || (statedWidth * boxHeight) / boxWidth || boxHeight;
  if (!wanted && !(width && height))
    throw new GopiError('BadParameter', `${source}: the SVG image states no size. Give openImage a size.`);
  const size = wanted ?? checkSize(`The size of ${source}`, { width, height });
  const viewBox = box ?? [0, 0, width || size.width, height || size.height];
  const namespace = /\sxmlns\s*=/.test(tag) ? '' : ' xmlns="http://www.w3.org/2000/svg"';
  const sizing = `${namespace} width="${size.width}" height="${size.height}" viewBox="${viewBox.join(' ')}"`;
  // The text is UTF-8 now, whatever its declaration said. A tag in a comment would fool the canvas package's sniffing.
  const prologue = text
    .slice(0, root[0])
    .replace(/^\s*<\?xml\s[^>]*>|<!--[^]*?-->/g, '')
    .trimStart();
  return Buffer.from(prologue + tag.replace(SIZING, '').replace(/^<[^\s/>]+/, `$&${sizing}`) + text.slice(root[1]));
}
