import { closeSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { GopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError } from '../common/devices.js';
import { readSystemText } from '../common/system-files.js';
import type { Output, Timing } from './backend.js';
import { folderOf, nameOf, unexport, type Address, type Exported } from './linux-export.js';
import { showNs } from './settings.js';
import { fitPulse, planWrites, type ChannelState } from './write-order.js';

// One turn of the PIO program's loop: three cycles at 200 MHz. The driver refuses a shorter pulse or gap.
const PIO_STEP_NS = 15;

/** Reads a channel's files. One that is not exported reads as stopped. */
export function readState(address: Address): ChannelState {
  const read = (file: string): string | undefined => readSystemText(join(folderOf(address), file));
  return {
    period: Number(read('period') ?? 0),
    duty_cycle: Number(read('duty_cycle') ?? 0),
    polarity: read('polarity') === 'inversed' ? 'inversed' : 'normal',
    enable: read('enable') === '1' ? 1 : 0,
  };
}

/** An exported channel. Its files stay open, so a new duty cycle is one system call. */
export class SysfsOutput implements Output {
  readonly #address: Address;
  readonly #exported: Exported;
  readonly #isPio: boolean;
  readonly #shortestNs: number;
  #state: ChannelState;
  #started = false;

  constructor(address: Address, exported: Exported) {
    this.#address = address;
    this.#exported = exported;
    this.#isPio = address.controller.kind === 'pio';
    this.#shortestNs = this.#isPio ? PIO_STEP_NS : 1;
    this.#state = readState(address);
  }

  apply(timing: Timing): Timing {
    const { periodNs, polarity } = timing;
    const pulseNs = fitPulse(timing, this.#shortestNs);
    const target = { period: periodNs, duty_cycle: pulseNs, polarity, enable: 1 } as const;
    // An unexport stops a Pi's controller and leaves "enable" at 1. The kernel would skip a write of the same.
    const restart = this.#exported.fresh && !this.#started;
    // A setting that looks like no change may be one, if another program has written the channel since.
    if (pulseNs === this.#state.duty_cycle) this.#catchUp();
    let before = this.#state;
    try {
      if (restart) this.#moveTo({ ...before, enable: 0 });
      before = this.#state;
      try {
        this.#moveTo(target);
      } catch (error) {
        if (!this.#catchUp()) throw error;
        before = this.#state;
        this.#moveTo(target);
      }
    } catch (cause) {
      this.#restore(before);
      throw this.#explain(cause, timing);
    }
    this.#started = true;
    return { periodNs, pulseNs, polarity };
  }

  close(release: boolean): void {
    try {
      if (release) this.#stop();
      if (release || (this.#exported.fresh && !this.#started)) unexport(this.#address);
    } catch (cause) {
      throw ioError(`Releasing PWM on GPIO${this.#address.pin}`, cause);
    } finally {
      for (const descriptor of Object.values(this.#exported.descriptors)) closeSync(descriptor);
    }
  }

  #stop(): void {
    this.#catchUp();
    this.#moveTo({ ...this.#state, duty_cycle: 0 });
    // Disabling freezes a PIO program where it is, which can be in the middle of the last pulse.
    if (!this.#isPio) this.#moveTo({ ...this.#state, enable: 0 });
  }

  #moveTo(target: ChannelState): void {
    for (const [file, value] of planWrites(this.#state, target, this.#shortestNs)) {
      writeSync(this.#exported.descriptors[file], String(value), 0);
      this.#state = { ...this.#state, [file]: value };
    }
  }

  /** Reads the files again, and tells whether another program has changed them. */
  #catchUp(): boolean {
    const actual = readState(this.#address);
    // The files have gone. The next write reports that.
    if (actual.period === 0) return false;
    const changed = planWrites(this.#state, actual, this.#shortestNs).length > 0;
    this.#state = actual;
    return changed;
  }

  #restore(state: ChannelState): void {
    try {
      // There is no way back to a period of 0, and a channel that had one is still stopped.
      if (state.period > 0) this.#moveTo(state);
    } catch {
      // The error that led here says more.
    }
  }

  #explain(cause: unknown, { periodNs, pulseNs, polarity }: Timing): GopiError {
    const { pin } = this.#address;
    const name = nameOf(this.#address);
    if (systemCode(cause) === 'ENODEV') {
      const problem = `GPIO${pin} has lost ${name}: another program released it, or its overlay was removed.`;
      return new GopiError('IoError', `${problem} Close it and open it again.`, { cause });
    }
    if (systemCode(cause) !== 'EINVAL' && systemCode(cause) !== 'ERANGE') {
      return ioError(`Setting PWM on GPIO${pin}`, cause);
    }
    const signal = `a pulse of ${showNs(pulseNs)} every ${showNs(periodNs)} with ${polarity} polarity`;
    const fix = "Choose what is within the controller's limits; dmesg may show them.";
    return new GopiError('BadParameter', `GPIO${pin} (${name}) cannot make ${signal}. ${fix}`, { cause });
  }
}
