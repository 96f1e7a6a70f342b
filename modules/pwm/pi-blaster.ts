import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';
import { GopiError, type Logger } from '../../src/index.js';
import { badValue, systemCode } from '../../src/internal.js';
import { ioError, openError } from '../common/devices.js';
import type { Output, PwmBackend, Route, Timing } from './backend.js';
import { daemonOptions, readPeriodNs } from './pi-blaster-daemon.js';
import { showNs } from './settings.js';

const STOCK_PINS = [4, 17, 18, 21, 22, 23, 24, 25, 27];
const ADVICE = { group: 'gpio', whenMissing: 'Start the daemon with "sudo systemctl start pi-blaster".' };

/** Where the daemon is. */
export interface PiBlasterSettings {
  readonly fifo: string;
  readonly exec: string;
  /** With 0, the program is asked. */
  readonly periodMs: number;
}

/** Connects to a running pi-blaster. */
export async function openPiBlaster(
  { fifo, exec, periodMs }: PiBlasterSettings,
  logger: Logger,
  signal: AbortSignal,
): Promise<PwmBackend> {
  if (periodMs < 0) throw badValue('-pi-blaster.period', periodMs, 'a duration such as 10ms');
  const pipe = new Pipe(fifo);
  try {
    const { pins, inverted } = daemonOptions(exec);
    const periodNs = Math.round(periodMs * 1e6) || (await readPeriodNs(exec, signal));
    return new PiBlaster(pipe, { periodNs, pulseNs: 0, polarity: inverted ? 'inversed' : 'normal' }, pins, logger);
  } catch (error) {
    pipe.close();
    throw error;
  }
}

/** The daemon's FIFO. It never blocks: with no reader, or a stuck one, a call fails. */
class Pipe {
  readonly #path: string;
  #descriptor: number;

  constructor(path: string) {
    this.#path = path;
    this.#descriptor = this.#open();
  }

  send(lines: string): void {
    try {
      try {
        writeSync(this.#descriptor, lines);
      } catch (error) {
        if (systemCode(error) !== 'EPIPE') throw error;
        // A restarted daemon makes a new FIFO.
        const replacement = this.#open();
        this.close();
        this.#descriptor = replacement;
        writeSync(replacement, lines);
      }
    } catch (cause) {
      if (systemCode(cause) !== 'EAGAIN') throw ioError(`Writing ${this.#path}`, cause);
      throw new GopiError('Busy', `${this.#path} is full. Write less often, or restart pi-blaster.`, { cause });
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #open(): number {
    let descriptor: number;
    try {
      descriptor = openSync(this.#path, constants.O_WRONLY | constants.O_NONBLOCK);
    } catch (cause) {
      throw openError(this.#path, cause, ADVICE);
    }
    if (fstatSync(descriptor).isFIFO()) return descriptor;
    closeSync(descriptor);
    // A shell's redirection leaves a plain file when the daemon is not running.
    throw new GopiError('BadParameter', `${this.#path} is not a FIFO. Check -pi-blaster.fifo. ${ADVICE.whenMissing}`);
  }
}

/** DMA-timed PWM on the daemon's pins, which all have its period and polarity. */
class PiBlaster implements PwmBackend {
  readonly defaults: Timing;
  readonly #pipe: Pipe;
  readonly #listedPins: readonly number[] | undefined;
  readonly #logger: Logger;

  constructor(pipe: Pipe, defaults: Timing, listedPins: readonly number[] | undefined, logger: Logger) {
    this.defaults = defaults;
    this.#pipe = pipe;
    this.#listedPins = listedPins;
    this.#logger = logger;
  }

  pins(): number[] {
    return [...(this.#listedPins ?? STOCK_PINS)];
  }

  route(pin: number): Route {
    const known = this.pins().includes(pin);
    const fix = `Restart it with --gpio ${[...this.pins(), pin].join(',')}.`;
    if (!known && this.#listedPins) throw new GopiError('NotFound', `pi-blaster does not serve GPIO${pin}. ${fix}`);
    const open = (): Output => {
      // People compile in pins of their own, so this is not certain to be wrong.
      if (!known) this.#logger.warn('A stock pi-blaster ignores GPIO%d. %s', pin, fix);
      return {
        apply: (timing) => this.#apply(pin, timing),
        close: (release) => {
          // A released pin stays at the level that it has just then.
          if (release) this.#pipe.send(`${pin}=0\nrelease ${pin}\n`);
        },
      };
    };
    return { channel: `pi-blaster's GPIO${pin}`, current: () => undefined, open };
  }

  close(): void {
    this.#pipe.close();
  }

  #apply(pin: number, timing: Timing): Timing {
    const { periodNs, polarity } = this.defaults;
    const lacks = (what: string): GopiError =>
      new GopiError('NotImplemented', `pi-blaster's ${what}. Leave it at that, or use -pwm.backend=sysfs.`);
    if (timing.periodNs !== periodNs) throw lacks(`period is fixed at ${showNs(periodNs)} by its build`);
    if (timing.polarity !== polarity) throw lacks(`polarity is ${polarity} on all pins, and follows its --invert`);
    this.#pipe.send(`${pin}=${timing.pulseNs / periodNs}\n`);
    return timing;
  }
}
