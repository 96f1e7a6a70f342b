import { join } from 'node:path';
import { GopiError, type Clock } from '../../src/index.js';
import { openError } from '../common/devices.js';
import { loadPeer } from '../common/peers.js';
import { listSystemFolder, readSystemText } from '../common/system-files.js';
import type { EdgeSink, GpioBackend, LineConfig, LineInfo, Lines } from './backend.js';
import { PinByPinLines, type PlainPin } from './pin-by-pin.js';
import type { Level } from './types.js';

/** What is used of the onoff package. */
export interface OnoffLibrary {
  readonly Gpio: new (
    number: number,
    direction: 'in' | 'out',
    edge?: undefined,
    options?: { reconfigureDirection: boolean },
  ) => OnoffPin;
}

interface OnoffPin {
  readSync(): Level;
  writeSync(level: Level): void;
  setDirection(direction: 'in' | 'high' | 'low'): void;
  setEdge(edge: 'none' | 'both'): void;
  watch(callback: (error: Error | null | undefined, level: Level) => void): void;
  unwatchAll(): void;
  unexport(): void;
}

const SYSFS = '/sys/class/gpio';
const FEATURE = '-gpio.backend=onoff';
const ADVICE = { group: 'gpio', whenMissing: 'This kernel has no sysfs GPIO; leave out -gpio.backend.' };

function lacks(feature: string): GopiError {
  return new GopiError(
    'NotImplemented',
    `${FEATURE} cannot set ${feature}, since sysfs cannot. Use the default back end.`,
  );
}

/** GPIO through the onoff package and the kernel's old sysfs interface. Listing pins stays with the back end beneath. */
export class OnoffGpio implements GpioBackend {
  readonly label: string;
  readonly lineCount: number;
  readonly #kernel: GpioBackend;
  readonly #clock: Clock;
  readonly #library = loadPeer('onoff', FEATURE) as OnoffLibrary;
  /** The sysfs number of GPIO0, which is 512 or more on current kernels. */
  readonly #base: number;

  constructor(kernel: GpioBackend, clock: Clock) {
    this.label = kernel.label;
    this.lineCount = kernel.lineCount;
    this.#kernel = kernel;
    this.#clock = clock;
    const chips = listSystemFolder(SYSFS, /^gpiochip\d+$/);
    const chip = chips.find((name) => readSystemText(join(SYSFS, name, 'label')) === kernel.label);
    if (!chip) throw new GopiError('NotFound', `${SYSFS} does not list ${kernel.label}. ${ADVICE.whenMissing}`);
    this.#base = Number(chip.slice('gpiochip'.length));
  }

  inspect(pin: number): LineInfo {
    return this.#kernel.inspect(pin);
  }

  check({ pull, drive = 'push-pull' }: LineConfig): void {
    if (pull) throw lacks('a pull');
    if (drive !== 'push-pull') throw lacks(drive);
  }

  request(pins: readonly number[], config: LineConfig, _owner: string, sink: EdgeSink): Lines {
    return new PinByPinLines(pins, (pin) => this.#export(pin), config, this.#clock, sink);
  }

  close(): void {
    this.#kernel.close();
  }

  #export(pin: number): PlainPin {
    // Exported as it is, so that an output does not pulse on the way.
    const direction = this.inspect(pin).mode === 'output' ? 'out' : 'in';
    let line: OnoffPin;
    try {
      line = new this.#library.Gpio(this.#base + pin, direction, undefined, { reconfigureDirection: false });
    } catch (cause) {
      throw openError((cause as NodeJS.ErrnoException).path ?? `${SYSFS}/export`, cause, ADVICE);
    }
    return {
      read: () => line.readSync(),
      write: (level) => line.writeSync(level),
      makeOutput: (level) => line.setDirection(level ? 'high' : 'low'),
      makeInput: () => line.setDirection('in'),
      watch: (onChange, onFailure) => {
        line.setEdge('both');
        line.watch((error, level) => (error ? onFailure(error) : onChange(level, this.#clock.now())));
      },
      unwatch: () => {
        line.unwatchAll();
        line.setEdge('none');
      },
      close: () => line.unexport(),
    };
  }
}
