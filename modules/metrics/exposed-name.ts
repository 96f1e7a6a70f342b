// Users' dashboards and alerts depend on these names, so the rules cannot change.
import type { Description } from './description.js';

const SCALES = 'pico|nano|micro|milli|centi|deci|deca|hecto|kilo|mega|giga|tera|peta|(ki|mi|me|gi|te|pe)bi';
const BASE_UNITS = 'amperes|bytes|celsius|grams|joules|kelvin|meters|metres|seconds|volts';
const OTHER_UNITS =
  'bits|calories|days|fahrenheit|hours|inches|kelvins|miles|minutes|ounces|pounds|rankine|weeks|yards';

// What promtool objects to as a word of a name: anywhere, after the first word, and at the end of a gauge's.
const NEVER = new RegExp(`^((${SCALES})(${BASE_UNITS})|(${SCALES})?(${OTHER_UNITS}))$`);
const NOT_LATER = /^([mun]?s|sec|[kmgtp]?b|[mhd]|counter|gauge|histogram|summary)$/;
const NOT_LAST = /^(total|count|sum|bucket)$/;

/** Turns any name into one that follows Prometheus's rules and conventions. */
export function exposedName({ name, kind, type }: Pick<Description, 'name' | 'kind' | 'type'>): string {
  const words = wordsOf(name);
  if (kind === 'counter' && words.at(-1) === 'total') words.pop();
  if (!/^[a-z]/.test(words[0] ?? '')) words.unshift('app');
  if (type !== 'pure' && words.at(-1) !== type) words.push(type);
  if (kind === 'counter') words.push('total');

  const offends = (word: string, index: number): boolean =>
    NEVER.test(word) ||
    (index > 0 && NOT_LATER.test(word)) ||
    (index > 0 && index === words.length - 1 && kind !== 'counter' && NOT_LAST.test(word));
  // Joining such a word to the one before keeps its meaning.
  for (let index = words.findIndex(offends); index >= 0; index = words.findIndex(offends)) {
    if (index === 0) words.unshift('app');
    const start = Math.max(index - 1, 0);
    words.splice(start, 2, words.slice(start, start + 2).join(''));
  }
  return words.join('_');
}

function wordsOf(name: string): string[] {
  const plain = name
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    // Letters of other scripts go by their numbers, so that names in them stay distinct.
    .replace(/(?![a-z])\p{Letter}/gu, (letter) => ` u${letter.codePointAt(0)?.toString(16) ?? ''} `);
  return [...(plain.match(/[a-z\d]+/g) ?? [])];
}
