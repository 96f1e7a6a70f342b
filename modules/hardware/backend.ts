import type { Board } from './revision.js';

/** The load over 1, 5 and 15 minutes. */
export type LoadAverage = readonly [number, number, number];

/** What the hardware driver asks of a machine. */
export interface HardwareBackend {
  board(): Board;
  uptime(): number;
  loadAverage(): LoadAverage;
  temperatureCelsius(): number | null;
  underVoltage(): boolean | null;
  numberOfDisplays(): number;
}
