// Turns what users pass into what a back end takes, before any pin is touched.
import { formatDuration, GopiError, parseDuration } from '../../src/index.js';
import { badValue, checkChoice, checkOptions, parseDelay } from '../../src/internal.js';
import type { Timing } from './backend.js';
import type { PwmClosePolicy, PwmOptions, PwmSettings, Waveform } from './types.js';

const NS_PER_MS = 1e6;
const NS_PER_SECOND = 1e9;
// A Pi 5's counters overflow soon after this, and its drivers do not check.
const LONGEST_PERIOD_NS = 60 * NS_PER_SECOND;
const CLOSE_WORDS: readonly unknown[] = ['release', 'keep', 'low', 'high'];

/** The keys of {@link PwmSettings}. */
export const SETTINGS = ['period', 'frequencyHz', 'dutyCycle', 'pulseWidth', 'polarity'];

/** The signal that the user asked for. */
export interface Target extends Timing {
  /** Set unless the pulse was given as a width. A new period starts from this, so that rounding never adds up. */
  readonly dutyCycle: number | undefined;
}

/** Makes a target that keeps a signal's duty cycle. */
export function targetOf(timing: Timing): Target {
  return { ...timing, dutyCycle: timing.pulseNs / timing.periodNs };
}

/** Checks settings, and returns `before` with them applied. */
export function withSettings(before: Target, settings: PwmSettings): Target {
  const { period, frequencyHz, dutyCycle: share, pulseWidth } = settings;
  if (period !== undefined && frequencyHz !== undefined) throw bothGiven('period', 'frequencyHz');
  if (share !== undefined && pulseWidth !== undefined) throw bothGiven('dutyCycle', 'pulseWidth');
  const periodNs = periodNsOf(settings) ?? before.periodNs;
  const polarity =
    settings.polarity === undefined
      ? before.polarity
      : checkChoice('polarity', settings.polarity, ['normal', 'inversed']);

  if (share !== undefined && !isDutyCycle(share)) throw badValue('dutyCycle', share, 'a number from 0 to 1');
  const dutyCycle = pulseWidth === undefined ? (share ?? before.dutyCycle) : undefined;
  if (dutyCycle !== undefined) return { periodNs, pulseNs: Math.round(periodNs * dutyCycle), polarity, dutyCycle };

  const pulseNs =
    pulseWidth === undefined ? before.pulseNs : Math.round(parseDelay(pulseWidth, 'pulseWidth') * NS_PER_MS);
  if (pulseNs <= periodNs) return { periodNs, pulseNs, polarity, dutyCycle };
  const problem = `A pulse of ${showNs(pulseNs)} does not fit in a period of ${showNs(periodNs)}.`;
  throw new GopiError('BadParameter', `${problem} Give a shorter pulse or a longer period.`);
}

/** Checks the options that are not settings. */
export function checkOpenOptions(options: PwmOptions): void {
  checkOptions('a PWM channel', options, [...SETTINGS, 'onClose', 'owner', 'signal']);
  const { onClose, owner, signal } = options;
  if (onClose !== undefined && !isDutyCycle(onClose) && !CLOSE_WORDS.includes(onClose)) {
    throw badValue('onClose', onClose, '"release", "keep", "low", "high" or a duty cycle from 0 to 1');
  }
  if (owner !== undefined && (typeof owner !== 'string' || !/^\P{C}+$/u.test(owner))) {
    throw badValue('owner', owner, 'a name on one line');
  }
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw badValue('signal', signal, 'an AbortSignal');
}

/** Reduces a close policy to `release`, `keep` or a duty cycle. */
export function closeAction(policy: PwmClosePolicy | undefined, { polarity }: Timing): 'release' | 'keep' | number {
  const inversed = polarity === 'inversed';
  // A released pin can fall low, which turns an active-low load fully on.
  if (policy === undefined) return inversed ? 0 : 'release';
  if (policy === 'low' || policy === 'high') return Number((policy === 'high') !== inversed);
  return policy;
}

/** Gives a signal in the units that users see. */
export function waveformOf({ periodNs, pulseNs, polarity }: Timing): Waveform {
  return {
    period: periodNs / NS_PER_MS,
    frequencyHz: NS_PER_SECOND / periodNs,
    pulseWidth: pulseNs / NS_PER_MS,
    dutyCycle: pulseNs / periodNs,
    polarity,
  };
}

/** Writes nanoseconds for a message. */
export function showNs(nanoseconds: number): string {
  return formatDuration(nanoseconds / NS_PER_MS);
}

function periodNsOf({ period, frequencyHz }: PwmSettings): number | undefined {
  if (period === undefined && frequencyHz === undefined) return undefined;
  const fromFrequency = typeof frequencyHz === 'number' ? NS_PER_SECOND / frequencyHz : NaN;
  const periodNs = Math.round(period === undefined ? fromFrequency : parseDuration(period, 'period') * NS_PER_MS);
  if (periodNs >= 1 && periodNs <= LONGEST_PERIOD_NS) return periodNs;
  throw period === undefined
    ? badValue('frequencyHz', frequencyHz, 'a number from 1/60 to 1e9')
    : badValue('period', period, 'a duration from 1ns to 1m');
}

function isDutyCycle(value: unknown): boolean {
  return typeof value === 'number' && value >= 0 && value <= 1;
}

function bothGiven(one: string, other: string): GopiError {
  return new GopiError('BadParameter', `${one} and ${other} set the same thing. Give only one of them.`);
}
