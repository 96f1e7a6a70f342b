import type { Clock } from '../../src/index.js';
import { Queue } from '../../src/internal.js';
import { detectsAlike, EDGE_QUEUE_LENGTH, type EdgeSink, type LineConfig, type Lines } from './backend.js';
import { EdgeDetector } from './edge-detector.js';
import type { Wire, Wires } from './simulated-wires.js';
import type { Level } from './types.js';

interface Line {
  readonly wire: Wire;
  readonly detector: EdgeDetector;
}

/** What simulated lines need of their board. */
export interface SimulatedChip {
  readonly wires: Wires;
  readonly clock: Clock;
  released(lines: SimulatedLines): void;
}

/** A line request that behaves as the kernel's does, down to the length of its edge queue. */
export class SimulatedLines implements Lines {
  readonly pins: readonly number[];
  readonly owner: string;
  config: LineConfig = { direction: 'as-is' };
  readonly #chip: SimulatedChip;
  readonly #lines: readonly Line[];
  readonly #sink: EdgeSink;
  readonly #edges = new Queue<Parameters<EdgeSink['edge']>>();
  #lost = 0;
  #delivery: NodeJS.Immediate | undefined;
  #delivering = false;

  constructor(chip: SimulatedChip, wires: readonly Wire[], owner: string, sink: EdgeSink) {
    this.pins = wires.map(({ pin }) => pin);
    this.owner = owner;
    this.#chip = chip;
    this.#lines = wires.map((wire) => ({
      wire,
      detector: new EdgeDetector(wire.pin, chip.clock, (...edge) => this.#enqueue(edge)),
    }));
    this.#sink = sink;
  }

  read(): number {
    const debounced = Boolean(this.config.debounceMs);
    return this.#lines.reduce(
      (bits, { wire, detector }, index) => bits | (this.#invert(debounced ? detector.settled : wire.level) << index),
      0,
    );
  }

  write(bits: number, mask: number): void {
    const { drive } = this.config;
    this.#lines.forEach(({ wire }, index) => {
      if (!((mask >>> index) & 1)) return;
      const level = this.#invert(((bits >>> index) & 1) as Level);
      wire.output = drive === (level ? 'open-drain' : 'open-source') ? undefined : level;
    });
    for (const { wire } of this.#lines) this.#chip.wires.settle(wire);
  }

  configure(config: LineConfig): void {
    const restarts = !detectsAlike(this.config, config);
    if (restarts) this.#stopDetecting();
    this.config = config;
    for (const { wire } of this.#lines) wire.pull = config.pull ?? wire.pull;
    if (config.direction === 'output') {
      const { bits = 0, inputMask = 0 } = config;
      for (const [index, { wire }] of this.#lines.entries()) if ((inputMask >>> index) & 1) wire.output = undefined;
      this.write(bits, ~inputMask);
    }
    if (config.direction !== 'input') return;
    for (const { wire, detector } of this.#lines) {
      wire.output = undefined;
      this.#chip.wires.settle(wire);
      if (!restarts) continue;
      detector.start(config, wire.level);
      wire.onChange = () => detector.sense(wire.level, this.#chip.clock.now(), () => this.deliver());
    }
  }

  /** The detector of one of its wires. */
  detectorOf(wire: Wire): EdgeDetector | undefined {
    return this.#lines.find((line) => line.wire === wire)?.detector;
  }

  /** Takes an edge from a recording, and hands it to the driver unless it must be debounced first. */
  inject(wire: Wire, timestamp: number, debouncedMs: number, lost: number): void {
    this.#lost += lost;
    this.detectorOf(wire)?.inject(wire.level, timestamp, debouncedMs, lost, () => this.deliver());
    this.deliver();
  }

  /** Hands the queued edges to the driver. */
  deliver(): void {
    if (this.#delivering) return;
    this.#delivering = true;
    clearImmediate(this.#delivery);
    this.#delivery = undefined;
    const lost = this.#lost;
    this.#lost = 0;
    if (lost > 0) this.#sink.lost(lost);
    // Edges that the listeners cause wait for the next turn of the event loop, as the kernel's would.
    const batch = Array.from({ length: this.#edges.size }, () => this.#edges.shift());
    for (const edge of batch) this.#sink.edge(...edge);
    this.#delivering = false;
  }

  close(): void {
    this.#stopDetecting();
    clearImmediate(this.#delivery);
    this.#chip.released(this);
  }

  #invert(level: Level): Level {
    return this.config.activeLow ? ((level ^ 1) as Level) : level;
  }

  #stopDetecting(): void {
    this.#edges.clear();
    this.#lost = 0;
    for (const { wire, detector } of this.#lines) {
      detector.stop();
      wire.onChange = undefined;
    }
  }

  #enqueue(edge: Parameters<EdgeSink['edge']>): void {
    if (this.#edges.size === EDGE_QUEUE_LENGTH) {
      this.#edges.shift();
      this.#lost++;
    }
    this.#edges.push(edge);
    this.#delivery ??= setImmediate(() => this.deliver());
  }
}
