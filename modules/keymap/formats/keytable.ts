// ir-keytable's TOML files: an array of "protocols", each with "scancodes" or "raw".
import { createRequire } from 'node:module';
import { show, toError } from '../../../src/internal.js';
import type { Protocol } from '../../lirc/index.js';
import type { Remote } from '../types.js';
import { lineError, readInteger, RemoteBuilder } from './builder.js';

type Table = ReadonlyMap<string, unknown>;

/** The forms of each protocol with the bits that they have, the shortest first. */
// prettier-ignore
const FAMILIES: readonly (readonly (readonly [Protocol, number])[])[] = [
  [['nec', 0xffff], ['necx', 0xffffff], ['nec32', 0xffffffff]],
  [['rc5', 0xffff], ['rc5x_20', 0x1f7f3f]],
  [['sony12', 0x1f007f], ['sony15', 0xff007f], ['sony20', 0x1fff7f]],
  [['rc6_0', 0xffff], ['rc6_6a_20', 0xfffff], ['rc6_6a_24', 0xffffff], ['rc6_mce', 0xffff7fff], ['rc6_6a_32', 0xffffffff]],
];
const FAMILY_NAMES = new Map([
  ['sony', 'sony12'],
  ['rc6', 'rc60'],
  ['rc5x', 'rc5x20'],
]);

const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

// The kernel looks a key up by its scancode alone, so files often leave the variant out, or give one for a mixture.
function protocolOf(name: string, scancode: number): Protocol | undefined {
  const wanted = FAMILY_NAMES.get(plain(name)) ?? plain(name);
  for (const family of FAMILIES) {
    const start = family.findIndex(([protocol]) => plain(protocol) === wanted);
    if (start >= 0) return (family.slice(start).find(([, mask]) => (scancode & ~mask) === 0) ?? family[start])?.[0];
  }
  return undefined;
}

/** Finds lines again, since the parser does not keep them. */
class Lines {
  readonly #sections = [new Map<string, number[]>()];

  constructor(text: string) {
    for (const [index, row] of text.toLowerCase().split('\n').entries()) {
      const starts = /^\[\[\s*protocols\s*\]\]/.test(row.trim());
      if (starts) this.#sections.push(new Map());
      const key = starts ? '' : /^["']?([\w-]+)["']?\s*=/.exec(row.trim())?.[1];
      const section = this.#sections.at(-1);
      if (key === undefined || !section) continue;
      if (!section.has(key)) section.set(key, []);
      section.get(key)?.push(index + 1);
    }
  }

  /** The line of a key in one entry of "protocols", or else of that entry. */
  of(entry: number, key = '', occurrence = 0): number {
    const section = this.#sections[entry + 1] ?? this.#sections[0];
    return section?.get(key.toLowerCase())?.[occurrence] ?? section?.get('')?.[0] ?? 1;
  }
}

function parseToml(text: string, path: string): unknown {
  // Loaded here, so that an app without such files does not pay for it.
  const { parse } = createRequire(import.meta.url)('smol-toml') as typeof import('smol-toml');
  try {
    return parse(text, { maxDepth: 16, integersAsBigInt: 'asNeeded' });
  } catch (cause) {
    const reason = (toError(cause).message.split('\n')[0] ?? '').replace(/^Invalid TOML document: /, '');
    throw lineError(path, (cause as { line?: number }).line ?? 1, `${reason}. Correct the TOML.`, cause);
  }
}

function toTable(value: unknown): Table | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Date) return undefined;
  return new Map(Object.entries(value).map(([key, inner]) => [key.toLowerCase(), inner]));
}

/** Reads a file's one remote. */
export function parseKeytable(text: string, path: string): Remote {
  const entries = toTable(parseToml(text, path))?.get('protocols');
  if (!Array.isArray(entries)) throw lineError(path, 1, 'there is no list of protocols. Start one with [[protocols]].');
  const [builder, lines] = [new RemoteBuilder(path), new Lines(text)];
  const names = entries.map((value, index) =>
    addEntry(builder, toTable(value) ?? new Map(), path, (key, occurrence) => lines.of(index, key, occurrence)),
  );
  return builder.finish(names.find(Boolean));
}

/** Adds the buttons of one protocol, and returns its name. */
function addEntry(
  builder: RemoteBuilder,
  entry: Table,
  path: string,
  lineOf: (key?: string, occurrence?: number) => number,
): string | undefined {
  const textOf = (table: Table | undefined, key: string, occurrence = 0): string => {
    const value = table?.get(key);
    if (typeof value === 'string') return value.trim();
    const problem = value === undefined ? `${key} is missing. Add it` : `${key} is not text. Put it in quotes`;
    throw lineError(path, lineOf(key, occurrence), `${problem}.`);
  };
  const protocol = textOf(entry, entry.has('variant') ? 'variant' : 'protocol');
  const [scancodes, raw] = [toTable(entry.get('scancodes') ?? {}), entry.get('raw') ?? []];
  if (!scancodes) throw lineError(path, lineOf('scancodes'), 'scancodes is not a table. Use [protocols.scancodes].');
  if (!Array.isArray(raw)) throw lineError(path, lineOf('raw'), 'raw is not a list. Use [[protocols.raw]].');

  for (const key of scancodes.keys()) {
    const [name, line, scancode] = [textOf(scancodes, key), lineOf(key), readInteger(key)];
    if (scancode === undefined) throw lineError(path, line, `${show(key)} is not a scancode. Write it like 0x1e3d.`);
    const form = protocolOf(protocol, Number(scancode));
    if (form) builder.code(name, line, { protocol: form, scancode: Number(scancode) }, true);
    else builder.skip(name, line, `the protocol ${show(protocol)} is not supported`);
  }
  for (const [index, table] of raw.map(toTable).entries()) {
    const pulsesMicros = (textOf(table, 'raw', index).match(/[^\s,]+/g) ?? []).map((word, place) =>
      builder.length(word.replace(place % 2 === 0 ? /^\+/ : /^-/, ''), lineOf('raw', index)),
    );
    builder.signals(textOf(table, 'keycode', index), lineOf('keycode', index), [{ pulsesMicros }]);
  }
  return entry.has('name') ? textOf(entry, 'name') : undefined;
}
