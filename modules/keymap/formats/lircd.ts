// lircd.conf: blocks of "begin remote", each with parameters and then "codes" or "raw_codes".
import { didYouMean, show } from '../../../src/internal.js';
import type { Remote } from '../types.js';
import { lineError, MAX_MICROS, readInteger, RemoteBuilder } from './builder.js';
import { codeSignal, Parameters, rawSignal } from './lircd-signal.js';

const words = (text: string): string[] => text.split(' ');
const MAX_WORD = 2n ** 64n - 1n;
const MAX_CODES_OF_A_BUTTON = 16;

const PAIRS = words('header one zero two three foot repeat pre post');
/** The largest value of each numeric parameter. */
const LIMITS = new Map<string, bigint | number>([
  ...[...PAIRS, ...words('plead ptrail gap repeat_gap frequency')].map((name) => [name, MAX_MICROS] as const),
  ...words('bits pre_data_bits post_data_bits toggle_bit repeat_bit').map((name) => [name, 64] as const),
  ...words('pre_data post_data toggle_bit_mask toggle_mask rc6_mask repeat_mask').map((n) => [n, MAX_WORD] as const),
  ['min_repeat', 1000],
  ['duty_cycle', 100],
]);
/** These tune lircd's own receiving. */
const IGNORED = words(
  'eps aeps driver manual_sort suppress_repeat ignore_mask min_code_repeat baud serial_mode dyncodes_name',
);
const OTHER_ENCODINGS = words('RCMM XMP GRUNDIG GOLDSTAR BO SERIAL');
const FLAGS = [
  ...words('RAW_CODES SPACE_ENC SPACE_FIRST RC5 SHIFT_ENC RC6'),
  ...words('REVERSE CONST_LENGTH NO_HEAD_REP NO_FOOT_REP REPEAT_HEADER'),
  ...OTHER_ENCODINGS,
];

/** One "begin remote" block. Its buttons are built at its end, since parameters may follow them. */
class Block {
  readonly line: number;
  readonly #path: string;
  readonly #builder: RemoteBuilder;
  readonly #parameters = new Parameters();
  readonly #coded: { name: string; line: number; codes: bigint[] }[] = [];
  readonly #raw: { name: string; line: number; pulses: number[] }[] = [];
  #name: string | undefined;

  constructor(path: string, line: number) {
    this.line = line;
    this.#path = path;
    this.#builder = new RemoteBuilder(path);
  }

