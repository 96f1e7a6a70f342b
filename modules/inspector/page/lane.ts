// Draws one pin's waveform.
import type { Step } from '../protocol.js';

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

/** Draws the steps that fall in a lane's time. */
export function drawLane(context: CanvasRenderingContext2D, lane: Lane, steps: readonly Step[], color: string): void {
  const scale = (lane.right - lane.left) / (lane.to - lane.from);
  const xOf = (time: number): number => lane.left + (time - lane.from) * scale;
  const [line, area, busy] = [new Path2D(), new Path2D(), new Path2D()];
  let isPenDown = false;
  const hold = (from: number, to: number, height: number): void => {
    const y = lane.low + (lane.high - lane.low) * height;
    line[isPenDown ? 'lineTo' : 'moveTo'](xOf(from), y);
    line.lineTo(xOf(to), y);
    area.rect(xOf(from), y, (to - from) * scale, lane.low - y);
    isPenDown = true;
  };
  for (let index = Math.max(0, stepAt(steps, lane.from)); index < steps.length; index++) {
    const step = steps[index] as Step;
    if (step.t > lane.to) break;
    const [from, to] = [Math.max(step.t, lane.from), Math.min(steps[index + 1]?.t ?? Infinity, lane.to)];
    if (step.edges > 1 && step.end >= from) {
      busy.rect(xOf(from), lane.high, Math.max(1.5, (Math.min(step.end, to) - from) * scale), lane.low - lane.high);
    }
    if ((step.level === null && !step.pwm) || step.edges > 1) isPenDown = false;
    trace(step, from, to, FINEST_PIXELS / scale, hold);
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
  context.fill(busy);
  context.globalAlpha = 1;
  context.stroke(line);
}
