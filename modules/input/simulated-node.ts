import { GopiError, type Clock } from '../../src/index.js';
import { busyError, label, type DeviceInfo, type Port, type RecordSink, type Value } from './backend.js';
import * as codes from './codes.js';
import { ABS_MT_SLOT, EV_ABS, EV_KEY, EV_LED, EV_SYN } from './codes.js';
import { stamp } from './controls.js';

const END_OF_REPORT: Value = [EV_SYN, codes.SYN_REPORT, 0];

/** The kernel's side of one simulated device: its state, its readers, and who has grabbed it. */
export class SimulatedNode {
  readonly info: DeviceInfo;
  readonly lit = new Set<number>();
  grabber: Port | undefined;
  plugged = true;
  readonly #clock: Clock;
  readonly #readers = new Map<Port, RecordSink>();
  readonly #held = new Set<number>();
  readonly #axes = new Map<number, number>();
  readonly #slots = new Map<number, Map<number, number>>();
  #slot = 0;
  #losing = false;

  constructor(info: DeviceInfo, clock: Clock) {
    this.info = info;
    this.#clock = clock;
    for (const code of info.ranges.keys()) if (code < ABS_MT_SLOT) this.#axes.set(code, 0);
  }

  open(): Port {
    const port: Port = {
      info: this.info,
      start: (sink) => void this.#readers.set(port, sink),
      drain: () => [],
      query: () => this.#query(),
      grab: (exclusive) => {
        if (exclusive && this.grabber) throw busyError(this.info);
        this.grabber = exclusive ? port : undefined;
      },
      write: (values) => this.send([...values, END_OF_REPORT]),
      close: () => {
        this.#readers.delete(port);
        if (this.grabber === port) this.grabber = undefined;
      },
    };
    return port;
  }

  send(report: readonly Value[], timestamp = this.#clock.now()): void {
    if (!this.plugged) throw new GopiError('OutOfOrder', `${label(this.info)} is unplugged. Plug in a new one.`);
    for (const value of report) this.#remember(value);
    if (this.#losing) return;
    const records = stamp(report, timestamp);
    for (const [port, sink] of [...this.#readers]) if ((this.grabber ?? port) === port) sink.records(records);
  }

  overflow(action: () => void): void {
    this.#losing = true;
    try {
      action();
    } finally {
      this.#losing = false;
      if (this.plugged) this.send([[EV_SYN, codes.SYN_DROPPED, 0], END_OF_REPORT]);
    }
  }

  unplug(): void {
    this.plugged = false;
    for (const sink of [...this.#readers.values()]) sink.ended();
  }

  #remember([type, code, value]: Value): void {
    if (type === EV_KEY || type === EV_LED) {
      const set = type === EV_KEY ? this.#held : this.lit;
      if (value === 0) set.delete(code);
      else set.add(code);
    }
    if (type !== EV_ABS) return;
    if (code < ABS_MT_SLOT) this.#axes.set(code, value);
    else if (code === ABS_MT_SLOT) this.#slot = value;
    else this.#slots.set(this.#slot, (this.#slots.get(this.#slot) ?? new Map<number, number>()).set(code, value));
  }

  #query(): Value[] {
    const absolute = (axes: Iterable<readonly [number, number]>): Value[] => [...axes].map((axis) => [EV_ABS, ...axis]);
    return [
      ...[...this.#held].map((code): Value => [EV_KEY, code, 1]),
      ...[...this.info.leds].map((code): Value => [EV_LED, code, Number(this.lit.has(code))]),
      ...absolute(this.#axes),
      ...[...this.#slots].flatMap(([slot, axes]) => absolute([[ABS_MT_SLOT, slot], ...axes])),
      ...absolute(this.#slots.size > 0 ? [[ABS_MT_SLOT, this.#slot]] : []),
    ];
  }
}
