// Draws one pin's waveform.
import { SAMPLE_GAP_MS, type Step } from '../protocol.js';

/** The part of the canvas that a lane has, and the time that it shows. */
export interface Lane {
  readonly left: number;
  readonly right: number;
  readonly high: number;
  readonly low: number;
  readonly from: number;
  readonly to: number;
}

/** Pulses closer than this many pixels are drawn as their duty cycle. */
const FINEST_PIXELS = 5;
/** Three changes within this many pixels are drawn as a band, which also bounds the work of a frame. */
const CROWDED_PIXELS = 4;

/** The index of the step that holds at a time, or -1 before the first. */
export function stepAt(steps: readonly Step[], time: number): number {
  let [low, high] = [0, steps.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((steps[middle] as Step).t <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Calls `hold` with each stretch of a step at one height, from 0 for low to 1 for high. */
function trace(
  step: Step,
  from: number,
  to: number,
  finest: number,
  hold: (from: number, to: number, height: number) => void,
): void {
  const { pwm, level } = step;
  if (!pwm) {
    if (level !== null) hold(Math.min(Math.max(from, step.end), to), to, level);
    return;
  }
  const { period, dutyCycle, inversed } = pwm;
  if (period < finest || dutyCycle === 0 || dutyCycle === 1) {
    hold(from, to, inversed ? 1 - dutyCycle : dutyCycle);
    return;
  }
  // The phase is not known, so periods are counted from the clock's zero, which keeps them even across changes.
  for (let start = Math.floor(from / period) * period; start < to; start += period) {
    const fall = start + dutyCycle * period;
    if (fall > from) hold(Math.max(start, from), Math.min(fall, to), Number(!inversed));
    if (fall < to) hold(Math.max(fall, from), Math.min(start + period, to), Number(inversed));
  }
}

/** When a step is known to hold until. */
export function endOf(step: Step, next: Step | undefined): number {
  if (step.seen === undefined) return next?.t ?? Infinity;
  // The next look at the last one is still to come.
  if (!next) return step.seen + SAMPLE_GAP_MS;
  return next.t - step.seen <= SAMPLE_GAP_MS ? next.t : step.seen;
}

/** Draws the steps that fall in a lane's time. Levels that were only looked at are dashed. */
export function drawLane(context: CanvasRenderingContext2D, lane: Lane, steps: readonly Step[], color: string): void {
  const scale = (lane.right - lane.left) / (lane.to - lane.from);
  const xOf = (time: number): number => lane.left + (Math.min(Math.max(time, lane.from), lane.to) - lane.from) * scale;
  const [exact, sampled, area] = [new Path2D(), new Path2D(), new Path2D()];
  const bands: [from: number, to: number][] = [];
  let pen: Path2D | undefined;
  const hold = (line: Path2D) => (from: number, to: number, height: number) => {
    const y = lane.low + (lane.high - lane.low) * height;
    line[pen === line ? 'lineTo' : 'moveTo'](xOf(from), y);
    line.lineTo(xOf(to), y);
    area.rect(xOf(from), y, (to - from) * scale, lane.low - y);
    pen = line;
  };
  const band = (from: number, to: number): void => {
    const last = bands.at(-1);
    if (last && xOf(from) - last[1] < CROWDED_PIXELS) last[1] = xOf(to);
    else bands.push([xOf(from), xOf(to)]);
    pen = undefined;
  };
  for (let index = Math.max(0, stepAt(steps, lane.from)); index < steps.length; index++) {
    const [step, next] = [steps[index] as Step, steps[index + 1]];
    if (step.t > lane.to) break;
    const crowd = stepAt(steps, step.t + CROWDED_PIXELS / scale);
    if (crowd > index + 1 && !step.pwm) {
      band(step.t, (steps[crowd] as Step).t);
      index = crowd - 1;
      continue;
    }
    const [from, to] = [Math.max(step.t, lane.from), Math.min(endOf(step, next), lane.to)];
    // The edge of a sampled pin is the one thing that is known of it exactly.
    if (step.edges > Number(step.seen === undefined) && step.end >= from) band(step.t, step.end);
    if (from <= to) trace(step, from, to, FINEST_PIXELS / scale, hold(step.seen === undefined ? exact : sampled));
    if ((step.level === null && !step.pwm) || to < (next?.t ?? to)) pen = undefined;
  }
  Object.assign(context, {
    fillStyle: color,
    strokeStyle: color,
    lineWidth: 1.5,
    lineJoin: 'round',
    globalAlpha: 0.16,
  });
  context.fill(area);
  context.globalAlpha = 0.7;
  for (const [from, to] of bands) context.fillRect(from, lane.high, Math.max(1.5, to - from), lane.low - lane.high);
  context.globalAlpha = 1;
  context.stroke(exact);
  context.setLineDash([3, 3]);
  context.stroke(sampled);
  context.setLineDash([]);
}
