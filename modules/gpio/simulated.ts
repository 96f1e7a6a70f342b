import type { Cancel, Clock, Duration, Logger } from '../../src/index.js';
import { badValue, checkInteger, checkOptions, EventStream, parseDelay } from '../../src/internal.js';
import type { Hardware, Pin } from '../hardware/index.js';
import { busyError, type EdgeSink, type GpioBackend, type LineConfig, type LineInfo, type Lines } from './backend.js';
import { checkLevel, checkPin } from './options.js';
import { SimulatedLines, type SimulatedChip } from './simulated-lines.js';
import { Wires, type Wire, type WireEvent } from './simulated-wires.js';
import type { Level } from './types.js';

/** What is known of an edge that happened elsewhere. */
export interface InjectedEdge {
  /** The default is now. */
  readonly timestamp?: number | undefined;
  /** The debouncing that it has passed. A pin with a longer `debounce` adds the rest. */
  readonly debounced?: Duration | undefined;
  /** How many edges were lost before it. */
  readonly lost?: number | undefined;
}

/** GPIO on wires in memory. @internal */
export class SimulatedGpio implements GpioBackend, SimulatedChip {
  readonly label = 'simulated';
  readonly lineCount: number;
  readonly wires: Wires;
  readonly clock: Clock;
  /** Pins that a test has given to some other program. */
  readonly foreignOwners = new Map<number, string>();
  readonly #hardware: Hardware;
  readonly #requests = new Set<SimulatedLines>();

  constructor(hardware: Hardware, clock: Clock, logger: Logger) {
    this.lineCount = hardware.board.soc === 'BCM2711' ? 58 : 54;
    this.wires = new Wires(this.lineCount, clock, logger);
    this.clock = clock;
    this.#hardware = hardware;
  }

  wire(pin: Pin): Wire {
    return this.wires.all[checkPin(this.#hardware, this, pin)] as Wire;
  }

  inspect(pin: number): LineInfo {
    const { output, level, pull = null } = this.wire(pin);
    const request = this.requestOf(pin);
    const mode = output !== undefined || request?.config.direction === 'output' ? 'output' : 'input';
    return { mode, level, pull, owner: request?.owner ?? this.foreignOwners.get(pin) ?? null };
  }

  request(pins: readonly number[], config: LineConfig, owner: string, sink: EdgeSink): Lines {
    const wires = pins.map((pin) => this.wire(pin));
    const lines = new SimulatedLines(this, wires, owner, sink);
    this.#requests.add(lines);
    lines.configure(config);
    return lines;
  }

  requestOf(pin: number): SimulatedLines | undefined {
    return [...this.#requests].find(({ pins }) => pins.includes(pin));
  }

  /** Holds a wire from outside, unseen by its own edge detection. */
  holdQuietly(wire: Wire, level: Level): void {
    wire.external = level;
    wire.muted = true;
    this.wires.settle(wire);
    wire.muted = false;
  }

  released(lines: SimulatedLines): void {
    this.#requests.delete(lines);
  }

  /** Settles a wire that the outside world changed, and delivers the edges at once. */
  disturb(wire: Wire): void {
    this.wires.settle(wire);
    for (const lines of this.#requests) lines.deliver();
  }

  close(): void {
    this.wires.changes.close();
  }
}

/** The world outside the simulated pins. Levels are the wire's. Its events are every change on every wire. */
export class GpioSimulator extends EventStream<WireEvent> {
  readonly #gpio: SimulatedGpio;

  /** @internal */
  constructor(gpio: SimulatedGpio) {
    super(gpio.wires.changes);
    this.#gpio = gpio;
  }

  /** Holds a wire high or low, as a switch or a sensor would. Listeners have its edge before this returns. */
  drive(pin: Pin, level: Level | boolean): void {
    const wire = this.#gpio.wire(pin);
    wire.external = checkLevel('A level', level);
    this.#gpio.disturb(wire);
  }

  /** Lets go of a wire. It follows its pull, and is low without one. */
  float(pin: Pin): void {
    const wire = this.#gpio.wire(pin);
    wire.external = undefined;
    this.#gpio.disturb(wire);
  }

  /** Holds a wire as `drive` does, but makes no edge, as if it had always been so. */
  preset(pin: Pin, level: Level | boolean): void {
    const wire = this.#gpio.wire(pin);
    this.#gpio.holdQuietly(wire, checkLevel('A level', level));
    this.#gpio.requestOf(wire.pin)?.detectorOf(wire)?.assume(wire.level);
  }

  /** Plays an edge from a capture. It holds the wire as `drive` does, and is an edge even if the wire was there already. */
  inject(pin: Pin, level: Level | boolean, edge: InjectedEdge = {}): void {
    checkOptions('inject', edge, ['timestamp', 'debounced', 'lost']);
    const { timestamp = this.#gpio.clock.now(), debounced = 0, lost = 0 } = edge;
    if (!Number.isFinite(timestamp)) throw badValue('timestamp', timestamp, 'milliseconds on the monotonic clock');
    checkInteger('lost', lost, 0, Number.MAX_SAFE_INTEGER);
    const [wire, debouncedMs] = [this.#gpio.wire(pin), parseDelay(debounced, 'debounced')];
    this.#gpio.holdQuietly(wire, checkLevel('A level', level));
    this.#gpio.requestOf(wire.pin)?.inject(wire, timestamp, debouncedMs, lost);
  }

  /** Wires two pins together. */
  jumper(a: Pin, b: Pin): void {
    const wire = this.#gpio.wire(a);
    this.#gpio.wires.join(wire, this.#gpio.wire(b));
    this.#gpio.disturb(wire);
  }

  /** Measures a wire, also after the app has closed. */
  level(pin: Pin): Level {
    return this.#gpio.wire(pin).level;
  }

  /** Gives a pin to another program or a kernel driver, until the result is called. */
  occupy(pin: Pin, owner: string): Cancel {
    const number = this.#gpio.wire(pin).pin;
    const holder = this.#gpio.inspect(number).owner;
    if (holder !== null) throw busyError(number, holder);
    let held = true;
    this.#gpio.foreignOwners.set(number, owner);
    return () => {
      if (held) this.#gpio.foreignOwners.delete(number);
      held = false;
    };
  }
}
