import { badValue, checkChoice, checkOptions, EventStream } from '../../src/internal.js';
import type { Channel } from './channel.js';
import { compileFilter } from './filter.js';
import { LOCKS } from './keyboard.js';
import { absoluteAxes, keyName } from './names.js';
import type * as types from './types.js';

const byAxisName = <T>(values: ReadonlyMap<number, T>): Record<types.AbsoluteAxis, T> =>
  Object.fromEntries([...values].map(([code, value]) => [absoluteAxes.name(code), value]));

/** One open device. Its subscriptions end when it is closed or unplugged. */
export class InputDevice extends EventStream<types.InputEvent> implements Disposable {
  /** Counts from 1 in each app, and is never reused. */
  readonly id: number;
  /** What the device calls itself. Pass it through `printable` before showing it. */
  readonly name: string;
  /** The first of `types`. */
  readonly type: types.DeviceType;
  /** Everything that it is: a keyboard can be a mouse too. */
  readonly types: readonly types.DeviceType[];
  readonly bus: types.DeviceBus;
  readonly vendor: number;
  readonly product: number;
  /** Its device file, or null for a user-made or recorded device. */
  readonly path: string | null;
  /** Where it is plugged in, or empty. */
  readonly phys: string;
  /** Its serial number or Bluetooth address, or empty. */
  readonly uniq: string;
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    super(channel.events);
    const { info } = channel;
    this.id = channel.id;
    this.name = info.name;
    this.type = info.types[0];
    this.types = Object.freeze([...info.types]);
    this.bus = info.bus;
    this.vendor = info.vendor;
    this.product = info.product;
    this.path = info.path;
    this.phys = info.phys;
    this.uniq = info.uniq;
    this.#channel = channel;
  }

  /** The keys and buttons that it has. */
  get keys(): types.KeyName[] {
    return [...this.#channel.info.keys].map(keyName);
  }

  /** The limits of its absolute axes. Touches are within `ABS_MT_POSITION_X` and `_Y`, or else `ABS_X` and `_Y`. */
  get ranges(): Readonly<Partial<Record<types.AbsoluteAxis, types.AxisRange>>> {
    return structuredClone(byAxisName(this.#channel.info.ranges));
  }

  /** The keys and buttons that are down, the oldest first. */
  get heldKeys(): types.KeyName[] {
    return [...this.#channel.decoder.keyboard.held].map(keyName);
  }

  /** The present value of each absolute axis. */
  get axes(): types.AxisValues {
    return byAxisName(this.#channel.decoder.axes);
  }

  /** `ABS_X` and `ABS_Y`, or the sum of a mouse's movements. */
  get position(): types.Point {
    return this.#channel.decoder.position;
  }

  get keyState(): types.KeyState {
    return this.#channel.decoder.keyboard.state;
  }

  /** Whether the app has grabbed it. */
  get exclusive(): boolean {
    return this.#channel.exclusive;
  }

  /** Whether it was opened as it was plugged in, and was not there already when the app asked. */
  get hotPlugged(): boolean {
    return this.#channel.hotPlugged;
  }

  /** Whether it has been closed or unplugged. */
  get closed(): boolean {
    return this.#channel.closed;
  }

  /** Sets the point that a mouse's next movement starts from. */
  setPosition(position: types.Point): void {
    const { x, y } = Object(position) as types.Point;
    if (!Number.isFinite(x) || !Number.isFinite(y)) throw badValue('A position', position, 'numbers as { x, y }');
    this.#channel.decoder.position = Object.freeze({ x, y });
  }

  /** Turns locks on or off, with their LEDs where the device has them. */
  setKeyState(locks: Partial<types.Locks>): void {
    const names = LOCKS.map(({ name }) => name);
    checkOptions('setKeyState', locks, names);
    for (const name of names) checkChoice(name, locks[name] ?? false, [true, false]);
    this.#channel.setLocks(locks);
  }

  /** Grabs the device, so that neither the console nor any other program gets its events, or lets go. */
  setExclusive(exclusive: boolean): void {
    this.#channel.setExclusive(checkChoice('exclusive', exclusive, [true, false]));
  }

  matches(filter: types.DeviceFilter): boolean {
    return compileFilter(filter).matches(this);
  }

  /** Releases its keys and touches, and closes it. It stays closed until `open` picks it or it is plugged in again. */
  close(): void {
    this.#channel.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
