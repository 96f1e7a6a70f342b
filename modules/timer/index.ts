import { defineModule } from '../../src/index.js';
import { Timer } from './timer.js';

export type { IntervalOptions, TimerEvent, TimerHandle, TimerOptions } from './handle.js';
export type { Timer };

/** Timeouts, intervals and backoffs as events, on the app's clock. */
export const timer = defineModule({
  name: 'sys/timer',
  type: 'timer',
  open: ({ clock, logger }) => new Timer(clock, logger),
});
