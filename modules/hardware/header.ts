import { GopiError } from '../../src/index.js';
import { badValue } from '../../src/internal.js';
import { hasFirstHeader, type Board } from './revision.js';

/** A BCM number, or a name: `'GPIO17'`, or `'PIN11'` for a position on the header. */
export type Pin = number | string;

/** One position on the header. */
export interface HeaderPin {
  /** The position, from 1. */
  readonly physical: number;
  /** `GPIO17`, `3V3`, `5V` or `GND`. */
  readonly name: string;
  /** The BCM number, or null for power and ground. */
  readonly pin: number | null;
}

// prettier-ignore
const POSITIONS = [
  '3V3', '5V',   2, '5V',     3, 'GND',   4, 14,      'GND', 15,
  17, 18,        27, 'GND',   22, 23,     '3V3', 24,  10, 'GND',
  9, 25,         11, 8,       'GND', 7,   0, 1,       5, 'GND',
  6, 12,         13, 'GND',   19, 16,     26, 20,     'GND', 21,
];
const FIRST_HEADER_CHANGES: Readonly<Record<number, number>> = { 3: 0, 5: 1, 13: 21 };
// The kernel numbers a chip's lines with 16 bits.
const HIGHEST_PIN = 65535;

/** A board without a header of its own gets the standard one, which carrier boards follow. @internal */
export function headerOf(board: Board): readonly HeaderPin[] {
  const changes = hasFirstHeader(board) ? FIRST_HEADER_CHANGES : {};
  const header = POSITIONS.slice(0, board.headerPins || undefined).map((usual, index): HeaderPin => {
    const physical = index + 1;
    const entry = changes[physical] ?? usual;
    return typeof entry === 'number'
      ? { physical, name: `GPIO${entry}`, pin: entry }
      : { physical, name: entry, pin: null };
  });
  return Object.freeze(header.map((position) => Object.freeze(position)));
}

/** @internal */
export function resolvePin(header: readonly HeaderPin[], pin: Pin): number {
  if (typeof pin === 'number' && Number.isInteger(pin) && pin >= 0 && pin <= HIGHEST_PIN) return pin;
  const name = typeof pin === 'string' ? pin.trim().toUpperCase() : '';
  if (POSITIONS.includes(name)) throw notGpio(`${name} is a power pin`);
  const [, prefix, digits] = /^(GPIO|BCM|PIN|)(\d{1,4})$/.exec(name) ?? [];
  if (digits === undefined) throw badValue('A pin', pin, 'a BCM number, or a name such as GPIO17 or PIN11');
  if (prefix !== 'PIN') return Number(digits);
  const position = header[Number(digits) - 1];
  if (!position) throw notGpio(`${name} is not on this board's header of ${header.length} pins`);
  if (position.pin === null) throw notGpio(`${name} is ${position.name}, a power pin`);
  return position.pin;
}

function notGpio(problem: string): GopiError {
  return new GopiError('BadParameter', `${problem}. Pick a GPIO pin; "gopi pinout" shows them.`);
}
