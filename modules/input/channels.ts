import { GopiError, Publisher, type Clock, type Logger } from '../../src/index.js';
import type { DeviceInfo, Port } from './backend.js';
import { Channel, isMovement, type ChannelOwner } from './channel.js';
import type { DeviceChange, InputEvent } from './types.js';

const MAX_DEVICES = 1024;

/** An app's open devices, and the two streams that they share. */
export class Channels implements ChannelOwner {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly events: Publisher<InputEvent>;
  readonly changes: Publisher<DeviceChange>;
  readonly #open = new Set<Channel>();
  #lastId = 0;
  #closed = false;

  constructor(clock: Clock, logger: Logger) {
    this.clock = clock;
    this.logger = logger;
    this.events = new Publisher({ name: 'input', logger, isExpendable: isMovement });
    this.changes = new Publisher({ name: 'input changes', logger });
  }

  get all(): Channel[] {
    return [...this.#open].filter(({ closed }) => !closed);
  }

  /** Starts a device and announces it. After a failure, the port is still the caller's to close. */
  add(info: DeviceInfo, port?: Port, exclusive = false, hotPlugged = false): Channel {
    this.checkOpen();
    if (this.#open.size === MAX_DEVICES) {
      throw new GopiError('Busy', `An app can have ${MAX_DEVICES} input devices open. Close those that are done with.`);
    }
    const channel = new Channel(++this.#lastId, info, this, port);
    channel.hotPlugged = hotPlugged;
    channel.setExclusive(exclusive);
    port?.start(channel);
    this.#open.add(channel);
    this.#announce('added', channel);
    return channel;
  }

  closed(channel: Channel): void {
    if (this.#open.delete(channel)) this.#announce('removed', channel);
  }

  checkOpen(): void {
    if (this.#closed)
      throw new GopiError('OutOfOrder', 'The input driver is closed. Use it only while its app is open.');
  }

  close(): void {
    this.#closed = true;
    for (const channel of this.all.reverse()) channel.close();
    this.events.close();
    this.changes.close();
  }

  #announce(type: DeviceChange['type'], { device }: Channel): void {
    this.logger.debug('Input device %s: %j', type, device.name);
    this.changes.emit({ type, device, timestamp: this.clock.now() });
  }
}
