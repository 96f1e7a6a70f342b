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
  #stopListening: Cancel = noop;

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

  /** Disarms it, unless the app has failed. At the app's end that waits until the other modules have closed. */
  close(): void {
    const app = this.#armed?.app;
    const letGo = (): void => {
      try {
        this.letGo(!app?.hasStarted || !app.status().failed);
      } catch (error) {
        app?.logger.error('Disarming the watchdog failed: %s', toError(error).message);
      }
    };
    if (app?.signal.aborted) app.atEnd.push(letGo);
    else letGo();
  }

  /** @internal */
  arm(app: AppInstance): void {
    const countdown = this.#backend.arm(this.#wantedSeconds);
    this.#armed = { app, countdown };
    let wasWell = true;
    const check = (isTick: boolean): void => {
      const well = isWell(app);
      // Fed as an error starts and as it ends, so that the whole timeout is the error's.
      const due = well !== wasWell || (well && isTick);
      wasWell = well;
      if (due) this.#feed(countdown, well);
    };
    const tick = (): void => {
      check(true);
      this.#cancelTick = app.clock.after(countdown.timeoutMs / 5, tick);
    };
    this.#stopListening = app.health.listen(() => check(false));
    tick();
  }

  /** @internal */
  letGo(disarm: boolean): void {
    if (!this.#armed) return;
    const { app, countdown } = this.#armed;
    this.#armed = undefined;
    this.#cancelTick();
    this.#stopListening();
    countdown.close(disarm);
    const limit = formatDuration(countdown.timeoutMs);
    if (!disarm)
      app.logger.warn('The watchdog stays armed, and resets the machine unless the app is back within %s.', limit);
  }

  #feed(countdown: Countdown, well: boolean): void {
    try {
      countdown.feed();
    } catch (error) {
      this.#health.raise('hungry', 'warning', `Feeding the watchdog failed: ${toError(error).message}`);
      return;
    }
    if (well) this.#health.resolve('hungry');
    else
      this.#health.raise(
        'hungry',
        'warning',
        'Not feeding the watchdog while the app has an error. The machine will reset.',
      );
  }
}

// The app can do without an optional module, so that one's errors are not worth a reset.
function isWell(app: AppInstance): boolean {
  if (app.health.level !== 'error' && app.failures.length === 0) return true;
  const status = app.status();
  const owners = [status, ...status.modules.filter(({ optional }) => !optional)];
  return !status.failed && !owners.some(({ problems }) => problems.some(({ severity }) => severity === 'error'));
}
