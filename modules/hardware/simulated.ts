import type { Clock } from '../../src/index.js';
import type { HardwareBackend, LoadAverage } from './backend.js';
import { boardFromRevision, type Board } from './revision.js';

/** The readings of the simulated board, for a test to set. */
export interface HardwareSimulator {
  temperatureCelsius: number;
  underVoltage: boolean;
  loadAverage: LoadAverage;
}

/** A Pi that has just booted. @internal */
export class SimulatedHardware implements HardwareBackend {
  readonly readings: HardwareSimulator = { temperatureCelsius: 45, underVoltage: false, loadAverage: [0, 0, 0] };
  readonly #board: Board;
  readonly #clock: Clock;
  readonly #bootTime: number;

  constructor(revision: string, clock: Clock) {
    const board = boardFromRevision(revision);
    this.#board = { ...board, model: `${board.model} (simulated)`, serial: '0000000000000000' };
    this.#clock = clock;
    this.#bootTime = clock.now();
  }

  board(): Board {
    return this.#board;
  }

  uptime(): number {
    return this.#clock.now() - this.#bootTime;
  }

  loadAverage(): LoadAverage {
    return this.readings.loadAverage;
  }

  temperatureCelsius(): number {
    return this.readings.temperatureCelsius;
  }

  underVoltage(): boolean {
    return this.readings.underVoltage;
  }

  numberOfDisplays(): number {
    return 0;
  }
}
