import { KEPT, type Step } from '../protocol.js';
import { History } from './history.js';

/** Changes that come closer than this share a step, so a pin that toggles without pause takes no more memory. */
const MERGE_MS = 1;
/** The same for the settings of a PWM signal, of which the last is kept. */
const PWM_MERGE_MS = 10;

/** One pin's recent past. */
export class Trace extends History<Step> {
  /** Every change of level since the start. */
  edges = 0;

  constructor() {
    super(KEPT.steps);
  }

  /** Null is a pin that the app has let go. */
  level(level: Step['level'], timestamp: number): void {
    const { last } = this;
    if (last && !last.pwm && last.level === level) return;
    const isEdge = last !== undefined && last.level !== null && level !== null;
    // An edge can be read after something that happened later.
    const t = Math.max(timestamp, last?.end ?? timestamp);
    if (isEdge) this.edges++;
    if (isEdge && last.edges > 0 && t - last.end < MERGE_MS) {
      last.level = level;
      last.end = t;
      last.edges++;
      this.changed();
    } else this.add({ id: 0, t, end: t, level, edges: Number(isEdge) });
  }

  pwm(pwm: NonNullable<Step['pwm']>, t: number): void {
    const { last } = this;
    if (last?.pwm && t - last.t < PWM_MERGE_MS) {
      last.pwm = pwm;
      this.changed();
    } else this.add({ id: 0, t, end: t, level: null, edges: 0, pwm });
  }
}
