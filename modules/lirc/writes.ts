// Checks timings against the kernel's rules, and cuts a press into writes that keep to them.
import { GopiError } from '../../src/index.js';
import { badValue, checkInteger, checkOptions } from '../../src/internal.js';
import { FRAME_GAP_MICROS, MAX_VALUE, MAX_WRITE_MICROS, MAX_WRITE_VALUES } from './backend.js';
import { total } from './codecs/waveform.js';
import type { Signal } from './types.js';

const MAX_SIGNAL_VALUES = 16_384;
const MAX_REPEATS = 1000;
const DEFAULT_GAP_MICROS = 100_000;
/** A timer cannot keep a shorter gap than this in proportion, so such frames share a write. */
const EXACT_GAP_MICROS = 30_000;
/** gpio-ir-tx occupies a core for the whole of a write, so frames are joined only up to this length. */
const MAX_JOINED_MICROS = 150_000;

/** Timings for one write, and the silence after it. */
export interface Write {
  readonly pulses: readonly number[];
  readonly gap: number;
}

/** Returns a carrier frequency, if it is one. */
export function checkCarrier(hertz: unknown): number {
  return checkInteger('A carrier in hertz', hertz, 1000, MAX_VALUE);
}

/** Returns a duty cycle, if it is one. */
export function checkDuty(percent: unknown): number {
  return checkInteger('A duty cycle in percent', percent, 1, 99);
}

/** Returns a copy of a list of lengths, if it is one. */
export function checkLengths(lengths: unknown): number[] {
  if (!Array.isArray(lengths) && !(lengths instanceof Uint32Array)) {
    throw badValue('The pulses', lengths, 'an array of lengths in microseconds');
  }
  return Array.from(lengths as ArrayLike<unknown>, (length, index) =>
    checkInteger(`Length ${index + 1}, a ${index % 2 === 0 ? 'pulse' : 'space'},`, length, 1, MAX_VALUE),
  );
}

function checkPulses(lengths: unknown): number[] {
  const pulses = checkLengths(lengths);
  if (pulses.length % 2 === 1) return pulses;
  const problem = `A send needs an odd number of lengths, and this has ${pulses.length}.`;
  throw new GopiError('BadParameter', `${problem} Start and end with a pulse.`);
}

/** Returns timings that the kernel takes in one write, or names the rule that they break. */
export function checkWrite(lengths: unknown): Write {
  const pulses = checkPulses(lengths);
  if (fittingCount(pulses) === pulses.length) return { pulses, gap: 0 };
  throw tooLong(pulses, 'Use send, which divides a signal at its gaps.');
}

/** Returns the writes of a press that is held for some repeats. */
export function planWrites(signal: Signal, repeats = 0): Write[] {
  checkOptions('a signal', signal, ['pulsesMicros', 'gapMicros', 'carrierHz', 'dutyPercent', 'repeat', 'minRepeats']);
  if (signal.carrierHz !== undefined) checkCarrier(signal.carrierHz);
  if (signal.dutyPercent !== undefined) checkDuty(signal.dutyPercent);
  if (signal.repeat !== undefined) checkOptions('repeat', signal.repeat, ['pulsesMicros', 'gapMicros']);
  const count = Math.max(
    checkInteger('repeats', repeats, 0, MAX_REPEATS),
    checkInteger('minRepeats', signal.minRepeats ?? 0, 0, MAX_REPEATS),
  );
  const writes = divide(signal);
  const again = divide(signal.repeat ?? signal);
  for (let index = 0; index < count; index++) for (const write of again) append(writes, write);
  return writes;
}

function append(writes: Write[], next: Write): void {
  const last = writes.at(-1);
  const pulses = last && last.gap < EXACT_GAP_MICROS ? [...last.pulses, last.gap, ...next.pulses] : undefined;
  if (pulses && pulses.length <= MAX_WRITE_VALUES && total(pulses) <= MAX_JOINED_MICROS) {
    writes[writes.length - 1] = { pulses, gap: next.gap };
  } else {
    writes.push(next);
  }
}

function divide({ pulsesMicros, gapMicros = DEFAULT_GAP_MICROS }: Signal): Write[] {
  let rest = checkPulses(pulsesMicros);
  checkInteger('The number of lengths in a signal', rest.length, 1, MAX_SIGNAL_VALUES);
  const writes: Write[] = [];
  for (let fits = fittingCount(rest); fits < rest.length; fits = fittingCount(rest)) {
    // The longest gap suffers least from a late timer.
    let [cut, gap] = [0, FRAME_GAP_MICROS];
    for (const [index, length] of rest.slice(0, fits + 1).entries()) {
      if (index % 2 === 1 && length >= gap) [cut, gap] = [index, length];
    }
    if (cut === 0) throw tooLong(rest, 'It has no gap of 6 ms to be divided at. Record it again.');
    writes.push({ pulses: rest.slice(0, cut), gap });
    rest = rest.slice(cut + 1);
  }
  return [...writes, { pulses: rest, gap: checkInteger('gapMicros', gapMicros, 1, MAX_VALUE) }];
}

function fittingCount(pulses: readonly number[]): number {
  let elapsed = 0;
  const over = pulses.findIndex(
    (length, index) => index === MAX_WRITE_VALUES || (elapsed += length) > MAX_WRITE_MICROS,
  );
  return over < 0 ? pulses.length : over;
}

function tooLong(pulses: readonly number[], fix: string): GopiError {
  const rule =
    pulses.length > MAX_WRITE_VALUES
      ? `${MAX_WRITE_VALUES} lengths at once, and this has ${pulses.length}`
      : `${MAX_WRITE_MICROS / 1000} ms at once, and this lasts ${total(pulses) / 1000} ms`;
  return new GopiError('BadParameter', `The kernel sends at most ${rule}. ${fix}`);
}
