import {
  GopiError,
  simulation,
  type AbortOptions,
  type Clock,
  type Logger,
  type Simulable,
  type Subscribable,
} from '../../src/index.js';
import { checkChoice, checkOptions, EventStream, viewOf } from '../../src/internal.js';
import type { InputBackend } from './backend.js';
import { Channels } from './channels.js';
import { describeDevice } from './description.js';
import type { InputDevice } from './device.js';
import { readEvemu } from './evemu.js';
import { compileFilter, describeMiss } from './filter.js';
import { Finder } from './finder.js';
import { play } from './replay.js';
import type { InputSimulator } from './simulated.js';
import type { DeviceChange, DeviceDescription, DeviceFilter, InputEvent, OpenOptions } from './types.js';
import { UserDevice } from './user-device.js';

/** @internal */
export interface InputSettings {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly exclusive: boolean;
  readonly simulator?: InputSimulator;
}

/** The app's input devices. Subscribing here gives the events of all that are open. */
export class Input extends EventStream<InputEvent> implements Simulable<InputSimulator>, Disposable {
  /** Devices as they are opened, and as they are closed or unplugged. */
  readonly changes: Subscribable<DeviceChange>;
  readonly [simulation]: InputSimulator | undefined;
  readonly #channels: Channels;
  readonly #finder: Finder;
  readonly #exclusive: boolean;

  /** @internal */
  constructor(backend: InputBackend, { clock, logger, exclusive, simulator }: InputSettings) {
    const channels = new Channels(clock, logger);
    super(channels.events);
    this.changes = viewOf(() => channels.changes);
    this[simulation] = simulator;
    this.#channels = channels;
    this.#finder = new Finder(backend, channels);
    this.#exclusive = exclusive;
  }

  /** The open devices, the oldest first. */
  get devices(): InputDevice[] {
    return this.#channels.all.map(({ device }) => device);
  }

  /** Returns the first open device that matches, or throws NotFound. */
  device(filter: DeviceFilter): InputDevice {
    const matcher = compileFilter(filter);
    const { devices } = this;
    const device = devices.find((candidate) => matcher.matches(candidate));
    if (device) return device;
    const fix = 'Plug it in, and check that the -input flags or a call to open pick it.';
    throw new GopiError('NotFound', `${describeMiss(matcher, devices)} ${fix}`);
  }

  /** Opens the devices that match, now and whenever one is plugged in. Returns those that were not open before. */
  open(options: OpenOptions = {}): InputDevice[] {
    checkOptions('open', options, ['name', 'type', 'bus', 'exclusive', 'signal']);
    const { exclusive = this.#exclusive, signal, ...filter } = options;
    const rule = { matcher: compileFilter(filter), exclusive: checkChoice('exclusive', exclusive, [true, false]) };
    return this.#finder.open(rule, signal).map(({ device }) => device);
  }

  /** Adds a device whose events the app makes itself. Only this app sees it. */
  add(description: DeviceDescription): UserDevice {
    return new UserDevice(this.#channels.add(describeDevice(description, null)), this.#channels.clock);
  }

  /**
   * Plays an evemu file at its recorded pace, as a device that is added and then removed. It resolves at the end, or
   * when the signal aborts or the device is closed. A bad file throws at once.
   */
  replay(path: string, options: AbortOptions = {}): Promise<void> {
    checkOptions('replay', options, ['signal']);
    return play(readEvemu(path), this.#channels, options.signal);
  }

  /** Closes every device, and ends all subscriptions. */
  close(): void {
    this.#finder.close();
    this.#channels.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
