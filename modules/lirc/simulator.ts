import { checkChoice, checkInteger, checkOptions, EventStream } from '../../src/internal.js';
import { MAX_VALUE } from './backend.js';
import { Toggles } from './codes.js';
import type { SimulatedKind, SimulatedLirc } from './simulated.js';
import type { Code, LircEvent, SendOptions, Signal, Transmission } from './types.js';
import { planWrites } from './writes.js';

/** The room around the simulated Pi. Its events are what leaves the transmitter's LED. */
export class LircSimulator extends EventStream<Transmission> {
  readonly #lirc: SimulatedLirc;
  readonly #toggles = new Toggles();

  /** @internal */
  constructor(lirc: SimulatedLirc) {
    super(lirc.emitted);
    this.#lirc = lirc;
  }

  /**
   * Presses a button on a remote. Listeners have the first frame before this returns, and the others follow on the
   * app's clock. It resolves after the last.
   */
  press(what: Code | Signal, options: Pick<SendOptions, 'repeats'> = {}): Promise<void> {
    checkOptions('press', options, ['repeats']);
    const signal = this.#toggles.press(what);
    const lengths = planWrites(signal, options.repeats).flatMap(({ pulses, gap }) => [...pulses, gap]);
    return this.#lirc.shine(lengths.slice(0, -1), signal.carrierHz ?? 38_000, MAX_VALUE);
  }

  /** Gives the receiver one record from a capture. Listeners have it before this returns. */
  inject(type: LircEvent['type'], value: number): void {
    checkChoice('A record', type, ['pulse', 'space', 'frequency', 'timeout', 'overflow']);
    this.#lirc.record(type, checkInteger("A record's value", value, 0, MAX_VALUE));
  }

  /** Dazzles the receiver, which reports an overflow. */
  overflow(): void {
    this.#lirc.record('overflow', MAX_VALUE);
    this.#lirc.record('space', MAX_VALUE);
  }

  /** Sets whether the receiver sees the app's own transmitter. At first it does not. */
  setLoopback(enable: boolean): void {
    this.#lirc.loopback = checkChoice('enable', enable, [true, false]);
  }

  /** Unplugs all devices, and plugs these in as /dev/lirc0 and on. At first there are a transmitter and a receiver. */
  setDevices(...kinds: SimulatedKind[]): void {
    this.#lirc.plug(kinds.map((kind) => checkChoice('A device', kind, ['receiver', 'transmitter', 'transceiver'])));
  }
}
