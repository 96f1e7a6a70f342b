// Flipper Zero's .ir files: lines of "key: value", where each "name" starts a button.
import { show } from '../../../src/internal.js';
import { encode, type Code, type Signal } from '../../lirc/index.js';
import { alike, soleCode } from '../shapes.js';
import type { Remote } from '../types.js';
import { lineError, MAX_MICROS, RemoteBuilder } from './builder.js';
import { FLIPPER_PROTOCOLS } from './flipper-codes.js';

/** The first lines of a file. */
export const FLIPPER_HEADER = 'Filetype: IR signals file\nVersion: 1\n';

const BUTTON_KEYS = ['type', 'protocol', 'address', 'command', 'frequency', 'duty_cycle', 'data'];

interface Field {
  readonly value: string;
  readonly line: number;
}

interface Entry extends Field {
  readonly fields: Map<string, Field>;
}

/** Reads a file's one remote. */
export function parseFlipper(text: string, path: string): Remote {
  const builder = new RemoteBuilder(path);
  for (const entry of readEntries(text, path)) addEntry(builder, entry, path);
  return builder.finish();
}

function readEntries(text: string, path: string): Entry[] {
  const entries: Entry[] = [];
  for (const [index, row] of text.split('\n').entries()) {
    const [content, line] = [row.trim(), index + 1];
    if (content === '' || content.startsWith('#')) continue;
    const colon = content.indexOf(':');
    if (colon < 0) throw lineError(path, line, `${show(content)} is not "key: value". Correct it, or start it with #.`);
    const [key, value] = [content.slice(0, colon).trim().toLowerCase(), content.slice(colon + 1).trim()];
    const fields = entries.at(-1)?.fields;
    if (key === 'name') entries.push({ value, line, fields: new Map() });
    else if (key === 'filetype' && !/^IR\s/i.test(value)) {
      throw lineError(path, line, `this is a ${show(value)}, and not a remote. Use an "IR signals file".`);
    } else if (BUTTON_KEYS.includes(key)) {
      if (!fields || fields.has(key)) throw lineError(path, line, `this ${key} has no button. Put "name:" above it.`);
      fields.set(key, { value, line });
    } else if (fields && key !== 'filetype' && key !== 'version') {
      throw lineError(path, line, `a button has no ${show(key)}. Use ${BUTTON_KEYS.join(', ')}.`);
    }
  }
  return entries;
}

function addEntry(builder: RemoteBuilder, { value: name, line, fields }: Entry, path: string): void {
  const need = (key: string): Field => {
    const field = fields.get(key);
    if (field) return field;
    throw lineError(path, line, `${show(name)} has no ${key}. Add a line "${key}:", or remove the button.`);
  };
  const wrong = (key: string, expected: string): Error =>
    lineError(path, need(key).line, `${key} cannot be ${show(need(key).value)}. Use ${expected}.`);
  const littleEndian = (key: string): number => {
    const { value } = need(key);
    if (!/^[\da-f]{2}(\s+[\da-f]{2}){0,3}$/i.test(value)) throw wrong(key, 'four bytes, such as 0C 00 00 00');
    return parseInt(value.split(/\s+/).reverse().join(''), 16);
  };
  const decimal = (key: string, min: number, max: number): number | undefined => {
    const text = fields.get(key)?.value;
    if (text === undefined) return undefined;
    if (/^(\d+([.,]\d*)?|\.\d+)$/.test(text)) {
      const value = Number(text.replace(',', '.'));
      if (value >= min && value <= max) return value;
    }
    throw wrong(key, `a number from ${min} to ${max}`);
  };

  const type = need('type').value.toLowerCase();
  if (type === 'raw') {
    const data = need('data');
    const pulsesMicros = (data.value.match(/\S+/g) ?? []).map((word) => builder.length(word, data.line));
    const [hertz, duty] = [decimal('frequency', 1000, MAX_MICROS), decimal('duty_cycle', 0.01, 1)];
    const carrierHz = hertz && Math.round(hertz);
    builder.signals(name, line, [
      { pulsesMicros, carrierHz, dutyPercent: duty && Math.min(Math.round(duty * 100), 99) },
    ]);
    return;
  }
  if (type !== 'parsed') throw wrong('type', 'raw or parsed');
  const given = need('protocol').value;
  const [address, command] = [littleEndian('address'), littleEndian('command')];
  const protocol = FLIPPER_PROTOCOLS.find((known) => known.name.toLowerCase() === given.toLowerCase());
  if (!protocol) builder.skip(name, line, `the protocol ${show(given)} is not supported`);
  else if (address >= 2 ** protocol.addressBits || command >= 2 ** protocol.commandBits) {
    const { addressBits, commandBits } = protocol;
    builder.skip(name, line, `${protocol.name} has only ${addressBits} bits of address and ${commandBits} of command`);
  } else builder.code(name, line, protocol.toCode(address, command));
}

/** Writes a button: as a code where Flipper has the protocol and nothing is lost by that, and otherwise as timings. */
export function formatFlipperButton(name: string, signal: Signal): string {
  const { pulsesMicros, carrierHz = 38_000, dutyPercent = 33, minRepeats = 0 } = signal;
  const code = soleCode(pulsesMicros);
  const standard = code && encode(code).pulsesMicros;
  // Samsung's remotes decode as NEC, and their televisions do not answer to NEC's header.
  const repeatsAreStandard = minRepeats <= ((code && encode(code).minRepeats) ?? 0);
  const parsed =
    repeatsAreStandard && standard && alike(standard, pulsesMicros.slice(0, standard.length)) && parsedLines(code);
  const raw = [`frequency: ${carrierHz}`, `duty_cycle: ${(dutyPercent / 100).toFixed(6)}`];
  const lines = parsed || ['type: raw', ...raw, `data: ${wholePress(signal).join(' ')}`];
  return `#\nname: ${name}\n${lines.join('\n')}\n`;
}

// Flipper's format has no repeats, so those that every press needs are written out.
function wholePress(signal: Signal): number[] {
  const frames = [
    signal,
    ...new Array<Pick<Signal, 'pulsesMicros' | 'gapMicros'>>(signal.minRepeats ?? 0).fill(signal.repeat ?? signal),
  ];
  return frames.flatMap(({ pulsesMicros, gapMicros = 100_000 }) => [...pulsesMicros, gapMicros]).slice(0, -1);
}

function parsedLines(code: Code): string[] | undefined {
  const spell = (value: number): string =>
    [0, 8, 16, 24].map((shift) => ((value >> shift) & 0xff).toString(16).toUpperCase().padStart(2, '0')).join(' ');
  for (const protocol of FLIPPER_PROTOCOLS) {
    const fields = protocol.fromCode(code);
    if (!fields) continue;
    return [
      'type: parsed',
      `protocol: ${protocol.name}`,
      `address: ${spell(fields[0])}`,
      `command: ${spell(fields[1])}`,
    ];
  }
  return undefined;
}
