import {
  formatDuration,
  simulation,
  type AppInstance,
  type Cancel,
  type Health,
  type Simulable,
} from '../../src/index.js';
import { noop, toError } from '../../src/internal.js';
import type { Countdown, WatchdogBackend } from './backend.js';
import type { WatchdogSimulator } from './simulated.js';

/** Feeds the machine's watchdog while the app has no problem of the severity `error`. */
export class Watchdog implements Simulable<WatchdogSimulator> {
  readonly [simulation]: WatchdogSimulator | undefined;
  readonly #backend: WatchdogBackend;
  readonly #health: Health;
  readonly #wantedSeconds: number;
  #armed: { readonly app: AppInstance; readonly countdown: Countdown } | undefined;
  #cancelTick: Cancel = noop;

  /** @internal */
  constructor(backend: WatchdogBackend, health: Health, timeoutSeconds: number, simulator?: WatchdogSimulator) {
    this[simulation] = simulator;
    this.#backend = backend;
    this.#health = health;
    this.#wantedSeconds = timeoutSeconds;
  }

  /** How many milliseconds without food reset the machine. */
  get timeout(): number {
    return this.#armed?.countdown.timeoutMs ?? this.#wantedSeconds * 1000;
  }

  /** Disarms it, unless the app has failed. */
  close(): void {
    this.letGo(this.#armed?.app.status().failed !== true);
  }

  /** @internal */
  arm(app: AppInstance): void {
    const countdown = this.#backend.arm(this.#wantedSeconds);
    this.#armed = { app, countdown };
    const tick = (): void => {
      this.#feedIfHealthy(app, countdown);
      // Often enough that a short error, or a slow close, does not use up the time.
      this.#cancelTick = app.clock.after(countdown.timeoutMs / 5, tick);
    };
    tick();
  }

  /** @internal */
  letGo(disarm: boolean): void {
    if (!this.#armed) return;
    const { app, countdown } = this.#armed;
    this.#armed = undefined;
    this.#cancelTick();
    countdown.close(disarm);
    const limit = formatDuration(countdown.timeoutMs);
    if (!disarm)
      app.logger.warn('The watchdog stays armed, and resets the machine unless the app is back within %s.', limit);
  }

  #feedIfHealthy(app: AppInstance, countdown: Countdown): void {
    if (app.health.level === 'error') {
      this.#health.raise(
        'hungry',
        'warning',
        'Not feeding the watchdog while the app has an error. The machine will reset.',
      );
      return;
    }
    try {
      countdown.feed();
      this.#health.resolve('hungry');
    } catch (error) {
      this.#health.raise('hungry', 'warning', `Feeding the watchdog failed: ${toError(error).message}`);
    }
  }
}
