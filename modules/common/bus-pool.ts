import { GopiError, type Cancel } from '../../src/index.js';
import type { Hardware } from '../hardware/index.js';
import type { BusPort } from './bus-port.js';
import { BusQueue, type BusProtocol } from './bus-queue.js';
import { ChipHandle } from './chip-handle.js';
import { ChipLock } from './chip-lock.js';

/** The highest bus number that the kernel gives out. */
export const MAX_BUS = 2 ** 20 - 1;

/** What a driver asks for when it opens a handle. */
export interface ChipClaim<Port> {
  readonly bus: number;
  /** An address or a chip select. */
  readonly chip: number;
  readonly name: string;
  readonly retries: number;
  /** Checks or sets up the chip, and returns the pins that the handle needs. */
  readonly prepare: (port: Port) => readonly number[];
}

interface User {
  readonly chip: number;
  readonly lock: ChipLock;
  pins: readonly number[];
}

interface OpenBus<Request, Port> {
  readonly name: string;
  readonly port: Port;
  readonly queue: BusQueue<Request>;
  readonly users: Set<User>;
  readonly reservations: Map<number, Cancel>;
}

/** Opens a bus for its first handle and closes it after its last, and keeps its pins reserved between. */
export class BusPool<Request, Port extends BusPort<Request>> {
  readonly #kind: string;
  readonly #hardware: Hardware;
  readonly #openPort: (bus: number) => Port;
  readonly #protocol: BusProtocol<Request>;
  readonly #buses = new Map<number, OpenBus<Request, Port>>();
  readonly #handles = new Set<ChipHandle<Request>>();
  #closed = false;

  constructor(kind: string, hardware: Hardware, openPort: (bus: number) => Port, protocol: BusProtocol<Request>) {
    this.#kind = kind;
    this.#hardware = hardware;
    this.#openPort = openPort;
    this.#protocol = protocol;
  }

  open({ bus: number, chip, name, retries, prepare }: ChipClaim<Port>): { handle: ChipHandle<Request>; port: Port } {
    if (this.#closed) throw new GopiError('OutOfOrder', `${this.#kind} is closed. Use it before the app ends.`);
    const bus = this.#buses.get(number) ?? this.#openBus(number);
    const lock = [...bus.users].find((other) => other.chip === chip)?.lock ?? new ChipLock();
    const user: User = { chip, lock, pins: [] };
    bus.users.add(user);
    try {
      user.pins = prepare(bus.port);
      for (const pin of user.pins) {
        if (!bus.reservations.has(pin)) bus.reservations.set(pin, this.#hardware.reservePins([pin], bus.name));
      }
    } catch (error) {
      this.#leave(number, bus, user);
      throw error;
    }
    const handle: ChipHandle<Request> = new ChipHandle(name, bus.queue, lock, retries, () => {
      this.#handles.delete(handle);
      this.#leave(number, bus, user);
    });
    this.#handles.add(handle);
    return { handle, port: bus.port };
  }

  /** Closes every handle, each after its unfinished calls. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#handles].map((handle) => handle.close()));
  }

  #openBus(number: number): OpenBus<Request, Port> {
    const name = `${this.#kind} bus ${number}`;
    const port = this.#openPort(number);
    const queue = new BusQueue(name, number, port, this.#protocol);
    const bus = { name, port, queue, users: new Set<User>(), reservations: new Map<number, Cancel>() };
    this.#buses.set(number, bus);
    return bus;
  }

  #leave(number: number, bus: OpenBus<Request, Port>, user: User): void {
    bus.users.delete(user);
    const others = [...bus.users];
    for (const [pin, unreserve] of bus.reservations) {
      if (others.some(({ pins }) => pins.includes(pin))) continue;
      bus.reservations.delete(pin);
      unreserve();
    }
    if (!others.some(({ chip }) => chip === user.chip)) bus.port.release?.(user.chip);
    if (others.length > 0) return;
    this.#buses.delete(number);
    bus.port.close();
  }
}
