import { GopiError } from './errors.js';

/** The key under which a driver offers its simulated hardware to `simulated()` in `gopi/testing`. */
export const simulation: unique symbol = Symbol('gopi.simulation');

/** A driver whose hardware can be simulated. The property is undefined on real hardware. */
export interface Simulable<Controls> {
  readonly [simulation]: Controls | undefined;
}

/** Returns the controls for the outside world of a simulated driver: its wires, keys or sensors. */
export function simulated<Controls>(driver: Simulable<Controls>): Controls {
  const controls = (driver as Partial<Simulable<Controls>> | undefined)?.[simulation];
  if (controls !== undefined) return controls;
  throw new GopiError('OutOfOrder', "This driver is not simulated. List its module and pass args: ['-sim'].");
}
