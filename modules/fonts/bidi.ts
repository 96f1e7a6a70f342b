// The part of Unicode's bidirectional algorithm that plain labels need: words, numbers and what lies between them.

/** Text that runs one way. */
export interface DirectedRun {
  text: string;
  readonly direction: 'ltr' | 'rtl';
}

const RTL_BLOCKS = String.raw`[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]`;
// A string, since compiling Unicode classes takes time and most programs never need these.
const TOKEN = [
  String.raw`((?:(?=\p{L})${RTL_BLOCKS}[\p{M}\u200c\u200d]*)+)`,
  String.raw`([$£€#]?\p{Nd}+(?:[.,:/\-\u066b\u066c]\p{Nd}+)*[%°]?)`,
  String.raw`(\p{L}\p{M}*)`,
  String.raw`[^]`,
].join('|');
// Each character is beside its mirror image.
const MIRRORED = '()[]{}<>«»‹›';

function mirror(text: string): string {
  const at = text.length === 1 ? MIRRORED.indexOf(text) : -1;
  return at < 0 ? text : MIRRORED.charAt(at ^ 1);
}

/** Splits a line into runs, in their order from left to right. The first letter sets the line's direction. */
export function directedRuns(line: string): DirectedRun[] {
  if (!/[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\ud802\ud803\ud83a\ud83b]/.test(line)) {
    return [{ text: line, direction: 'ltr' }];
  }
  const matches = [...line.matchAll(new RegExp(TOKEN, 'gu'))];
  const lineIsRtl = matches.find(([, rtl, , ltr]) => rtl ?? ltr)?.[1] !== undefined;

  // A number sides with the letters before it. Anything else has no side of its own.
  let afterRtl = lineIsRtl;
  const tokens = matches.map(([text, rtl, number, ltr]) => {
    if (rtl ?? ltr) afterRtl = rtl !== undefined;
    return { text, isNumber: number !== undefined, rtl: (rtl ?? number ?? ltr) ? afterRtl : undefined };
  });
  let sideBefore = lineIsRtl;
  let waiting: typeof tokens = [];
  for (const token of [...tokens, { text: '', isNumber: false, rtl: lineIsRtl }]) {
    if (token.rtl === undefined) {
      waiting.push(token);
      continue;
    }
    for (const neutral of waiting) neutral.rtl = sideBefore === token.rtl ? sideBefore : lineIsRtl;
    waiting = [];
    sideBefore = token.rtl;
  }

  // Each stretch has one side. Within a right-to-left one, numbers still read from the left.
  const stretches: DirectedRun[][] = [];
  for (const [index, { text, isNumber, rtl }] of tokens.entries()) {
    if (rtl !== tokens[index - 1]?.rtl) stretches.push([]);
    const runs = stretches.at(-1) ?? [];
    const direction = rtl && !isNumber ? 'rtl' : 'ltr';
    const last = runs.at(-1);
    const shown = rtl ? mirror(text) : text;
    if (last?.direction === direction) last.text += shown;
    else runs.push({ text: shown, direction });
  }
  return (lineIsRtl ? stretches.reverse() : stretches).flatMap((runs) => runs.reverse());
}
