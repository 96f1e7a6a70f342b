import type { Level, PinMode, Pull } from '../types.js';
import type { RegisterFile } from './register-file.js';

/** The registers that hold a pin's value, as byte offsets, and its bit in each. */
export interface PinAddress {
  readonly set: number;
  readonly clear: number;
  readonly level: number;
  readonly bit: number;
}

/** The pins as the SoC itself sees them. The edge registers are the kernel's, and are never touched. */
export interface Registers {
  readonly file: RegisterFile;
  /** The modes that `setMode` takes. */
  readonly modes: readonly PinMode[];
  address(pin: number): PinAddress;
  mode(pin: number): PinMode;
  level(pin: number): Level | null;
  /** Missing where the SoC cannot read its pulls back. */
  pull?(pin: number): Pull | undefined;
  setMode(pin: number, mode: PinMode): void;
  setPull(pin: number, pull: Pull): void;
}
