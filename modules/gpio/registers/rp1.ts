import type { Level, PinMode, Pull } from '../types.js';
import { loadField, storeField, type RegisterFile } from './register-file.js';
import type { PinAddress, Registers } from './registers.js';

const BANK_STARTS = [0, 28, 34];
const BANK_STRIDE = 0x4000;
const [CONTROL, OUTPUT, OUTPUT_ENABLE, INPUT, PADS] = [0x4, 0x10000, 0x10004, 0x10008, 0x20004];
// Writing to a register at these distances sets or clears just the given bits.
const [SET_ALIAS, CLEAR_ALIAS] = [0x2000, 0x3000];
const [GPIO_FUNCTION, LAST_FUNCTION, FUNCTION_BITS] = [5, 8, 5];
// Two bits each: pull down then pull up, and input enable then output disable.
const [PAD_PULL, PAD_BUFFERS] = [2, 6];
const PULLS: readonly Pull[] = ['off', 'down', 'up'];
const BOTH_BUFFERS_ON = 0b01;

function locate(pin: number): { bank: number; line: number; control: number; pad: number } {
  const index = BANK_STARTS.findLastIndex((start) => pin >= start);
  const [bank, line] = [index * BANK_STRIDE, pin - (BANK_STARTS[index] ?? 0)];
  return { bank, line, control: bank + CONTROL + 8 * line, pad: bank + PADS + 4 * line };
}

/** The GPIO block of the Pi 5's RP1. Its function 5 is GPIO itself, so there is no `alt5` to choose. */
export class Rp1Registers implements Registers {
  readonly file: RegisterFile;
  readonly modes = ['input', 'output', 'alt0', 'alt1', 'alt2', 'alt3', 'alt4', 'alt6', 'alt7', 'alt8'] as const;

  constructor(file: RegisterFile) {
    this.file = file;
  }

  address(pin: number): PinAddress {
    const { bank, line } = locate(pin);
    return { set: bank + OUTPUT + SET_ALIAS, clear: bank + OUTPUT + CLEAR_ALIAS, level: bank + INPUT, bit: 1 << line };
  }

  mode(pin: number): PinMode {
    const { bank, line, control } = locate(pin);
    const selected = loadField(this.file, control, 0, FUNCTION_BITS);
    if (selected === GPIO_FUNCTION) return loadField(this.file, bank + OUTPUT_ENABLE, line, 1) ? 'output' : 'input';
    return selected <= LAST_FUNCTION ? (`alt${selected}` as PinMode) : 'none';
  }

  // A pad whose input is switched off always reads low.
  level(pin: number): Level | null {
    const { bank, line, pad } = locate(pin);
    return loadField(this.file, pad, PAD_BUFFERS, 1) ? (loadField(this.file, bank + INPUT, line, 1) as Level) : null;
  }

  pull(pin: number): Pull | undefined {
    return PULLS[loadField(this.file, locate(pin).pad, PAD_PULL, 2)];
  }

  setMode(pin: number, mode: PinMode): void {
    const { bank, line, control, pad } = locate(pin);
    const isGpio = mode === 'input' || mode === 'output';
    if (isGpio) this.file.store(bank + OUTPUT_ENABLE + (mode === 'output' ? SET_ALIAS : CLEAR_ALIAS), 1 << line);
    storeField(this.file, control, 0, FUNCTION_BITS, isGpio ? GPIO_FUNCTION : Number(mode.slice('alt'.length)));
    storeField(this.file, pad, PAD_BUFFERS, 2, BOTH_BUFFERS_ON);
  }

  setPull(pin: number, pull: Pull): void {
    storeField(this.file, locate(pin).pad, PAD_PULL, 2, PULLS.indexOf(pull));
  }
}
