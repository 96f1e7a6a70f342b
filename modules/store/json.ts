// JSON.stringify drops or alters what it cannot write. This refuses it, so that what is read back is what was stored.
import { GopiError } from '../../src/index.js';
import { show } from '../../src/internal.js';

/** The most that a store holds, as JSON. */
export const MAX_BYTES = 16 * 2 ** 20;
const MAX_DEPTH = 100;

/** Whether a value is an object of no class, from this realm or another. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The error for a value that the store has no room for. */
export class TooLargeError extends GopiError {
  constructor(key: string) {
    const problem = `${show(key)} would take the store over its limit of ${MAX_BYTES / 2 ** 20} MiB`;
    super('BadParameter', `${problem}. Keep bulk data in files of its own.`);
  }
}

/** Writes the value of `key`. With a `margin`, which is a line break and the spaces after it, the text is indented. */
export function encode(key: string, root: unknown, margin: string): string {
  const path: (string | number)[] = [];
  const parents = new Set<unknown>();
  const [step, colon] = margin ? ['  ', ': '] : ['', ':'];
  let length = 0;

  function refuse(problem: string): never {
    const steps = path.map((name) => (/^[a-z_$][\w$]*$/i.test(String(name)) ? `.${name}` : `[${show(name)}]`));
    throw new GopiError('BadParameter', `${key}${steps.join('')} cannot be stored: ${problem}.`);
  }

  // Counted on the way, since a small value with shared parts can have a huge text.
  function counted(text: string): string {
    length += text.length;
    if (length > MAX_BYTES) throw new TooLargeError(key);
    return text;
  }

  function write(value: unknown, outer: string): string {
    if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) {
      return counted(JSON.stringify(value));
    }
    const isArray = Array.isArray(value);
    if (!isArray && !isPlainObject(value)) refuse(whyNot(value));
    if (parents.has(value)) refuse('it contains itself. Break the cycle');
    if (parents.size === MAX_DEPTH) refuse(`it is nested over ${MAX_DEPTH} deep. Flatten it`);
    const hasSymbols = Object.getOwnPropertySymbols(value).some((name) => ({}).propertyIsEnumerable.call(value, name));
    if (hasSymbols) refuse('it has a symbol for a key. Use text');
    if (isArray && Object.keys(value).length > value.length) refuse('it is an array with named members. Use an object');
    parents.add(value);
    const inner = outer + step;
    const members: string[] = [];
    for (const [name, member] of isArray ? value.entries() : Object.entries(value)) {
      path.push(name);
      members.push(counted(isArray ? inner : inner + JSON.stringify(name) + colon) + write(member, inner));
      path.pop();
    }
    parents.delete(value);
    const body = members.length > 0 ? members.join(',') + outer : '';
    return counted(isArray ? '[' : '{') + body + counted(isArray ? ']' : '}');
  }

  return write(root, margin);
}

function whyNot(value: unknown): string {
  if (value === undefined) return 'it is undefined. Use null, and check that the update returns its value';
  if (typeof value === 'number') return `JSON has no ${value}. Use a finite number or null`;
  if (value instanceof Promise) return 'it is a promise. Await first, then update with a function that is not async';
  if (value instanceof Date) return 'JSON has no Date. Use its getTime() or toISOString()';
  const kind = typeof value === 'object' ? (value as { constructor?: { name: string } }).constructor?.name : undefined;
  return `JSON has no ${kind || typeof value}. Use plain objects, arrays, text, numbers, booleans and null`;
}