  parameter([first = '', ...rest]: readonly string[], line: number): void {
    const name = first.toLowerCase();
    const limit = LIMITS.get(name);
    if (name === 'name') this.#name = rest.join(' ');
    else if (name === 'flags') this.#flags(rest.join('|'), line);
    else if (limit !== undefined) {
      if (rest.length < (PAIRS.includes(name) ? 2 : 1)) {
        throw this.#error(line, `${name} needs ${PAIRS.includes(name) ? 'a pulse and a space' : 'a value'}. Add that.`);
      }
      const values = rest.map((word) => this.#number(word, limit, line));
      if (name === 'frequency' && values[0] && values[0] < 1000) {
        throw this.#error(line, `a frequency of ${rest.join(' ')} is too low. Give it in hertz, such as 38000.`);
      }
      this.#parameters.values.set(name, values);
    } else if (!IGNORED.includes(name)) {
      const advice = didYouMean(name, [...LIMITS.keys(), ...IGNORED, 'name', 'flags']) || ' Correct or remove it.';
      throw this.#error(line, `${show(first)} is not a parameter of a remote.${advice}`);
    }
  }

  codes([name = '', ...rest]: readonly string[], line: number): void {
    if (rest.length === 0 || rest.length > MAX_CODES_OF_A_BUTTON) {
      throw this.#error(line, `${show(name)} needs 1 to ${MAX_CODES_OF_A_BUTTON} codes. Write it like KEY_OK 0x10EF.`);
    }
    this.#coded.push({ name, line, codes: rest.map((word) => this.#number(word, MAX_WORD, line)) });
  }

  rawCodes(row: readonly string[], line: number): void {
    const button = this.#raw.at(-1);
    if (row[0]?.toLowerCase() === 'name') this.#raw.push({ name: row.slice(1).join(' '), line, pulses: [] });
    else if (!button) throw this.#error(line, 'these lengths have no button. Put a line "name" above them.');
    else for (const word of row) button.pulses.push(this.#builder.length(word, line));
  }

  finish(): Remote {
    const [builder, parameters] = [this.#builder, this.#parameters];
    const obstacle = this.#obstacle();
    for (const { name, line, pulses } of this.#raw) builder.signals(name, line, [rawSignal(parameters, pulses)]);
    for (const { name, line, codes } of this.#coded) {
      const bits = parameters.number('bits');
      const tooWide = codes.some((code) => code >> BigInt(bits) !== 0n) ? `its code has over ${bits} bits` : undefined;
      const reason = obstacle ?? tooWide;
      if (reason) {
        builder.skip(name, line, reason);
        continue;
      }
      const toggled = parameters.toggleMask ? [codeSignal(parameters, codes, true)] : [];
      builder.signals(name, line, [codeSignal(parameters, codes, false), ...toggled]);
    }
    return builder.finish(this.#name);
  }

  #obstacle(): string | undefined {
    const parameters = this.#parameters;
    const encoding = OTHER_ENCODINGS.find((flag) => parameters.flags.has(flag));
    if (encoding) return `the encoding ${encoding} is not supported`;
    if (parameters.big('toggle_mask')) return 'toggle_mask is not supported';
    if (parameters.allBits === 0) return 'its remote has no "bits"';
    const hasTimings = ['one', 'zero'].every((name) => parameters.values.get(name)?.some((length) => length > 0));
    return hasTimings ? undefined : 'its remote has no timings, which a receiver of pulses needs';
  }

  #flags(text: string, line: number): void {
    for (const flag of text.toUpperCase().split('|').filter(Boolean)) {
      if (FLAGS.includes(flag)) this.#parameters.flags.add(flag);
      else throw this.#error(line, `${show(flag)} is not a flag.${didYouMean(flag, FLAGS) || ' Remove it.'}`);
    }
  }

  #number(word: string, limit: bigint | number, line: number): bigint {
    const value = readInteger(word);
    if (value !== undefined && value <= limit) return value;
    const range = limit === MAX_WORD ? 'of up to 64 bits' : `up to ${String(limit)}`;
    throw this.#error(line, `${show(word)} is not a number ${range}. Write it in decimal, or in hexadecimal after 0x.`);
  }

  #error(line: number, problem: string): Error {
    return lineError(this.#path, line, problem);
  }
}

/** Reads a file's remotes. `include` gives those of the files that a pattern names. */
export function parseLircd(text: string, path: string, include: (pattern: string, line: number) => Remote[]): Remote[] {
  const remotes: Remote[] = [];
  let block: Block | undefined;
  let section: 'remote' | 'codes' | 'raw_codes' = 'remote';
  for (const [index, content] of text.split('\n').entries()) {
    const [row, line] = [content.replace(/(^|\s)#.*/s, '').match(/\S+/g) ?? ([] as string[]), index + 1];
    const phrase = row.join(' ').toLowerCase();
    if (row.length === 0) continue;
    if (!block) {
      if (phrase === 'begin remote') block = new Block(path, line);
      else if (!phrase.startsWith('include ')) {
        throw lineError(path, line, `${show(row.join(' '))} is outside any remote. Start with "begin remote", or a #.`);
      } else
        remotes.push(
          ...include(
            row
              .slice(1)
              .join(' ')
              .replace(/^["<]|[">]$/g, ''),
            line,
          ),
        );
    } else if (phrase === `end ${section}`) {
      if (section === 'remote') {
        remotes.push(block.finish());
        block = undefined;
      }
      section = 'remote';
    } else if (section === 'remote' && (phrase === 'begin codes' || phrase === 'begin raw_codes')) {
      section = phrase === 'begin codes' ? 'codes' : 'raw_codes';
    } else if (/^(begin|end) (remote|codes|raw_codes)$/.test(phrase)) {
      throw lineError(path, line, `"${phrase}" is out of place. Put "end ${section}" before it.`);
    } else if (section === 'codes') block.codes(row, line);
    else if (section === 'raw_codes') block.rawCodes(row, line);
    else block.parameter(row, line);
  }
  if (block)
    throw lineError(path, block.line, `this remote never ends. Add "end ${section}", or fetch the whole file.`);
  return remotes;
}
