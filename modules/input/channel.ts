import { GopiError, Publisher, type Clock, type Logger } from '../../src/index.js';
import { noop, Queue, systemCode, toError } from '../../src/internal.js';
import { label, type DeviceInfo, type EvdevRecord, type Port, type RecordSink, type Value } from './backend.js';
import { EV_LED } from './codes.js';
import { Decoder } from './decoder.js';
import { InputDevice } from './device.js';
import { LOCKS } from './keyboard.js';
import type { InputEvent, KeyState, Locks } from './types.js';

const MAX_QUERIES = 4;

/** What a channel needs of the driver that it belongs to. */
export interface ChannelOwner {
  readonly clock: Clock;
  readonly logger?: Logger;
  readonly events: Publisher<InputEvent>;
  closed(channel: Channel): void;
}

/** Carries one device's records to its subscribers. A listener may feed or close the device that it is hearing. */
export class Channel implements RecordSink {
  readonly id: number;
  readonly info: DeviceInfo;
  readonly events: Publisher<InputEvent>;
  readonly device: InputDevice;
  readonly decoder: Decoder;
  /** Resolves once the device has closed. */
  readonly ending: Promise<void>;
  exclusive = false;
  hotPlugged = false;
  closed = false;
  readonly #owner: ChannelOwner;
  readonly #port: Port | undefined;
  readonly #inbox = new Queue<EvdevRecord>();
  readonly #outbox = new Queue<InputEvent>();
  #end = noop;
  #pumping = false;
  #overflowed = false;

  /** User-made and recorded devices have no port. */
  constructor(id: number, info: DeviceInfo, owner: ChannelOwner, port?: Port) {
    this.id = id;
    this.info = info;
    this.#owner = owner;
    this.#port = port;
    this.ending = new Promise((resolve) => (this.#end = resolve));
    this.events = new Publisher({ name: `input ${label(info)}`, logger: owner.logger, isExpendable: isMovement });
    this.device = new InputDevice(this);
    this.decoder = new Decoder(info, this.device, (event) => this.#outbox.push(event));
    if (!port) return;
    // How things stand at the start is not news.
    this.decoder.sync(port.query(), 0);
    this.#outbox.clear();
  }

  records(records: readonly EvdevRecord[]): void {
    if (this.closed) return;
    for (const record of records) this.#inbox.push(record);
    this.#pump();
  }

  ended(error?: Error): void {
    if (error && systemCode(error.cause) !== 'ENODEV') this.#owner.logger?.error('%s', error.message);
    this.close();
  }

  setExclusive(exclusive: boolean): void {
    this.checkOpen();
    if (exclusive !== this.exclusive) this.#port?.grab(exclusive);
    this.exclusive = exclusive;
  }

  setLocks(locks: Partial<Locks>): void {
    this.checkOpen();
    for (const [, led, on] of this.#showLocks(locks)) this.decoder.keyboard.led(led, on === 1);
  }

  checkOpen(): void {
    if (!this.closed) return;
    throw new GopiError('OutOfOrder', `${label(this.info)} is closed or unplugged. Use one of input.devices.`);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.exclusive = false;
    this.#port?.close();
    this.#inbox.clear();
    this.decoder.releaseAll(this.#owner.clock.now());
    this.#pump();
  }

  // Each report is delivered before the next is decoded, so that what a listener sets applies to the next.
  #pump(): void {
    if (this.#pumping) return;
    this.#pumping = true;
    while (this.#outbox.size > 0 || this.#inbox.size > 0) {
      if (this.#outbox.size > 0) {
        this.#deliver(this.#outbox.shift());
        continue;
      }
      const record = this.#inbox.shift();
      if (this.decoder.push(record)) this.#recover(record[3]);
    }
    this.#pumping = false;
    if (!this.closed) return;
    this.events.close();
    this.#owner.closed(this);
    this.#end();
  }

  #deliver(event: InputEvent): void {
    if (this.exclusive && event.type === 'keypress') this.#followLock(event.keyCode, event.keyState);
    this.events.emit(event);
    this.#owner.events.emit(event);
  }

  // The console, which usually lights the LEDs, hears nothing from a grabbed keyboard.
  #followLock(keyCode: number, state: KeyState): void {
    const lock = LOCKS.find(({ key }) => key === keyCode);
    try {
      if (lock) this.#showLocks({ [lock.name]: state[lock.name] });
    } catch (error) {
      this.#owner.logger?.debug('%s', toError(error).message);
    }
  }

  #showLocks(locks: Partial<Locks>): Value[] {
    const given = LOCKS.filter(({ name }) => locks[name] !== undefined);
    const values = given.map(({ name, led }): Value => [EV_LED, led, Number(locks[name])]);
    const shown = values.filter(([, led]) => this.info.leds.has(led));
    if (shown.length > 0) this.#port?.write(shown);
    return values;
  }

  #recover(timestamp: number): void {
    this.events.countDropped(1);
    this.#owner.events.countDropped(1);
    if (!this.#port) return;
    if (!this.#overflowed) {
      const advice = 'Keep long work off the event loop.';
      this.#owner.logger?.warn('Events of %s were lost while the app was busy. %s', label(this.info), advice);
    }
    this.#overflowed = true;
    try {
      this.#catchUp(this.#port, timestamp);
    } catch (error) {
      this.ended(toError(error));
    }
  }

  // Records that arrive during a query may or may not be part of its answer, so ask until the device is still.
  #catchUp(port: Port, timestamp: number): void {
    let backlog: EvdevRecord[] = [];
    while (this.#inbox.size > 0) backlog.push(this.#inbox.shift());
    let state: Value[];
    let late = port.drain();
    let queries = 0;
    do {
      backlog = backlog.concat(late);
      state = port.query();
      late = ++queries < MAX_QUERIES ? port.drain() : [];
    } while (late.length > 0);
    this.decoder.recover(backlog, state, timestamp);
  }
}

/** A full queue gives up movements first, since a lost release would leave a key or a finger down. */
export function isMovement({ type }: InputEvent): boolean {
  return type.endsWith('position');
}
