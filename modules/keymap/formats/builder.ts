// What the three readers share: making buttons, and errors that name a line.
import { basename, extname } from 'node:path';
import { GopiError, isGopiError, printable } from '../../../src/index.js';
import { show } from '../../../src/internal.js';
import { encode, type Code, type Signal } from '../../lirc/index.js';
import { keyFor } from '../key-names.js';
import { anyForm, canonical, firstCode, soleCode } from '../shapes.js';
import type { RemoteButton, Remote, SkippedButton } from '../types.js';

const MAX_NAME_LENGTH = 255;
const MAX_BUTTONS = 20_000;
const MAX_LENGTHS = 16_383;

/** The longest pulse or space, and the highest carrier, that the kernel can express. */
export const MAX_MICROS = 0xffffff;

/** Makes the error for a broken file. `problem` is a clause, a full stop, and the fix. */
export function lineError(path: string, line: number, problem: string, cause?: unknown): GopiError {
  return new GopiError('BadParameter', printable(`${path}: line ${line}: ${problem}`), { cause });
}

/** Reads a whole number as C does: decimal, hexadecimal after 0x, or octal after 0. */
export function readInteger(text: string): bigint | undefined {
  if (!/^(0x[\da-f]{1,32}|0[0-7]{0,32}|[1-9]\d{0,31})$/i.test(text)) return undefined;
  return BigInt(text.replace(/^0(?=\d)/, '0o'));
}

/** Collects the buttons of one remote. */
export class RemoteBuilder {
  readonly #path: string;
  readonly #buttons: RemoteButton[] = [];
  readonly #skipped: SkippedButton[] = [];

  constructor(path: string) {
    this.#path = path;
  }

  /** Reads one length of a raw signal. */
  length(word: string, line: number): number {
    const micros = /^\d+$/.test(word) ? Number(word) : 0;
    if (micros >= 1 && micros <= MAX_MICROS) return micros;
    throw lineError(this.#path, line, `${show(word)} is not a length. Use microseconds, from 1 to ${MAX_MICROS}.`);
  }

  /** Adds a button that is given as a code, or skips it if its protocol has no such code. */
  code(name: string, line: number, code: Code, formIsGuessed = false): void {
    let known: Code;
    try {
      known = canonical(code);
    } catch (error) {
      if (!isGopiError(error, 'BadParameter')) throw error;
      this.skip(name, line, `${code.protocol} has no scancode 0x${code.scancode.toString(16)}`);
      return;
    }
    if (formIsGuessed) anyForm.add(known);
    this.#add(name, line, known, []);
  }

  /** Adds a button that is given as timings. A space at their end is dropped. */
  signals(name: string, line: number, given: readonly [Signal, ...Signal[]]): void {
    const signals = given.map((signal) =>
      signal.pulsesMicros.length % 2 === 1 ? signal : { ...signal, pulsesMicros: signal.pulsesMicros.slice(0, -1) },
    );
    const pulses = signals[0]?.pulsesMicros ?? [];
    if (pulses.length === 0) throw lineError(this.#path, line, `${show(name)} has no pulses. Add some, or remove it.`);
    if (signals.some(({ pulsesMicros: all }) => all.length > MAX_LENGTHS || all.some((one) => one > MAX_MICROS))) {
      this.skip(name, line, `it has over ${MAX_LENGTHS} lengths, or one of over 16 s`);
      return;
    }
    // A recording has one value of the toggle bit, so a second send of it would look like a held button.
    const code = signals.length === 1 ? soleCode(pulses) : undefined;
    this.#add(name, line, firstCode(pulses), code?.toggle === undefined ? signals : bothToggles(code, given[0]));
  }

  /** Notes an entry that cannot be used. */
  skip(name: string, line: number, reason: string): void {
    this.#checkRoom(name, line);
    this.#skipped.push({ name, line, reason });
  }

  /** Without a name, the remote takes its file's. */
  finish(name = basename(this.#path, extname(this.#path)).replace(/\.lircd$/i, '')): Remote {
    const inOrder = <T extends { line: number }>(entries: T[]): T[] => entries.sort((a, b) => a.line - b.line);
    const [buttons, skipped] = [inOrder(this.#buttons), inOrder(this.#skipped)];
    return { name: name.slice(0, MAX_NAME_LENGTH) || 'remote', path: this.#path, buttons, skipped };
  }

  #add(name: string, line: number, code: Code | null, signals: readonly Signal[]): void {
    this.#checkRoom(name, line);
    this.#buttons.push({ name, key: keyFor(name), code, signals, line });
  }

  #checkRoom(name: string, line: number): void {
    if (name === '' || name.length > MAX_NAME_LENGTH) {
      throw lineError(this.#path, line, `a button needs a name of 1 to ${MAX_NAME_LENGTH} characters. Rename it.`);
    }
    if (this.#buttons.length + this.#skipped.length === MAX_BUTTONS) {
      throw lineError(this.#path, line, `a remote can have ${MAX_BUTTONS} buttons. Divide the file.`);
    }
  }
}

/** Gives nothing where sending the code itself loses nothing that the file says. */
function bothToggles(code: Code, { carrierHz, minRepeats }: Signal): Signal[] {
  // A recorder that cannot measure the carrier writes 38 kHz.
  const ownCarrier = [undefined, 38_000, encode(code).carrierHz].includes(carrierHz) ? undefined : carrierHz;
  if (ownCarrier === undefined && !minRepeats) return [];
  return [false, true].map((toggle) => {
    const standard = encode({ ...code, toggle });
    return { ...standard, carrierHz: ownCarrier ?? standard.carrierHz, minRepeats };
  });
}
