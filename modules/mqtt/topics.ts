import { createHash } from 'node:crypto';
import { badValue } from '../../src/internal.js';

/** The longest topic, in bytes. */
export const MAX_TOPIC_BYTES = 1024;
const MAX_LEVELS = 64;
const NAME = /^[\w-]{1,64}$/;
// A broker may hang up on any of these, and a queued message would then make it do so for ever.
const FORBIDDEN = /[\p{Control}\p{Surrogate}\p{Noncharacter_Code_Point}]/u;

function checkText(what: string, text: unknown): string {
  if (typeof text !== 'string' || text === '' || FORBIDDEN.test(text))
    throw badValue(what, text, 'text that is not empty and has no control characters');
  if (Buffer.byteLength(text) > MAX_TOPIC_BYTES || text.split('/').length > MAX_LEVELS)
    throw badValue(what, text, `at most ${MAX_TOPIC_BYTES} bytes and ${MAX_LEVELS} levels`);
  return text;
}

/** Returns a topic that can be published to. */
export function checkTopic(what: string, topic: unknown): string {
  const text = checkText(what, topic);
  if (/[+#]/.test(text)) throw badValue(what, topic, 'a topic without the wildcards + and #');
  return text;
}

/** Returns a filter that can be subscribed to. */
export function checkFilter(filter: unknown): string {
  const text = checkText('A topic filter', filter);
  if (/[^/][+#]|\+[^/]|#./su.test(text))
    throw badValue('A topic filter', filter, '+ only as a whole level, and # only as the whole last level');
  if (text.startsWith('$share/')) throw badValue('A topic filter', filter, 'one that is not a shared subscription');
  return text;
}

/** Returns text that is exactly one level of a topic. */
export function checkLevel(level: unknown): string {
  const text = checkText("A topic's level", level);
  if (/[/+#]/.test(text)) throw badValue("A topic's level", level, 'text without /, + or #');
  return text;
}

/** Returns a name that is fit for one level of a topic, and for Home Assistant's ids. */
export function checkName(what: string, name: unknown): string {
  if (typeof name === 'string' && NAME.test(name)) return name;
  throw badValue(what, name, '1 to 64 of the characters A-Z, a-z, 0-9, _ and -');
}

/** Makes a name from any texts. Users' dashboards depend on the result, so the rule cannot change. */
export function nameFrom(...parts: readonly string[]): string {
  const [first = ''] = parts;
  if (parts.length === 1 && NAME.test(first) && !first.includes('--')) return first;
  // The digest keeps apart what the readable part runs together.
  const digest = createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
  const readable = parts.join('_').replace(/\W+/g, '_').slice(0, 50);
  return `${readable}--${digest}`;
}

/** Tells whether a filter takes in a topic. */
export function matches(filter: string, topic: string): boolean {
  if (topic.startsWith('$') && /^[+#]/.test(filter)) return false;
  const wanted = filter.split('/');
  const levels = topic.split('/');
  for (const [index, level] of wanted.entries()) {
    if (level === '#') return true;
    if (index >= levels.length || (level !== '+' && level !== levels[index])) return false;
  }
  return wanted.length === levels.length;
}
