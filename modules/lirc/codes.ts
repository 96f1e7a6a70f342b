// Codes in any protocol: checking, encoding and decoding one frame.
import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkInteger, checkOptions, listChoices } from '../../src/internal.js';
import { decodeNec, nec } from './codecs/nec.js';
import { decodeRc5, rc5 } from './codecs/rc5.js';
import { decodeRc6, rc6 } from './codecs/rc6.js';
import { decodeSony, sony } from './codecs/sony.js';
import type { Variant } from './codecs/waveform.js';
import type { Code, Protocol, Signal } from './types.js';

const VARIANTS: Readonly<Record<Protocol, Variant>> = { ...nec, ...rc5, ...rc6, ...sony };
const PROTOCOLS = Object.keys(VARIANTS) as Protocol[];
const LONGEST_FRAME = 80;

function checkCode(code: Code): Variant {
  checkOptions('a code', code, ['protocol', 'scancode', 'toggle']);
  const { protocol, scancode, toggle } = code;
  if (!PROTOCOLS.includes(protocol)) throw badValue('The protocol', protocol, listChoices(PROTOCOLS));
  const variant = VARIANTS[protocol];
  if (checkInteger('A scancode', scancode, 0, 0xffffffff) & ~variant.mask) {
    const problem = `0x${scancode.toString(16)} is not a scancode of ${protocol}`;
    const fix = 'Check the number, or use a longer form of the protocol.';
    throw new GopiError('BadParameter', `${problem}, which has only the bits 0x${variant.mask.toString(16)}. ${fix}`);
  }
  if (toggle !== undefined && checkChoice('toggle', toggle, [true, false]) && !variant.toggleGroup) {
    throw new GopiError('BadParameter', `${protocol} has no toggle bit. Leave toggle out.`);
  }
  return variant;
}

/** Returns the timings of a code, with its protocol's carrier, gap and repeats. */
export function encode(code: Code): Signal {
  return checkCode(code).encode(code.scancode, code.toggle ?? false);
}

/** Reads a code as `ir-ctl` writes it, such as `nec:0x408`. Letter case, `-` and `_` in the protocol do not matter. */
export function parseCode(text: string): Code {
  const [, name, number] = /^([\w-]+):(0x[\da-f]+|0|[1-9]\d*)$/i.exec(text) ?? [];
  if (name === undefined) throw badValue('A code', text, 'a protocol and a scancode, such as nec:0x408');
  const plain = (word: string): string => word.toLowerCase().replace(/[-_]/g, '');
  const protocol = PROTOCOLS.find((known) => plain(known) === plain(name)) ?? (name as Protocol);
  const code = { protocol, scancode: Number(number) };
  checkCode(code);
  return code;
}

/** Reads one frame. */
export function decodeFrame(pulses: readonly number[]): Code | undefined {
  if (pulses.length > LONGEST_FRAME) return undefined;
  return decodeNec(pulses) ?? decodeRc6(pulses) ?? decodeSony(pulses) ?? decodeRc5(pulses);
}

/** Keeps a toggle bit for each appliance, as the appliance's own remote would. */
export class Toggles {
  readonly #next = new Map<string, boolean>();

  /** Encodes one press of a code, or passes a signal through. */
  press(what: Code | Signal): Signal {
    if (!isCode(what)) return what;
    const group = checkCode(what).toggleGroup?.(what.scancode);
    if (group === undefined) return encode(what);
    const toggle = what.toggle ?? this.#next.get(group) ?? false;
    this.#next.set(group, !toggle);
    return encode({ ...what, toggle });
  }
}

function isCode(what: unknown): what is Code {
  if (typeof what === 'object' && what !== null && !Array.isArray(what)) return !('pulsesMicros' in what);
  throw badValue('What to send', what, 'a code, { protocol, scancode }, or a signal, { pulsesMicros }');
}
