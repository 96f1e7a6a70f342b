// The wires of GPIO, PWM, keys and infrared.
import { timeOf, type Entry } from '../format/entries.js';
import { microsOf, type Change, type Track } from './changes.js';

/** A pin with more pulses than this is drawn as unknown, which keeps the file under about 50 MB for each. */
const MAX_PULSES = 2_000_000;
/** A longer space than this is between infrared frames. */
const FRAME_GAP_MICROS = 6000;

/** The entries that give a pin its level. */
export type GpioEntry = Entry<'gpio.input' | 'gpio.read' | 'gpio.edge' | 'gpio.write' | 'gpio.release'>;

/** An edge is written when the app reads it, which can be after things that happened later. */
export function gpioTrack(wire: string, entries: readonly GpioEntry[]): Track {
  const changes = entries.map((entry): Change => {
    return [microsOf(timeOf(entry)), wire, entry.type === 'gpio.release' ? 'z' : (entry.level ?? 'x')];
  });
  changes.sort(([a], [b]) => a - b);
  // sigrok draws an unknown level as low, and a pulled-up button would seem to begin with a press.
  return { wires: { [wire]: changes[0]?.[2] ?? 'x' }, changes };
}

/** High while the key is down. */
export function keyTrack(wire: string, entries: readonly Entry<'input.key'>[]): Track {
  const changes = entries.map((entry): Change => [microsOf(timeOf(entry)), wire, entry.event === 'keyrelease' ? 0 : 1]);
  return { wires: { [wire]: 0 }, changes: changes.sort(([a], [b]) => a - b) };
}

/** Draws each pulse up to `end`. As in hardware, a new setting takes effect when the running period is over. */
export function pwmTrack(wire: string, entries: readonly Entry<'pwm.set' | 'pwm.release'>[], end: number): Track {
  const stretches = entries.map((entry, index) => ({
    entry,
    from: microsOf(entry.t),
    to: microsOf(entries[index + 1]?.t ?? end),
  }));
  let pulses = 0;
  for (const { entry, from, to } of stretches) {
    if (entry.type === 'pwm.set' && isPulsing(entry)) pulses += Math.max(0, to - from) / (entry.period * 1000);
  }
  function* changes(): Generator<Change> {
    let now = 0;
    for (const [index, { entry, from, to }] of stretches.entries()) {
      now = Math.max(now, from);
      if (entry.type === 'pwm.release') {
        yield [Math.round(now), wire, 'z'];
        continue;
      }
      const [on, off] = entry.polarity === 'normal' ? ([1, 0] as const) : ([0, 1] as const);
      const [period, pulse] = [entry.period * 1000, entry.pulseWidth * 1000];
      if (now >= to && index + 1 < stretches.length) continue;
      if (!isPulsing(entry)) yield [Math.round(now), wire, pulse > 0 ? on : off];
      else if (period < 2 || pulses > MAX_PULSES) yield [Math.round(now), wire, 'x'];
      else {
        for (; now < to; now += period) {
          yield [Math.round(now), wire, on];
          yield [Math.round(now + pulse), wire, off];
        }
      }
    }
  }
  return { wires: { [wire]: 'z' }, changes: { [Symbol.iterator]: changes } };
}

function isPulsing({ pulseWidth, period }: Entry<'pwm.set'>): boolean {
  return pulseWidth > 0 && pulseWidth < period;
}

/** High while there is light. A frame keeps its own timings, and ends at about the time that the app had it. */
export function infraredTrack(wire: string, entries: readonly Entry<'ir.receive' | 'ir.send'>[]): Track {
  function* changes(): Generator<Change> {
    let [now, isBetweenFrames] = [1, true];
    for (const entry of entries) {
      const records =
        entry.type === 'ir.receive'
          ? entry.records.filter(([type]) => type !== 'frequency')
          : entry.pulses.map((length, index) => [index % 2 === 0 ? 'pulse' : 'space', length] as const);
      let remaining = records.reduce((sum, [, length]) => sum + length, 0);
      if (entry.type === 'ir.send') [now, isBetweenFrames] = [now + 1, true];
      for (const [type, length] of records) {
        if (type === 'pulse') {
          if (isBetweenFrames) now = Math.max(now, microsOf(entry.t) - remaining);
          isBetweenFrames = false;
          yield [now, wire, 1];
          yield [(now += length), wire, 0];
        } else if (!isBetweenFrames) {
          isBetweenFrames = type !== 'space' || length >= FRAME_GAP_MICROS;
          now += type === 'space' ? length : FRAME_GAP_MICROS;
        }
        remaining -= length;
      }
    }
  }
  return { wires: { [wire]: 0 }, changes: { [Symbol.iterator]: changes } };
}
