import { GopiError, Publisher, type Cancel, type Clock, type Logger } from '../../src/index.js';
import { FRAME_GAP_MICROS, MAX_VALUE, MODES } from './backend.js';
import type { LircBackend, Port, Reading, RecordSink, Setting } from './backend.js';
import { total } from './codecs/waveform.js';
import type { LircDevice, LircEvent, LircFeature, Transmission } from './types.js';

/** A receiver like gpio-ir, a transmitter like gpio-ir-tx, or a USB device that is both and can be tuned. */
export type SimulatedKind = 'receiver' | 'transmitter' | 'transceiver';

const RECEIVER: readonly LircFeature[] = ['receive', 'rcvTimeout'];
const TRANSMITTER: readonly LircFeature[] = ['send', 'sendCarrier', 'sendDutyCycle'];
const FEATURES: Readonly<Record<SimulatedKind, readonly LircFeature[]>> = {
  receiver: RECEIVER,
  transmitter: TRANSMITTER,
  transceiver: [...RECEIVER, 'rcvResolution', 'rcvCarrier', ...TRANSMITTER],
};

interface SimulatedNode extends LircDevice {
  readonly values: Record<Reading | Setting, number>;
  readonly sinks: Set<RecordSink>;
}

function makeNode(kind: SimulatedKind, index: number): SimulatedNode {
  const modes = { rcvMode: MODES.mode2, sendMode: MODES.pulse };
  const times = { rcvResolution: 1, rcvTimeout: 125_000, minTimeout: 1, maxTimeout: 1_250_000 };
  const carriers = { rcvCarrierLow: 0, rcvCarrier: MAX_VALUE, sendCarrier: 38_000, sendDutyCycle: 50 };
  const values = { ...modes, ...times, ...carriers };
  return { path: `/dev/lirc${index}`, features: FEATURES[kind], values, sinks: new Set() };
}

const systemError = (code: string): Error => Object.assign(new Error(code), { code });

/** Infrared devices in memory, and the air between them. @internal */
export class SimulatedLirc implements LircBackend {
  readonly emitted: Publisher<Transmission>;
  loopback = false;
  readonly #clock: Clock;
  readonly #timers = new Set<() => void>();
  #nodes = [makeNode('transmitter', 0), makeNode('receiver', 1)];
  #lightEndedAt = -Infinity;
  #closed = false;

  constructor(clock: Clock, logger: Logger) {
    this.emitted = new Publisher({ name: 'simulated infrared', logger });
    this.#clock = clock;
  }

  list(): string[] {
    return this.#nodes.map(({ path }) => path);
  }

  probe(path: string): LircDevice {
    return { path, features: this.#node(path).features };
  }

  open(path: string): Port {
    const node = this.#node(path);
    let watcher: RecordSink | undefined;
    const values = (): SimulatedNode['values'] => {
      if (!this.#nodes.includes(node)) throw systemError('ENODEV');
      return node.values;
    };
    return {
      get: (reading) => values()[reading],
      set(setting, value) {
        if (setting.endsWith('Mode') && value !== values()[setting]) throw systemError('EINVAL');
        values()[setting] = value;
      },
      watch: (sink) => void node.sinks.add((watcher = sink)),
      // Records are delivered as they are made, so none waits.
      drain: () => undefined,
      write: (pulses) => this.#transmit(pulses, values()),
      close() {
        if (watcher) node.sinks.delete(watcher);
      },
    };
  }

  /** Replaces all the devices. */
  plug(kinds: readonly SimulatedKind[]): void {
    const old = this.#nodes;
    this.#nodes = kinds.map(makeNode);
    for (const { sinks } of old) for (const sink of sinks) sink.ended();
  }

  /** Gives every receiver a record. */
  record(type: LircEvent['type'], value: number): void {
    for (const { sinks } of this.#nodes) for (const sink of sinks) sink.record(type, value);
  }

  /** Shows the receivers some timings, each frame as a whole at the moment that it starts. Resolves after the last. */
  async shine(pulses: readonly number[], carrierHz: number, silence: number): Promise<void> {
    const began = this.#clock.now();
    let [start, elapsed] = [0, 0];
    for (let end = 1; end <= pulses.length && !this.#closed; end += 2) {
      const gap = pulses[end];
      if (gap !== undefined && gap < FRAME_GAP_MICROS) continue;
      const frame = pulses.slice(start, end);
      this.#showFrame(frame, carrierHz, silence, gap);
      if (gap === undefined) return;
      [start, silence, elapsed] = [end + 1, gap, elapsed + total(frame) + gap];
      await this.#until(began + elapsed / 1000);
    }
  }

  close(): void {
    this.#closed = true;
    for (const finish of this.#timers) finish();
    this.emitted.close();
  }

  #showFrame(frame: readonly number[], carrierHz: number, silence: number, gap = Infinity): void {
    for (const { values, sinks } of this.#nodes) {
      if (carrierHz < values.rcvCarrierLow || carrierHz > values.rcvCarrier) continue;
      for (const sink of sinks) {
        if (silence >= values.rcvTimeout) sink.record('space', silence);
        frame.forEach((length, index) => sink.record(index % 2 === 0 ? 'pulse' : 'space', length));
        if (gap < values.rcvTimeout) sink.record('space', gap);
        else sink.record('timeout', values.rcvTimeout);
      }
    }
  }

  async #transmit(pulsesMicros: readonly number[], values: SimulatedNode['values']): Promise<void> {
    const { sendCarrier: carrierHz, sendDutyCycle: dutyPercent } = values;
    const timestamp = this.#clock.now();
    const silence = Math.min(Math.round((timestamp - this.#lightEndedAt) * 1000), MAX_VALUE);
    this.#lightEndedAt = timestamp + total(pulsesMicros) / 1000;
    this.emitted.emit({ pulsesMicros, carrierHz, dutyPercent, timestamp });
    if (this.loopback) void this.shine(pulsesMicros, carrierHz, silence);
    await this.#until(this.#lightEndedAt);
  }

  // Closing ends every wait, since a virtual clock may never get there.
  #until(deadline: number): Promise<void> {
    if (this.#closed) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = (): void => {
        cancel();
        this.#timers.delete(finish);
        resolve();
      };
      const cancel: Cancel = this.#clock.at(deadline, finish);
      this.#timers.add(finish);
    });
  }

  #node(path: string): SimulatedNode {
    const node = this.#nodes.find((candidate) => candidate.path === path);
    if (node) return node;
    throw new GopiError('NotFound', `There is no simulated device at ${path}. Leave out -lirc.in and -lirc.out.`);
  }
}
