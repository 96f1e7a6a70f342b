// Where each SoC keeps a pin's function, level and pull. The edge registers are the kernel's, and are never touched.
import type { Level, PinMode, Pull } from '../types.js';

/** A block of 32-bit registers, addressed in bytes. */
export interface RegisterFile {
  load(offset: number): number;
}

/** The pins as the SoC itself sees them. */
export interface Registers {
  mode(pin: number): PinMode;
  level(pin: number): Level | null;
  /** Nothing where the SoC cannot read its pulls back. */
  pull(pin: number): Pull | undefined;
}

/** One SoC's GPIO block. */
export interface Layout {
  /** The device that maps it for the gpio group. */
  readonly device: string;
  readonly byteLength: number;
  over(file: RegisterFile): Registers;
}

const BCM = { functionSelect: 0x00, level: 0x34, pull2711: 0xe4 };
const BCM_MODES: readonly PinMode[] = ['input', 'output', 'alt5', 'alt4', 'alt0', 'alt1', 'alt2', 'alt3'];

function bcm(file: RegisterFile, hasPullRegisters: boolean): Registers {
  const field = (base: number, pin: number, width: number): number => {
    const perWord = Math.floor(32 / width);
    return (file.load(base + 4 * Math.floor(pin / perWord)) >>> ((pin % perWord) * width)) & ((1 << width) - 1);
  };
  return {
    mode: (pin) => BCM_MODES[field(BCM.functionSelect, pin, 3)] ?? 'none',
    level: (pin) => field(BCM.level, pin, 1) as Level,
    pull: (pin) => (hasPullRegisters ? (['off', 'up', 'down'] as const)[field(BCM.pull2711, pin, 2)] : undefined),
  };
}

const RP1 = { bankStride: 0x4000, control: 4, outputEnable: 0x10004, input: 0x10008, pads: 0x20004 };
const RP1_BANK_STARTS = [0, 28, 34];
const RP1_GPIO_FUNCTION = 5;
const RP1_PAD = { inputEnable: 1 << 6, pullUp: 1 << 3, pullDown: 1 << 2 };

function rp1(file: RegisterFile): Registers {
  const locate = (pin: number): { bank: number; line: number } => {
    const index = RP1_BANK_STARTS.findLastIndex((start) => pin >= start);
    return { bank: index * RP1.bankStride, line: pin - (RP1_BANK_STARTS[index] ?? 0) };
  };
  const bit = (register: number, pin: number): Level => {
    const { bank, line } = locate(pin);
    return ((file.load(register + bank) >>> line) & 1) as Level;
  };
  const pad = (pin: number): number => file.load(RP1.pads + locate(pin).bank + 4 * locate(pin).line);
  return {
    mode(pin) {
      const { bank, line } = locate(pin);
      const selected = file.load(bank + 8 * line + RP1.control) & 0x1f;
      if (selected === RP1_GPIO_FUNCTION) return bit(RP1.outputEnable, pin) ? 'output' : 'input';
      return selected <= 8 ? (`alt${selected}` as PinMode) : 'none';
    },
    // A pad whose input is switched off always reads low.
    level: (pin) => (pad(pin) & RP1_PAD.inputEnable ? bit(RP1.input, pin) : null),
    pull: (pin) => (pad(pin) & RP1_PAD.pullUp ? 'up' : pad(pin) & RP1_PAD.pullDown ? 'down' : 'off'),
  };
}

/** Layouts by the label of the kernel's GPIO chip. */
export const LAYOUTS: ReadonlyMap<string, Layout> = new Map<string, Layout>([
  ['pinctrl-bcm2835', { device: '/dev/gpiomem', byteLength: 0x1000, over: (file) => bcm(file, false) }],
  ['pinctrl-bcm2711', { device: '/dev/gpiomem', byteLength: 0x1000, over: (file) => bcm(file, true) }],
  ['pinctrl-rp1', { device: '/dev/gpiomem0', byteLength: 0x30000, over: rp1 }],
]);
