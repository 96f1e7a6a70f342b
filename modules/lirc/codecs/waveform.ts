// What the protocols share: comparing lengths, and bi-phase coding.
import type { Code, Protocol, Signal } from '../types.js';

/** A protocol's rules. */
export interface Variant {
  /** The bits that a scancode can have. */
  readonly mask: number;
  /** For a protocol with a toggle bit, names the appliance that a scancode is for. */
  readonly toggleGroup?: (scancode: number) => string;
  encode(scancode: number, toggle: boolean): Signal;
}

/** The rules of the protocols whose names start with `Family`. */
export type Variants<Family extends string> = Readonly<Record<Extract<Protocol, `${Family}${string}`>, Variant>>;

/** Reads one frame, or returns nothing if it is not in the protocol. */
export type Decoder = (pulses: readonly number[]) => Code | undefined;

/** Whether a length is less than `margin` from what it should be. */
export function near(length: number | undefined, expected: number, margin: number): boolean {
  return length !== undefined && Math.abs(length - expected) < margin;
}

/** Adds lengths up. */
export function total(lengths: readonly number[]): number {
  return lengths.reduce((sum, length) => sum + length, 0);
}

/** Gives a frame the gap that makes it start once every `period`. */
export function periodic(pulsesMicros: number[], period: number): { pulsesMicros: number[]; gapMicros: number } {
  return { pulsesMicros, gapMicros: period - total(pulsesMicros) };
}

/** Writes a value as binary digits, the most significant first. */
export function toBits(value: number, count: number): string {
  return value.toString(2).padStart(count, '0');
}

/** Turns lengths into a letter for each unit of time: H for light and L for none. */
export function toLevels(pulses: readonly number[], unit: number): string {
  // No bi-phase protocol holds a level for over 6 units, and the x matches nothing.
  const spell = (units: number, index: number): string =>
    units >= 1 && units <= 6 ? (index % 2 === 0 ? 'H' : 'L').repeat(units) : 'x';
  return pulses.map((length, index) => spell(Math.round(length / unit), index)).join('');
}

/** The reverse of {@link toLevels}. Darkness at either end is not sent. */
export function fromLevels(levels: string, unit: number): number[] {
  return (levels.replace(/^L+|L+$/g, '').match(/H+|L+/g) ?? []).map((run) => run.length * unit);
}

/** Spells bits as pairs of levels. */
export function toBiphase(bits: string, one: 'HL' | 'LH'): string {
  return bits.replace(/./g, (bit) => (bit === '1' ? one : one === 'HL' ? 'LH' : 'HL'));
}

/** Reads pairs of levels as bits, or returns nothing if a pair has no change. The last L may be missing. */
export function fromBiphase(levels: string, one: 'HL' | 'LH'): string | undefined {
  const whole = levels.length % 2 === 0 ? levels : `${levels}L`;
  return /^(HL|LH)+$/.test(whole) ? whole.replace(/../g, (pair) => (pair === one ? '1' : '0')) : undefined;
}
