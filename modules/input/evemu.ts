// Reads the files that evemu-record writes.
import { basename } from 'node:path';
import { GopiError } from '../../src/index.js';
import { badValue, readTextFile, show } from '../../src/internal.js';
import { MAX_SLOTS, type DeviceInfo, type EvdevRecord } from './backend.js';
import { classify } from './classify.js';
import * as codes from './codes.js';
import { ABS_MT_SLOT, EV_ABS, EV_KEY, EV_LED, EV_REL } from './codes.js';
import { busName } from './names.js';
import type { AxisRange } from './types.js';
import { setBits } from './uapi.js';

/** Just under the longest string of a 32-bit Node. */
const MAX_FILE_BYTES = 250 * 2 ** 20;
const MAX_BITMAP_BYTES = (codes.KEY_MAX + 1) / 8;
const MAX_NAME_LENGTH = 255;
const MAX_CODES: Partial<Record<number, number>> = { [EV_KEY]: codes.KEY_MAX, [EV_REL]: 0x0f, [EV_ABS]: codes.ABS_MAX };

const EVENT = /^(\d{1,12})(?:\.(\d{1,9}))?\s+([\da-f]{1,4})\s+([\da-f]{1,4})\s+([+-]?\d+)$/i;
/** The shape of each line that describes the device, and an example. */
const DESCRIPTIONS: Partial<Record<string, readonly [RegExp, string]>> = {
  I: [/^[\da-f]{1,4}( [\da-f]{1,4}){3}$/i, 'I: 0003 046d c077 0111'],
  P: [/^[\da-f]{1,2}( [\da-f]{1,2}){0,7}$/i, 'P: 02 00 00 00 00 00 00 00'],
  B: [/^[01]?[\da-f]( [\da-f]{1,2}){1,8}$/i, 'B: 02 03 01 00 00 00 00 00 00'],
  A: [/^[0-3]?[\da-f]( [+-]?\d{1,10}){4,5}$/i, 'A: 00 0 799 0 0 0'],
  L: [/^[\da-f]{1,2} \d$/i, 'L: 01 1'],
  S: [/^[\da-f]{1,2} \d$/i, 'S: 00 1'],
};

/** A device and what it said. */
export interface Recording {
  readonly info: DeviceInfo;
  /** The LEDs that were lit at the start. */
  readonly lit: readonly number[];
  records(): Generator<EvdevRecord, void>;
}

/** Reads and checks a whole file. */
export function readEvemu(path: string): Recording {
  if (typeof path !== 'string' || path === '') throw badValue('A recording', path, 'the path of an evemu file');
  return parseEvemu(readTextFile(path, { maxBytes: MAX_FILE_BYTES, allowLatin1: true }), path);
}

/** Parses a recording. Errors name `source` and the line. */
export function parseEvemu(text: string, source: string): Recording {
  const parser = new Parser(source);
  // Splitting would hold millions of strings at once.
  for (let start = 0; start < text.length;) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    parser.line(text.slice(start, end).trim());
    start = end + 1;
  }
  return parser.finish();
}

class Parser {
  readonly #source: string;
  readonly #bitmaps = new Map<number | 'properties', number[]>();
  readonly #ranges = new Map<number, AxisRange>();
  readonly #lit = new Set<number>();
  /** By type, the codes that the events use. Old recordings have nothing else to tell what the device was. */
  readonly #used = new Map<number, Set<number>>();
  #name: string | undefined;
  #id: number[] = [];
  #fields = new Float64Array(1024);
  #fieldCount = 0;
  #lineNumber = 0;

  constructor(source: string) {
    this.#source = source;
  }

