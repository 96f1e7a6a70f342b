// The sd_notify protocol, for a unit of Type=notify.
import { loadAddon } from '../../native/addon.js';
import { onAbort } from '../abort.js';
import { systemClock } from '../clock.js';
import { toError } from '../errors.js';
import type { Environment } from '../flags/environment.js';
import { printable } from '../printable.js';
import type { AppInstance } from './app.js';

const WAIT_MS = 100;
const MAX_STATUS_LENGTH = 300;

/** Tells systemd how an app is doing. */
export class SystemdNotifier {
  readonly #app: AppInstance;
  readonly #socket: string;
  #ready = false;
  #lastStatus = '';
  #complained = false;

  /** Starts the keep-alives, and reports the stop. They end with the app's clock. */
  constructor(app: AppInstance, socket: string, { WATCHDOG_USEC, WATCHDOG_PID }: Environment) {
    this.#app = app;
    this.#socket = socket;
    onAbort(app.signal, () => this.#send('STOPPING=1\nSTATUS=Stopping'));
    // A third of the limit, so that one late or lost message does no harm.
    const periodMs = Number(WATCHDOG_USEC) / 3000;
    const keepAlive = (): void => {
      this.#send('WATCHDOG=1');
      app.clock.after(periodMs, keepAlive);
    };
    if (periodMs > 0 && (!WATCHDOG_PID || Number(WATCHDOG_PID) === process.pid)) keepAlive();
  }

  /** Says that the app is up, unless it fails before it first waits for anything. */
  ready(): void {
    this.#app.clock.after(0, () => {
      if (this.#app.signal.aborted) return;
      this.#ready = true;
      this.#app.health.listen(() => this.#sendStatus(), { signal: this.#app.signal });
      this.#sendStatus('READY=1\n');
    });
  }

  /** Brackets a reload, which a unit of Type=notify-reload waits for. */
  async reloading(reload: () => Promise<unknown>): Promise<void> {
    const announce = this.#ready;
    if (announce) this.#send(`RELOADING=1\nMONOTONIC_USEC=${Math.floor(systemClock.now() * 1000)}`);
    await reload();
    if (announce && !this.#app.signal.aborted) this.#sendStatus('READY=1\n');
  }

  #sendStatus(prefix = ''): void {
    const status = this.#app.status();
    const problems = [status, ...status.modules].flatMap(({ name, problems }) =>
      problems.map(({ severity, message }) => ({ severity, text: `${name}: ${message}` })),
    );
    const worst = problems.find(({ severity }) => severity === status.health);
    const others = problems.length > 1 ? ` (and ${problems.length - 1} more)` : '';
    const detail = worst ? `. ${worst.severity}${others}: ${worst.text}` : '';
    // A line end would start another assignment, and systemd drops backslashes, so escaping would not show.
    const text = printable(
      `${status.degraded ? 'Degraded' : 'Running'}${detail}`.slice(0, MAX_STATUS_LENGTH).replace(/[\s\\]+/g, ' '),
    );
    if (prefix || text !== this.#lastStatus) this.#send(`${prefix}STATUS=${(this.#lastStatus = text)}`);
  }

  #send(message: string): void {
    try {
      loadAddon().sendDatagram(this.#socket, Buffer.from(message), WAIT_MS);
    } catch (error) {
      if (!this.#complained) this.#app.logger.warn('Cannot notify systemd: %s', toError(error).message);
      this.#complained = true;
    }
  }
}
