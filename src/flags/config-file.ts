import { badValue } from '../checks.js';
import { GopiError, show, toError } from '../errors.js';
import { printable } from '../printable.js';
import { didYouMean } from '../suggest.js';
import { readTextFile } from '../text.js';
import { sameWord, type Flag } from './flag.js';

const MAX_BYTES = 1024 * 1024;
const SHAPE = '{"program": {"flag": "value"}}';

/** Which part of which file to read. */
export interface ConfigRequest {
  readonly path: string;
  readonly program: string;
  readonly declared: ReadonlyMap<string, Flag<unknown>>;
  /** Names that are no error, though this run does not declare them. */
  readonly otherFlags: () => Iterable<string> | Promise<Iterable<string>>;
  /** Takes the mistake in one entry, with its flag's name if that is known. It can throw. */
  readonly onMistake: (error: GopiError, name?: string) => void;
}

/** Reads a program's section of `~/.gopi.json`. Other programs' sections are not checked. */
export async function readConfigFile(request: ConfigRequest): Promise<Map<string, unknown> | undefined> {
  const { path, program, declared, onMistake } = request;
  const values = new Map<string, unknown>();
  const section = readSection(request);
  if (!section) return undefined;
  for (const [key, entry] of Object.entries(section)) {
    const where = `${path}: ${show(key)} in ${show(program)}`;
    const typed = key.trim().replace(/^--?/, '');
    const name = findWord(declared.keys(), typed);
    const flag = name === undefined ? undefined : declared.get(name);
    if (name === undefined || !flag) {
      if (findWord(await request.otherFlags(), typed) !== undefined) continue;
      const advice = didYouMean(typed, declared.keys()) || ' Remove it, or see -help.';
      onMistake(new GopiError('BadParameter', `${where} is not a flag that this file can set.${advice}`));
      continue;
    }
    const value = readValue(flag, entry);
    if (values.has(name))
      onMistake(new GopiError('BadParameter', `${where} sets -${name} a second time. Remove one.`), name);
    else if (value === undefined) onMistake(badValue(where, entry, flag.expected), name);
    else values.set(name, value);
  }
  return values;
}

function findWord(words: Iterable<string>, typed: string): string | undefined {
  const all = [...words];
  return all.includes(typed) ? typed : all.find((word) => sameWord(word, typed));
}

function readValue(flag: Flag<unknown>, entry: unknown): unknown {
  if (typeof entry === 'string') return flag.parse(flag.type === 'string' ? entry : entry.trim());
  if (typeof entry !== 'number' && typeof entry !== 'boolean') return undefined;
  const text = String(entry);
  return flag.accepts(entry) ? entry : flag.parse(text);
}

function readSection({ path, program, declared }: ConfigRequest): object | undefined {
  const text = readTextFile(path, { maxBytes: MAX_BYTES });
  if (text.trim() === '') return undefined;
  const sections = parseJson(path, text);
  if (!isObject(sections)) throw badValue(`${path}: the top level`, sections, `an object, as in ${SHAPE}`);
  const stray = Object.keys(sections).find((key) => !isObject(sections[key]) && findWord(declared.keys(), key));
  if (stray !== undefined) {
    const advice = `Put it in one, as in {${show(program)}: {${show(stray)}: ...}}.`;
    throw new GopiError('BadParameter', `${path}: ${show(stray)} is in no program's section. ${advice}`);
  }
  const [name, repeat] = topLevelKeys(text).filter((key) => sameWord(key, program));
  if (repeat !== undefined)
    throw new GopiError('BadParameter', `${path}: ${show(repeat)} has two sections. Merge them.`);
  if (name === undefined) return undefined;
  const section = sections[name];
  if (!isObject(section)) throw badValue(`${path}: ${show(program)}`, section, `an object, as in ${SHAPE}`);
  return section;
}

// JSON.parse keeps only the last of a repeated key.
function topLevelKeys(json: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  for (const [token, string, colon] of json.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g)) {
    if (string === undefined) depth += token === '{' ? 1 : -1;
    else if (colon && depth === 1) keys.push(JSON.parse(string) as string);
  }
  return keys;
}

function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const { message } = toError(cause);
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? '' : `line ${text.slice(0, Number(position)).split('\n').length}: `;
    const reason = printable(message.replace(/ in JSON at position .*| is not valid JSON$/, ''));
    const advice = 'Write plain JSON, with straight double quotes and no comments or trailing commas.';
    throw new GopiError('BadParameter', `${path}: ${line}${reason}. ${advice}`, { cause });
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