  line(line: string): void {
    this.#lineNumber++;
    if (line === '' || line.startsWith('#')) return;
    const kind = line[1] === ':' ? line.charAt(0).toUpperCase() : '';
    if (kind === 'N') {
      if (this.#name !== undefined) throw this.#error(line, 'starts a second device. Keep one recording in each file');
      this.#name = line.slice(2).trim().slice(0, MAX_NAME_LENGTH);
      return;
    }
    const comment = line.indexOf('#');
    const body = line.slice(2, comment < 0 ? undefined : comment).trim();
    if (kind === 'E') this.#event(line, body);
    else this.#description(line, kind, body.replace(/\s+/g, ' '));
  }

  finish(): Recording {
    if (this.#name === undefined && this.#fieldCount === 0) {
      throw new GopiError(
        'BadParameter',
        `${this.#source}: has no device and no events. Make a recording with evemu-record.`,
      );
    }
    const [fields, count] = [this.#fields, this.#fieldCount];
    const at = (index: number): number => fields[index] as number;
    return {
      info: this.#info(),
      lit: [...this.#lit],
      *records() {
        for (let index = 0; index < count; index += 4) yield [at(index), at(index + 1), at(index + 2), at(index + 3)];
      },
    };
  }

  #event(line: string, body: string): void {
    const match = EVENT.exec(body);
    if (!match) throw this.#error(line, 'is not an event. Write it like "E: 0.250000 0001 001e 1", or remove it');
    const [, seconds = '', fraction = '', typeText = '', codeText = '', valueText = ''] = match;
    const [type, code, value] = [parseInt(typeText, 16), parseInt(codeText, 16), Number(valueText)];
    if (type > codes.EV_MAX || code > (MAX_CODES[type] ?? codes.KEY_MAX)) {
      throw this.#error(line, 'has a type or code that Linux does not. Write both in hexadecimal');
    }
    if (value < -(2 ** 31) || value >= 2 ** 32) throw this.#error(line, 'has a value beyond 32 bits. Correct it');
    if (this.#fieldCount === this.#fields.length) {
      const larger = new Float64Array(this.#fields.length * 2);
      larger.set(this.#fields);
      this.#fields = larger;
    }
    this.#fields.set([type, code, value | 0, Number(`${seconds}.${fraction}e3`)], this.#fieldCount);
    this.#fieldCount += 4;
    this.#used.set(type, (this.#used.get(type) ?? new Set<number>()).add(code));
  }

  #description(line: string, kind: string, body: string): void {
    const [shape, example] = DESCRIPTIONS[kind] ?? [];
    if (!shape)
      throw this.#error(line, 'is not part of an evemu recording. Start comments with #, or record with evemu-record');
    if (!shape.test(body)) throw this.#error(line, `is damaged. Write it like "${example ?? ''}"`);
    const words = body.split(' ');
    const numbers = words.map((word) => parseInt(word, 16));
    const [first = 0, ...rest] = numbers;
    if (kind === 'I') this.#id = numbers;
    else if (kind === 'P') this.#extend('properties', numbers);
    else if (kind === 'B') this.#extend(first, rest);
    else if (kind === 'L' && rest[0] !== 0) this.#lit.add(first);
    else if (kind === 'A') {
      const [, min = 0, max = 0, fuzz = 0, flat = 0, resolution = 0] = words.map(Number);
      this.#ranges.set(first, { min, max, fuzz, flat, resolution });
    }
  }

  #extend(bitmap: number | 'properties', bytes: readonly number[]): void {
    this.#bitmaps.set(bitmap, [...(this.#bitmaps.get(bitmap) ?? []), ...bytes].slice(0, MAX_BITMAP_BYTES));
  }

  #info(): DeviceInfo {
    const supported = (type: number): Set<number> =>
      new Set([...setBits(this.#bitmaps.get(type) ?? []), ...(this.#used.get(type) ?? [])]);
    const ranges = this.#ranges;
    const unknown = { min: 0, max: 0, fuzz: 0, flat: 0, resolution: 0 };
    for (const code of supported(EV_ABS)) if (!ranges.has(code)) ranges.set(code, unknown);
    // With only one finger, a device never needs to select a slot.
    const usesSlots = ranges.has(codes.ABS_MT_TRACKING_ID) && !this.#used.get(codes.EV_SYN)?.has(codes.SYN_MT_REPORT);
    if (usesSlots && !ranges.has(ABS_MT_SLOT)) ranges.set(ABS_MT_SLOT, { ...unknown, max: MAX_SLOTS - 1 });

    const [busNumber = 0, vendor = 0, product = 0] = this.#id;
    const shared = { bus: busName(busNumber), keys: supported(EV_KEY), leds: supported(EV_LED), ranges };
    const types = classify({
      ...shared,
      relatives: supported(EV_REL),
      properties: setBits(this.#bitmaps.get('properties') ?? []),
      hasScanCodes: supported(codes.EV_MSC).has(codes.MSC_SCAN),
    });
    return {
      ...shared,
      types,
      name: this.#name ?? basename(this.#source),
      vendor,
      product,
      path: null,
      phys: '',
      uniq: '',
    };
  }

  #error(line: string, problem: string): GopiError {
    return new GopiError('BadParameter', `${this.#source}: line ${this.#lineNumber}, ${show(line)}, ${problem}.`);
  }
}
