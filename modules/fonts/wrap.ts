// Breaks text into lines. Widths come from shaping whole lines, so kerning and ligatures count.
import type { Setting } from './text-options.js';

type Room = Pick<Setting, 'width' | 'maxLines' | 'letterSpacing'>;

/** The width of a line in pixels. */
export type WidthOf = (line: string) => number;

// A character with the marks, skin tones and joined characters that must stay with it.
const CLUSTER = /[^](?:[\p{M}\p{Emoji_Modifier}]|\u200d[^]?)*/gu;
const SPACE = /^[ \u2002-\u2006\u2008-\u200b\u3000]/;
const DASH = /^[-\u2010\u2013\u2014]/;
const IDEOGRAPH = /^[\u2e80-\u9fff\uf900-\ufaff\uff00-\uff9f\u{20000}-\u{3ffff}]/u;
const NEVER_FIRST = /^[、。，．：；！？）］」』】〉》ー々ゃゅょっャュョッ,.:;!?)\]]/;
const NEVER_LAST = /^[（［「『【〈《([]/;
// Widths pass through 32-bit floats in a layout engine, and text must still fit the width that it measured.
const TOLERANCE = 1e-3;
const SHORT_PARAGRAPH = 200;

/** Splits at line ends, turns tabs into spaces, and drops other control characters. */
function paragraphsOf(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return [text];
  const lines = text.split(/\r\n|[\n\v\f\r\x85\u2028\u2029]/);
  const printable = lines.map((line) => line.replaceAll('\t', ' ').replace(/\p{Cc}/gu, ''));
  // Shaping takes the square of the number of marks on a letter. Unicode's stream-safe form allows 30.
  return printable.map((line) => line.replace(/(\p{M}{30})\p{M}+/gu, '$1'));
}

function canBreak(clusters: readonly string[], at: number): boolean {
  const [earlier = ' ', before = '', after = ''] = [clusters[at - 2], clusters[at - 1], clusters[at]];
  if (SPACE.test(after)) return !SPACE.test(before);
  if (SPACE.test(before)) return false;
  // A minus sign stays with its number.
  if (DASH.test(before)) return !SPACE.test(earlier) && !/^\d/.test(after);
  return (IDEOGRAPH.test(before) || IDEOGRAPH.test(after)) && !NEVER_FIRST.test(after) && !NEVER_LAST.test(before);
}

/** Returns the end of the longest stretch from `start` that fits with `suffix` after it. */
function fittingEnd(
  clusters: readonly string[],
  start: number,
  suffix: string,
  { width, letterSpacing }: Room,
  widthOf: WidthOf,
): number {
  const fits = (end: number): boolean => widthOf(clusters.slice(start, end).join('') + suffix) <= width + TOLERANCE;
  // Letters measured alone give a close guess, which saves shaping the line at every length.
  let guess = start;
  for (let used = widthOf(suffix); guess < clusters.length; guess++) {
    used += widthOf(clusters[guess] ?? '');
    if (used > width) break;
    used += letterSpacing;
  }
  // With no guess to start from, the search would shape half of the paragraph for every line.
  guess = Math.max(guess, start + 1);
  let [low, high] = [start, clusters.length];
  for (let step = 1; low < high; step *= 2) {
    const end = guess > low && guess <= high ? guess : Math.ceil((low + high) / 2);
    if (fits(end)) [low, guess] = [end, end + step];
    else [high, guess] = [end - 1, end - step];
  }
  return low;
}

/** Yields each line, with where the text from that line on can be found. */
function* linesOf(paragraph: string, room: Room, widthOf: WidthOf): Generator<[string, () => string]> {
  const width = room.width + TOLERANCE;
  if (width === Infinity || (paragraph.length < SHORT_PARAGRAPH && widthOf(paragraph) <= width)) {
    yield [paragraph, () => paragraph];
    return;
  }
  const clusters = paragraph.match(CLUSTER) ?? [];
  let next = 0;
  do {
    const start = next;
    const limit = Math.max(start + 1, fittingEnd(clusters, start, '', room, widthOf));
    let end = limit;
    while (end > start && end < clusters.length && !canBreak(clusters, end)) end--;
    if (end === start) end = limit;
    yield [clusters.slice(start, end).join(''), () => clusters.slice(start).join('')];
    for (next = end; SPACE.test(clusters[next] ?? '');) next++;
  } while (next < clusters.length);
}

/** Breaks text into at most `maxLines` lines. A line is wider than `width` only if it is a single character. */
export function wrapText(text: string, room: Room, widthOf: WidthOf, ellipsis: () => string): string[] {
  const lines: string[] = [];
  let fromLastLine = (): string => '';
  for (const paragraph of paragraphsOf(text)) {
    for (const [line, rest] of linesOf(paragraph, room, widthOf)) {
      if (lines.length === room.maxLines) {
        const [clusters, suffix] = [fromLastLine().match(CLUSTER) ?? [], ellipsis()];
        const kept = clusters.slice(0, fittingEnd(clusters, 0, suffix, room, widthOf));
        return lines.with(-1, kept.join('').trimEnd() + suffix);
      }
      lines.push(line);
      fromLastLine = rest;
    }
  }
  return lines;
}
