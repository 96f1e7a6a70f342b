import { GopiError, simulation, type AppInstance } from '../../../src/index.js';
import { toError } from '../../../src/internal.js';
import { driverOf, follow } from '../../common/observing.js';
import type { Entry } from '../format/entries.js';
import type { Tape } from '../format/read.js';
import { answerBuses } from './buses.js';
import { DevicePlayer, isDeviceEntry } from './devices.js';
import { isSensed, PinPlayer, type Progress } from './pins.js';

/** Makes the app's simulators behave as the recorded hardware did. */
export class RecordedHardware {
  readonly #path: string;
  readonly #app: AppInstance;
  readonly #pins: PinPlayer;
  readonly #devices: DevicePlayer;

  constructor({ path, entries }: Tape, app: AppInstance, signal: AbortSignal, progress: Progress) {
    this.#path = path;
    this.#app = app;
    this.#pins = new PinPlayer(entries, progress);
    this.#devices = new DevicePlayer(entries);
    useBoardOf(entries, app);
    answerBuses(entries, app, signal, () => progress.isOver());
    follow(app, 'hw/gpio', signal, (gpio) => this.#pins.attach(gpio, signal));
    follow(app, 'hw/input', signal, (input) => {
      this.#devices.attach(input);
      for (const entry of this.#devices.present) this.play(entry, 0);
    });
  }

  /** Makes an entry happen, if it is something that hardware does. One that the simulator refuses fails the app. */
  play(entry: Entry, timestamp: number): void {
    try {
      if (isSensed(entry)) this.#pins.play(entry, timestamp);
      else if (isDeviceEntry(entry)) this.#devices.play(entry, timestamp);
      else if (entry.type === 'ir.receive') {
        const simulator = driverOf(this.#app, 'hw/lirc')?.[simulation];
        for (const [type, value] of entry.records) simulator?.inject(type, value);
      }
    } catch (cause) {
      this.#app.fail(
        new GopiError('BadParameter', `${this.#path}:${entry.line}: ${toError(cause).message}`, { cause }),
      );
    }
  }
}

// The board decides which pins have PWM, and what an app learns of it.
function useBoardOf(entries: readonly Entry[], app: AppInstance): void {
  const revision = entries.find((entry) => entry.type === 'board')?.revision;
  const { flagSet } = app as AppInstance<AppInstance['flags'] & { 'sim.revision': string }>;
  if (revision && app.registry.byName('hw/board') && !flagSet.has('sim.revision'))
    flagSet.set('sim.revision', revision);
}
