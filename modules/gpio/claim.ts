import { GopiError, Publisher, type Cancel, type Logger } from '../../src/index.js';
import { ioError } from '../common/devices.js';
import { wireLevelIn, type Activity } from './activity.js';
import { type EdgeSink, type GpioBackend, type LineConfig, type Lines, type PinWriter } from './backend.js';
import type { ClosePolicy, EdgeEvent, Level } from './types.js';

/** What the claims of one driver share. */
export interface ClaimHost {
  readonly backend: GpioBackend;
  readonly logger: Logger;
  /** The edges of all pins. */
  readonly edges: Publisher<EdgeEvent>;
  readonly activity: Activity;
}

/** What to claim, all of it checked. */
export interface ClaimRequest {
  readonly pins: readonly number[];
  readonly config: LineConfig;
  readonly owner: string;
  /** One for each pin. They apply while the pins are outputs. */
  readonly onClose: readonly ClosePolicy[];
}

/** Pins that the app holds: their values, their edges and their way of closing. Every handle is a view of one. */
export class Claim implements EdgeSink, PinWriter {
  readonly pins: readonly number[];
  readonly edges: Publisher<EdgeEvent>;
  /** Such as "GPIO5, GPIO6". */
  readonly name: string;
  readonly owner: string;
  config: LineConfig;
  /** The fastest way to write a lone pin. */
  writer: PinWriter = this;
  /** How many edges the back end lost. */
  dropped = 0;
  readonly #host: ClaimHost;
  readonly #onClose: readonly ClosePolicy[];
  readonly #released: Cancel;
  /** The values last written, for keeping some pins of a group while releasing others. */
  #written: number;
  #lines: Lines | undefined;
  #shortcut: PinWriter | undefined;
  /** Whether the activity may have subscribers. This one test is all that they cost an app without any. */
  #observed = false;

  constructor(host: ClaimHost, { pins, config, owner, onClose }: ClaimRequest, released: Cancel) {
    this.pins = Object.freeze(pins);
    this.name = pins.map((pin) => `GPIO${pin}`).join(', ');
    this.edges = new Publisher({ name: this.name, logger: host.logger });
    this.owner = owner;
    this.config = config;
    this.#written = config.bits ?? 0;
    this.#host = host;
    this.#onClose = onClose;
    this.#released = released;
    host.backend.check?.(config, pins);
    try {
      this.#lines = host.backend.request(pins, config, owner, this, onClose);
    } catch (cause) {
      throw ioError(`Claiming ${this.name}`, cause);
    }
    this.#shortcut = this.#lines.shortcut?.();
    this.observe(host.activity.wanted);
  }

  /** Turns reports of activity on or off. While they are on, writes take no shortcut. */
  observe(on: boolean): void {
    this.#observed = on;
    this.writer = on ? this : (this.#shortcut ?? this);
  }

  /** Reports how the pins are set up. A claim that changes nothing is no news. */
  announce(): void {
    const { direction, bits = 0 } = this.config;
    if (!this.#observed || direction === 'as-is') return;
    this.#activity()?.configured(this, direction === 'output' ? bits : this.#tryPeek());
  }

  read(): number {
    const bits = this.#peek();
    if (this.#observed) this.#activity()?.accessed('read', this, bits, ~0);
    return bits;
  }

  /** Reads one pin's wire, whatever `activeLow` says. It is not reported as activity. */
  wireLevel(pin: number): Level {
    return wireLevelIn(this, this.#peek(), this.pins.indexOf(pin));
  }

  /** `bits` has none set outside `mask`. */
  write(bits: number, mask: number): void {
    try {
      this.#openLines().write(bits, mask);
    } catch (cause) {
      throw ioError(`Writing ${this.name}`, cause);
    }
    this.#written = (this.#written & ~mask) | bits;
    if (this.#observed) this.#activity()?.accessed('write', this, bits, mask);
  }

  writeOnly(level: Level): void {
    this.write(level, 1);
  }

  configure(config: LineConfig): void {
    this.#host.backend.check?.(config, this.pins);
    try {
      this.#openLines().configure(config);
    } catch (cause) {
      throw ioError(`Configuring ${this.name}`, cause);
    }
    this.config = config;
    this.#written = config.bits ?? 0;
    this.#shortcut = undefined;
    this.writer = this;
    this.announce();
  }

  /** Applies the close policies and lets go. */
  close(): void {
    const lines = this.#lines;
    if (!lines) return;
    const { direction } = this.config;
    this.#lines = this.#shortcut = undefined;
    this.writer = this;
    try {
      if (direction === 'output') this.#applyClosePolicies(lines);
    } catch (cause) {
      throw ioError(`Setting the close state of ${this.name}`, cause);
    } finally {
      lines.close();
      this.edges.close();
      this.#released();
      if (direction !== 'as-is')
        this.#activity()?.closed(this, (index) => direction === 'output' && this.#onClose[index] !== 'release');
    }
  }

  edge(pin: number, level: Level, timestamp: number, sequence: number): void {
    // A listener can close the pin, or change its watch, in the middle of a batch.
    const edge = level ? 'rising' : 'falling';
    if (!this.#lines || (this.config.edge !== 'both' && this.config.edge !== edge)) return;
    const event: EdgeEvent = { type: 'edge', pin, edge, level, timestamp, sequence };
    if (this.#observed) this.#activity()?.edge(this, event);
    this.edges.emit(event);
    this.#host.edges.emit(event);
  }

  lost(count: number): void {
    if (this.dropped === 0) {
      const advice = 'Keep the event loop free, or debounce the pin.';
      this.#host.logger.warn('%s: %d edges were lost before the app could read them. %s', this.name, count, advice);
    }
    this.dropped += count;
    this.edges.countDropped(count);
    this.#host.edges.countDropped(count);
  }

  failed(error: unknown): void {
    const failure = ioError(`Watching ${this.name}`, error);
    this.#host.logger.error('%s', failure.message);
    this.edges.close(failure);
  }

  /** Returns the activity if it still has subscribers, and otherwise goes back to the fast way. */
  #activity(): Activity | undefined {
    if (this.#host.activity.wanted) return this.#host.activity;
    this.observe(false);
    return undefined;
  }

  #peek(): number {
    try {
      return this.#openLines().read();
    } catch (cause) {
      throw ioError(`Reading ${this.name}`, cause);
    }
  }

  // Being watched must not make a claim fail.
  #tryPeek(): number | undefined {
    try {
      return this.#peek();
    } catch {
      return undefined;
    }
  }

  #openLines(): Lines {
    if (this.#lines) return this.#lines;
    throw new GopiError('OutOfOrder', `${this.name} is closed. Open it again to use it.`);
  }

  #applyClosePolicies(lines: Lines): void {
    const inversion = Number(this.config.activeLow ?? false);
    let [bits, mask, release] = [0, 0, 0];
    this.#onClose.forEach((policy, index) => {
      if (policy === 'release') release |= 1 << index;
      if (policy === 'release' || policy === 'keep') return;
      bits |= (typeof policy === 'number' ? policy : Number(policy === 'high') ^ inversion) << index;
      mask |= 1 << index;
    });
    if (mask !== 0) lines.write(bits, mask);
    // A Pi's kernel goes on driving an output that is merely let go.
    if (release !== 0) lines.configure({ ...this.config, bits: (this.#written & ~mask) | bits, inputMask: release });
    this.#activity()?.accessed('write', this, bits, mask);
  }
}
