// Sysfs takes one value at a time, and the kernel checks the whole state after each.
import type { Timing } from './backend.js';

/** A channel's files, by name. */
export interface ChannelState {
  readonly period: number;
  readonly duty_cycle: number;
  readonly polarity: Timing['polarity'];
  readonly enable: 0 | 1;
}

/** A file and what to write to it. */
export type Write = { [File in keyof ChannelState]: readonly [File, ChannelState[File]] }[keyof ChannelState];

/** Rounds a pulse so that neither it nor the gap after it is shorter than the controller can make. */
export function fitPulse({ periodNs, pulseNs }: Timing, shortestNs: number): number {
  if (fits(periodNs, pulseNs, shortestNs)) return pulseNs;
  const choices = [0, shortestNs, periodNs - shortestNs, periodNs].filter((ns) => fits(periodNs, ns, shortestNs));
  return choices.sort((a, b) => Math.abs(a - pulseNs) - Math.abs(b - pulseNs))[0] ?? pulseNs;
}

/** Orders the writes so that the kernel takes each, and the duty cycle on the way is never above both ends'. */
export function planWrites(from: ChannelState, to: ChannelState, shortestNs: number): Write[] {
  const writes: Write[] = [];
  // Many drivers change polarity only while stopped.
  const stops = from.enable === 1 && (to.enable === 0 || from.polarity !== to.polarity);
  if (stops) writes.push(['enable', 0]);

  let pulse = from.duty_cycle;
  if (to.period !== from.period) {
    // The pulse that is there while the period changes has to fit both periods.
    const wanted = to.period < from.period ? to.duty_cycle : pulse;
    const bridges = (from.period === 0 || fits(from.period, wanted, shortestNs)) && fits(to.period, wanted, shortestNs);
    const bridge = bridges ? wanted : 0;
    if (bridge !== pulse) writes.push(['duty_cycle', (pulse = bridge)]);
    writes.push(['period', to.period]);
  }
  if (to.duty_cycle !== pulse) writes.push(['duty_cycle', to.duty_cycle]);

  // These come last, since most kernels refuse them while the period is 0.
  if (to.polarity !== from.polarity) writes.push(['polarity', to.polarity]);
  if (to.enable === 1 && (stops || from.enable === 0)) writes.push(['enable', 1]);
  return writes;
}

function fits(periodNs: number, pulseNs: number, shortestNs: number): boolean {
  const gapNs = periodNs - pulseNs;
  return (pulseNs === 0 || pulseNs >= shortestNs) && (gapNs === 0 || gapNs >= shortestNs);
}
