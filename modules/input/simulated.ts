import { GopiError, type Cancel, type Clock } from '../../src/index.js';
import { badValue, show } from '../../src/internal.js';
import type { DeviceNode, InputBackend, Port } from './backend.js';
import { EV_SYN, SYN_REPORT } from './codes.js';
import { DeviceControls } from './controls.js';
import { describeCopy, valuesOf } from './copies.js';
import { LOCKS } from './keyboard.js';
import { SimulatedNode } from './simulated-node.js';
import type { DeviceType, InjectedEvent, Key, Locks, SimulatedDeviceDescription } from './types.js';

/** Input devices in memory. @internal */
export class SimulatedInput implements InputBackend {
  readonly #clock: Clock;
  readonly #nodes = new Map<string, { readonly node: SimulatedNode; readonly identity: string }>();
  readonly #watchers = new Set<() => void>();
  #plugCount = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  list(): DeviceNode[] {
    return [...this.#nodes].map(([path, { identity }]) => ({ path, identity }));
  }

  open(path: string): Port {
    const entry = this.#nodes.get(path);
    if (!entry) throw new GopiError('NotFound', `There is no device at ${path}. Plug one in.`);
    return entry.node.open();
  }

  watch(onChange: () => void): Cancel {
    this.#watchers.add(onChange);
    return () => void this.#watchers.delete(onChange);
  }

  plug(description: SimulatedDeviceDescription): SimulatedDevice {
    // Like the kernel, take the lowest free number.
    let number = 0;
    while (this.#nodes.has(`sim/event${number}`)) number++;
    const [info, start] = describeCopy(description, `sim/event${number}`);
    const path = info.path as string;
    if (this.#nodes.has(path)) throw new GopiError('Busy', `There is a device at ${show(path)}. Unplug that first.`);
    const node = new SimulatedNode(info, this.#clock);
    node.send(start);
    this.#nodes.set(path, { node, identity: String(this.#plugCount++) });
    for (const onChange of this.#watchers) onChange();
    return new SimulatedDevice(node, () => {
      if (!node.plugged) return;
      this.#nodes.delete(path);
      node.unplug();
    });
  }
}

/** A simulated device, in the hands of its user. Listeners have each event before the call that made it returns. */
export class SimulatedDevice extends DeviceControls {
  readonly #node: SimulatedNode;
  readonly #unplug: () => void;

  /** @internal */
  constructor(node: SimulatedNode, unplug: () => void) {
    super(node.info, (report) => node.send(report));
    this.#node = node;
    this.#unplug = unplug;
  }

  /** Which of its LEDs are lit. */
  get leds(): Locks {
    return Object.fromEntries(LOCKS.map(({ name, led }) => [name, this.#node.lit.has(led)])) as Locks;
  }

  /** Whether anyone has exclusive use of it. */
  get grabbed(): boolean {
    return this.#node.grabber !== undefined;
  }

  /** Makes one event from a capture happen again, and no other with it. The default `timestamp` is now. */
  inject(event: InjectedEvent): void {
    const { timestamp } = Object(event) as InjectedEvent;
    if (!Number.isFinite(timestamp ?? 0)) throw badValue('timestamp', timestamp, 'milliseconds on the monotonic clock');
    this.#node.send([...valuesOf(Object(event) as InjectedEvent), [EV_SYN, SYN_REPORT, 0]], timestamp);
  }

  /** Has another program grab the device, until the result is called. */
  occupy(): Cancel {
    const port = this.#node.open();
    port.grab(true);
    return () => port.close();
  }

  /** Loses the events of whatever `action` does to the device, as when the kernel's queue overflows. */
  overflow(action: () => void): void {
    this.#node.overflow(action);
  }

  /** Pulls the device out. A second call does nothing. */
  unplug(): void {
    this.#unplug();
  }
}

/** The world outside the simulated input devices. It starts with one keyboard. */
export class InputSimulator {
  /** The keyboard that is plugged in from the start. */
  readonly keyboard: SimulatedDevice;
  readonly #backend: SimulatedInput;

  /** @internal */
  constructor(backend: SimulatedInput) {
    this.#backend = backend;
    this.keyboard = this.plug({ type: 'keyboard', name: 'Simulated keyboard' });
  }

  /** Plugs in a device. If the app wants it, it is open before this returns. */
  plug(device: DeviceType | SimulatedDeviceDescription): SimulatedDevice {
    return this.#backend.plug(typeof device === 'string' ? { type: device } : device);
  }

  /** The same as `keyboard.tap`. */
  tap(...keys: Key[]): void {
    this.keyboard.tap(...keys);
  }
}
