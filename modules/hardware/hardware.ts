import { GopiError, simulation, type Cancel, type Simulable } from '../../src/index.js';
import { show } from '../../src/internal.js';
import type { Backends, RemoteBoard } from '../remote/index.js';
import type { HardwareBackend, LoadAverage } from './backend.js';
import { headerOf, resolvePin, type HeaderPin, type Pin } from './header.js';
import type { Board } from './revision.js';
import type { HardwareSimulator } from './simulated.js';

/** The board: what it is, how it is doing, and which part of the app has which pin. */
export class Hardware implements Simulable<HardwareSimulator> {
  readonly board: Board;
  /** The header that `PIN` names refer to: the standard one of 40 pins where the board has none. */
  readonly header: readonly HeaderPin[];
  /** Whether `-sim` is on. */
  readonly simulated: boolean;
  readonly [simulation]: HardwareSimulator | undefined;
  /** With `-remote`, where the other modules get their back ends. @internal */
  readonly remote: RemoteBoard | undefined;
  /** The back ends that those modules have opened, for a server to share. @internal */
  readonly backends: Partial<Backends> = {};
  readonly #backend: HardwareBackend;
  readonly #reservations = new Map<number, { readonly owner: string }>();

  /** @internal */
  constructor(backend: HardwareBackend, simulator?: HardwareSimulator, remote?: RemoteBoard) {
    this.remote = remote;
    this.#backend = backend;
    this.board = Object.freeze(backend.board());
    this.header = headerOf(this.board);
    this.simulated = simulator !== undefined;
    this[simulation] = simulator;
  }

  /** Milliseconds since the machine started. */
  uptime(): number {
    return this.#backend.uptime();
  }

  /** The load over 1, 5 and 15 minutes. */
  loadAverage(): LoadAverage {
    return this.#backend.loadAverage();
  }

  /** The processor's temperature, or null without a sensor. */
  temperatureCelsius(): number | null {
    return this.#backend.temperatureCelsius();
  }

  /** Whether the supply was too low in the last two seconds, or null where the machine cannot tell. */
  underVoltage(): boolean | null {
    return this.#backend.underVoltage();
  }

  /** How many displays are connected. */
  numberOfDisplays(): number {
    return this.#backend.numberOfDisplays();
  }

  /** Returns a pin's BCM number. A power pin or a malformed name is a BadParameter error. */
  pinNumber(pin: Pin): number {
    return resolvePin(this.header, pin);
  }

  /** Keeps the app's other modules off some pins, all or none, until the result is called. It touches no hardware. */
  reservePins(pins: readonly Pin[], owner: string): Cancel {
    const numbers = pins.map((pin) => this.pinNumber(pin));
    for (const pin of numbers) {
      const holder = this.pinOwner(pin);
      if (holder === null) continue;
      const message = `GPIO${pin} is in use by ${show(holder)} in this app. Pick another pin, or close that first.`;
      throw new GopiError('Busy', message);
    }
    const reservation = { owner };
    for (const pin of numbers) this.#reservations.set(pin, reservation);
    return () => {
      for (const pin of numbers) if (this.#reservations.get(pin) === reservation) this.#reservations.delete(pin);
    };
  }

  /** Notes a module's back end, and returns it. @internal */
  using<Kind extends keyof Backends>(kind: Kind, backend: Backends[Kind]): Backends[Kind] {
    return (this.backends[kind] = backend);
  }

  /** Names the part of this app that has reserved a pin. */
  pinOwner(pin: Pin): string | null {
    return this.#reservations.get(this.pinNumber(pin))?.owner ?? null;
  }
}
