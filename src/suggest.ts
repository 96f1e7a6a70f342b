const LONGEST_WORD = 64;

/** Returns the candidate that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.floor(Math.max(typed.length, 3) / 3) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const isPart = typed.length > 2 && (known.startsWith(typed) || known.endsWith(`.${typed}`));
    const distance = Math.min(editDistance(typed, known), isPart ? 1.5 : Infinity);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** Returns a sentence that suggests the nearest candidate, with a leading space, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>, prefix = ''): string {
  const match = nearest(word, candidates);
  return match === undefined ? '' : ` Did you mean ${prefix}${match}?`;
}

// Swapping two neighbours counts as one edit, since it is the commonest slip.
function editDistance(a: string, b: string): number {
  const width = b.length + 1;
  const table = new Uint16Array((a.length + 1) * width);
  const at = (i: number, j: number): number => table[i * width + j] ?? 0;
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      let cost = Math.max(i, j);
      if (i > 0 && j > 0) {
        cost = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]));
      }
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) cost = Math.min(cost, at(i - 2, j - 2) + 1);
      table[i * width + j] = cost;
    }
  }
  return at(a.length, b.length);
}
