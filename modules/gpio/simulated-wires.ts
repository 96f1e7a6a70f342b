import { Publisher, type Clock, type Logger } from '../../src/index.js';
import type { Level, Pull } from './types.js';

/** A change on a simulated wire, whoever caused it. */
export interface WireEvent {
  readonly type: 'wire';
  readonly pin: number;
  /** 1 is high, whatever `activeLow` says. */
  readonly level: Level;
  readonly timestamp: number;
}

/** The electrical state of one pin. @internal */
export class Wire {
  level: Level = 0;
  /** What the board drives. */
  output: Level | undefined;
  /** What the outside world drives. */
  external: Level | undefined;
  pull: Pull | undefined;
  /** The wires that jumpers join to this one, itself included. */
  net: Wire[] = [this];
  onChange: (() => void) | undefined;
  /** Keeps changes from `onChange`. */
  muted = false;
  readonly pin: number;

  constructor(pin: number) {
    this.pin = pin;
  }
}

/** The wires of a simulated board. @internal */
export class Wires {
  readonly changes: Publisher<WireEvent>;
  readonly all: readonly Wire[];
  readonly #clock: Clock;

  constructor(count: number, clock: Clock, logger: Logger) {
    this.changes = new Publisher({ name: 'simulated wires', logger });
    this.all = Array.from({ length: count }, (_, pin) => new Wire(pin));
    this.#clock = clock;
  }

  join(a: Wire, b: Wire): void {
    const net = [...new Set([...a.net, ...b.net])];
    for (const wire of net) wire.net = net;
    this.settle(a);
  }

  /** Works out levels after a change to `changed`. The board's drive beats the outside's, which beats a pull. */
  settle(changed: Wire): void {
    for (const wire of [changed, ...changed.net]) {
      const level = wire.output ?? wire.external ?? netLevel(wire.net);
      if (level === wire.level) continue;
      wire.level = level;
      if (!wire.muted) wire.onChange?.();
      this.changes.emit({ type: 'wire', pin: wire.pin, level, timestamp: this.#clock.now() });
    }
  }
}

function netLevel(net: readonly Wire[]): Level {
  const driver = net.find((wire) => wire.output !== undefined) ?? net.find((wire) => wire.external !== undefined);
  return driver?.output ?? driver?.external ?? (net.some((wire) => wire.pull === 'up') ? 1 : 0);
}
