import { systemClock } from '../../../src/index.js';
import type { Level, PinMode, Pull } from '../types.js';
import { loadField, storeField, type RegisterFile } from './register-file.js';
import type { PinAddress, Registers } from './registers.js';

const [FUNCTION_SELECT, SET, CLEAR, LEVEL] = [0x00, 0x1c, 0x28, 0x34];
const [PULL_2835, PULL_CLOCK_2835, PULL_2711] = [0x94, 0x98, 0xe4];
const PULLS_2835: readonly Pull[] = ['off', 'down', 'up'];
const PULLS_2711: readonly Pull[] = ['off', 'up', 'down'];
const PULL_SETTLE_MS = 0.01;

/** Modes by their number in the function select registers. */
export const BCM_MODES: readonly PinMode[] = ['input', 'output', 'alt5', 'alt4', 'alt0', 'alt1', 'alt2', 'alt3'];

/** The offset, shift and width of a pin's field in a run of registers. */
function fieldOf(base: number, pin: number, width: number): [number, number, number] {
  const perWord = Math.floor(32 / width);
  return [base + 4 * Math.floor(pin / perWord), (pin % perWord) * width, width];
}

/** The GPIO block of the BCM2835, 2836 and 2837. */
export class Bcm2835Registers implements Registers {
  readonly file: RegisterFile;
  readonly modes = BCM_MODES;

  constructor(file: RegisterFile) {
    this.file = file;
  }

  address(pin: number): PinAddress {
    const bank = 4 * (pin >> 5);
    return { set: SET + bank, clear: CLEAR + bank, level: LEVEL + bank, bit: 1 << (pin & 31) };
  }

  mode(pin: number): PinMode {
    return BCM_MODES[loadField(this.file, ...fieldOf(FUNCTION_SELECT, pin, 3))] ?? 'none';
  }

  level(pin: number): Level {
    return loadField(this.file, ...fieldOf(LEVEL, pin, 1)) as Level;
  }

  setMode(pin: number, mode: PinMode): void {
    storeField(this.file, ...fieldOf(FUNCTION_SELECT, pin, 3), BCM_MODES.indexOf(mode));
  }

  // One register holds the choice, and a pulse in another clocks it into the pin.
  setPull(pin: number, pull: Pull): void {
    const [clock, shift] = fieldOf(PULL_CLOCK_2835, pin, 1);
    const steps = [
      [PULL_2835, PULLS_2835.indexOf(pull)],
      [clock, 1 << shift],
      [PULL_2835, 0],
      [clock, 0],
    ] as const;
    for (const [offset, value] of steps) {
      this.file.store(offset, value);
      for (const end = systemClock.now() + PULL_SETTLE_MS; systemClock.now() < end;);
    }
  }
}

/** The GPIO block of the BCM2711, which differs in its pulls. */
export class Bcm2711Registers extends Bcm2835Registers {
  pull(pin: number): Pull | undefined {
    return PULLS_2711[loadField(this.file, ...fieldOf(PULL_2711, pin, 2))];
  }

  override setPull(pin: number, pull: Pull): void {
    storeField(this.file, ...fieldOf(PULL_2711, pin, 2), PULLS_2711.indexOf(pull));
  }
}
