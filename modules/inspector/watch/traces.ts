import { KEPT, SAMPLE_GAP_MS, type Step } from '../protocol.js';
import { History } from './history.js';

/** Changes that come closer than this share a step, so a pin that toggles without pause takes no more memory. */
const MERGE_MS = 1;
/** The same for the settings of a PWM signal, of which the last is kept. */
const PWM_MERGE_MS = 10;

/** One pin's recent past. */
export class Trace extends History<Step> {
  /** The changes since the start that were reported, and not only found by looking. */
  edges = 0;

  constructor() {
    super(KEPT.steps);
  }

  /** Null is a pin that the app has let go. */
  level(level: Step['level'], timestamp: number): void {
    const { last } = this;
    const isExact = last !== undefined && last.seen === undefined;
    if (isExact && !last.pwm && last.level === level) return;
    const isEdge = isExact && last.level !== null && level !== null;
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

  /** For a pin that does not report all its changes: a look at it, or one of the edges that it does report. */
  sample(level: Step['level'], timestamp: number, isEdge = false): void {
    const { last } = this;
    const t = Math.max(timestamp, last?.end ?? timestamp);
    const isNews = isEdge || last?.level !== level;
    if (isEdge) this.edges++;
    if (last?.seen === undefined || (isNews ? t - last.end >= MERGE_MS : t - last.seen > SAMPLE_GAP_MS)) {
      this.add({ id: 0, t, end: t, level, edges: Number(isEdge), seen: t });
      return;
    }
    Object.assign(last, { seen: t }, isNews && { level, end: t, edges: last.edges + 1 });
    this.changed();
  }

  pwm(pwm: NonNullable<Step['pwm']>, t: number): void {
    const { last } = this;
    if (last?.pwm && t - last.t < PWM_MERGE_MS) {
      last.pwm = pwm;
      this.changed();
    } else this.add({ id: 0, t, end: t, level: null, edges: 0, pwm });
  }
}
