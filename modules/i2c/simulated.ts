import { GopiError, type Cancel } from '../../src/index.js';
import { checkFunction, checkInteger } from '../../src/internal.js';
import { chipFailure, SimulatedPort } from '../common/bus-port.js';
import { checkBytes, copyOf, type Bytes } from '../common/bytes.js';
import { Interceptor } from '../common/interceptor.js';
import type { I2cPort, Transaction } from './backend.js';
import { checkAddress, checkBus } from './checks.js';
import { chipName } from './errors.js';
import type { I2cChip } from './register-chip.js';
import type { I2cBusOptions } from './types.js';
import { usualPins } from './wiring.js';

/** A transaction as it starts. */
export interface I2cRequest {
  readonly bus: number;
  readonly address: number;
  /** Null for a plain read. */
  readonly write: Uint8Array | null;
  /** How many bytes are read, or null for a plain write. */
  readonly readLength: number | null;
}

/** What is at one address. */
interface Socket {
  readonly bus: number;
  readonly address: number;
  readonly name: string;
  chip: I2cChip | undefined;
  naks: number;
  readonly kernelDrivers: Set<object>;
}

/** The chips on the simulated buses. Every bus exists, and is empty at first. */
export class I2cSimulator {
  readonly #defaultBus: number;
  readonly #sockets = new Map<number, Socket>();
  readonly #interceptor = new Interceptor<(request: I2cRequest) => Bytes | undefined>();

  /** @internal */
  constructor(defaultBus: number) {
    this.#defaultBus = defaultBus;
  }

  /** The chips that are attached. */
  get chips(): { readonly bus: number; readonly address: number; readonly chip: I2cChip }[] {
    return [...this.#sockets.values()].flatMap(({ bus, address, chip }) => (chip ? [{ bus, address, chip }] : []));
  }

  /** Connects a chip, and returns it. */
  attach<Chip extends I2cChip>(address: number, chip: Chip, options: I2cBusOptions = {}): Chip {
    const socket = this.#socket(checkBus('attach', options, this.#defaultBus), address);
    const given = Object(chip) as Record<string, unknown>;
    for (const method of ['write', 'read']) checkFunction(`A simulated chip's ${method}`, given[method]);
    if (socket.chip) throw new GopiError('Busy', `${socket.name} has a simulated chip already. Unplug that first.`);
    return (socket.chip = chip);
  }

  /** Disconnects the chip at an address, so that nothing answers there until one is attached again. */
  unplug(address: number, options: I2cBusOptions = {}): void {
    this.#socket(checkBus('unplug', options, this.#defaultBus), address).chip = undefined;
  }

  /** Makes the next `count` transactions at an address fail with a NAK. The default is one. */
  nak(address: number, options: I2cBusOptions & { readonly count?: number | undefined } = {}): void {
    const socket = this.#socket(checkBus('nak', options, this.#defaultBus, ['count']), address);
    socket.naks = checkInteger('count', options.count ?? 1, 0, Number.MAX_SAFE_INTEGER);
  }

  /** Gives an address to a kernel driver, until the result is called. */
  occupy(address: number, options: I2cBusOptions = {}): Cancel {
    const { kernelDrivers } = this.#socket(checkBus('occupy', options, this.#defaultBus), address);
    const driver = {};
    kernelDrivers.add(driver);
    return () => void kernelDrivers.delete(driver);
  }

  /**
   * Sees every transaction before the chips do, until the result is called. It returns the bytes that are read, or
   * nothing to let the chips answer. What it throws is the bus's failure: an error with the code `EREMOTEIO` is a NAK.
   */
  intercept(answer: (request: I2cRequest) => Bytes | undefined): Cancel {
    return this.#interceptor.set(answer);
  }

  /** @internal */
  openPort(bus: number): I2cPort {
    const intercepted = ({ address, write, read }: Transaction): boolean => {
      const answer = this.#interceptor.current?.({
        bus,
        address,
        write: copyOf(write),
        readLength: read?.length ?? null,
      });
      if (answer !== undefined && read) fillRead(read, 'What an interceptor returns', answer);
      return answer !== undefined;
    };
    return new SimulatedI2c(usualPins(bus), (address) => this.#socket(bus, address), intercepted);
  }

  #socket(bus: number, address: number): Socket {
    const key = bus * 0x80 + checkAddress(address);
    let socket = this.#sockets.get(key);
    if (!socket) {
      socket = { bus, address, name: chipName(bus, address), chip: undefined, naks: 0, kernelDrivers: new Set() };
      this.#sockets.set(key, socket);
    }
    return socket;
  }
}

class SimulatedI2c extends SimulatedPort<Transaction> implements I2cPort {
  readonly pins: readonly number[];
  readonly hasQuick = true;
  readonly hasRaw = true;
  readonly #socketAt: (address: number) => Socket;
  readonly #intercepted: (transaction: Transaction) => boolean;

  constructor(
    pins: readonly number[],
    socketAt: (address: number) => Socket,
    intercepted: (transaction: Transaction) => boolean,
  ) {
    super();
    this.pins = pins;
    this.#socketAt = socketAt;
    this.#intercepted = intercepted;
  }

  isBusy(address: number): boolean {
    return this.#socketAt(address).kernelDrivers.size > 0;
  }

  runSync(transaction: Transaction): void {
    if (this.#intercepted(transaction)) return;
    const socket = this.#socketAt(transaction.address);
    if (socket.naks > 0) socket.naks--;
    else if (socket.chip && exchange(socket.name, socket.chip, transaction)) return;
    throw Object.assign(new Error('EREMOTEIO: Remote I/O error'), { code: 'EREMOTEIO' });
  }
}

function fillRead(read: Uint8Array, what: string, answer: Bytes): void {
  read.fill(0xff).set(checkBytes(what, answer).slice(0, read.length));
}

/** Returns whether the chip answered. */
function exchange(name: string, chip: I2cChip, { write, read }: Transaction): boolean {
  try {
    if (chip.acknowledge?.() === false) return false;
    if (write?.length) chip.write(new Uint8Array(write));
    if (read?.length) fillRead(read, 'What read returns', chip.read(read.length));
    chip.stop?.();
    return true;
  } catch (cause) {
    throw chipFailure(name, cause);
  }
}
