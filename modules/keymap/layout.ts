// The US keyboard layout, which is what barcode and RFID readers type in until they are told otherwise.
import type { InputEvent } from '../input/index.js';

/** What each key types, and then what it types with Shift if that differs. Letters and digits are worked out. */
// prettier-ignore
const SYMBOLS: Readonly<Partial<Record<string, string>>> = {
  GRAVE: '`~', MINUS: '-_', EQUAL: '=+', LEFTBRACE: '[{', RIGHTBRACE: ']}', BACKSLASH: '\\|', SEMICOLON: ';:',
  APOSTROPHE: '\'"', COMMA: ',<', DOT: '.>', SLASH: '/?', SPACE: ' ', TAB: '\t', ENTER: '\n', BACKSPACE: '\b',
  ESC: '\x1b', KPENTER: '\n', KPSLASH: '/', KPASTERISK: '*', KPMINUS: '-', KPPLUS: '+', KPDOT: '.', KPCOMMA: ',',
  KPEQUAL: '=', NUMERIC_STAR: '*', NUMERIC_POUND: '#',
};
const SHIFTED_DIGITS = ')!@#$%^&*(';

function characterOf(name: string, shift: boolean, capsLock: boolean): string {
  if (/^[A-Z]$/.test(name)) return shift === capsLock ? name.toLowerCase() : name;
  if (/^\d$/.test(name)) return shift ? SHIFTED_DIGITS.charAt(Number(name)) : name;
  // Readers that use the keypad assume Num Lock, and nothing on a Pi without a desktop turns it on.
  if (/^(KP|NUMERIC_)\d$/.test(name)) return name.slice(-1);
  const symbols = SYMBOLS[name] ?? '';
  return shift ? symbols.slice(-1) : symbols.charAt(0);
}

/**
 * Returns the character that a press or repeat types on a US keyboard, or empty text. Enter is `\n`, Backspace is `\b`,
 * and Ctrl gives control characters, as on a terminal. With Alt or Meta, a key types nothing.
 */
export function keyText({ type, key, keyState }: Pick<InputEvent, 'type' | 'key' | 'keyState'>): string {
  if ((type !== 'keypress' && type !== 'keyrepeat') || !key?.startsWith('KEY_')) return '';
  if (keyState.alt || keyState.meta) return '';
  const character = characterOf(key.slice(4), keyState.shift, keyState.capsLock);
  if (!keyState.ctrl) return character;
  // Scanners type the separators of GS1 and ISO 15434 codes as Ctrl-] and Ctrl-6.
  const base = character === '6' ? '^' : character === '-' ? '_' : character;
  return /^[@-_a-z]$/.test(base) ? String.fromCharCode(base.charCodeAt(0) & 0x1f) : '';
}
