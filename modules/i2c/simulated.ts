import { GopiError, type Cancel } from '../../src/index.js';
import { checkFunction, checkInteger } from '../../src/internal.js';
import { chipFailure, SimulatedPort } from '../common/bus-port.js';
import { checkBytes } from '../common/bytes.js';
import type { I2cPort, Transaction } from './backend.js';
import { checkAddress, checkBus } from './checks.js';
import { chipName } from './errors.js';
import type { I2cChip } from './register-chip.js';
import type { I2cBusOptions } from './types.js';
import { usualPins } from './wiring.js';

/** What is at one address. */
interface Socket {
  readonly name: string;
  chip: I2cChip | undefined;
  naks: number;
  readonly kernelDrivers: Set<object>;
}

/** The chips on the simulated buses. Every bus exists, and is empty at first. */
export class I2cSimulator {
  readonly #defaultBus: number;
  readonly #sockets = new Map<number, Socket>();

  /** @internal */
  constructor(defaultBus: number) {
    this.#defaultBus = defaultBus;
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

  /** @internal */
  openPort(bus: number): I2cPort {
    return new SimulatedI2c(usualPins(bus), (address) => this.#socket(bus, address));
  }

  #socket(bus: number, address: number): Socket {
    const key = bus * 0x80 + checkAddress(address);
    let socket = this.#sockets.get(key);
    if (!socket) {
      socket = { name: chipName(bus, address), chip: undefined, naks: 0, kernelDrivers: new Set() };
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

  constructor(pins: readonly number[], socketAt: (address: number) => Socket) {
    super();
    this.pins = pins;
    this.#socketAt = socketAt;
  }

  isBusy(address: number): boolean {
    return this.#socketAt(address).kernelDrivers.size > 0;
  }

  runSync(transaction: Transaction): void {
    const socket = this.#socketAt(transaction.address);
    if (socket.naks > 0) socket.naks--;
    else if (socket.chip && exchange(socket.name, socket.chip, transaction)) return;
    throw Object.assign(new Error('EREMOTEIO: Remote I/O error'), { code: 'EREMOTEIO' });
  }
}

/** Returns whether the chip answered. */
function exchange(name: string, chip: I2cChip, { write, read }: Transaction): boolean {
  try {
    if (chip.acknowledge?.() === false) return false;
    if (write?.length) chip.write(new Uint8Array(write));
    if (read?.length)
      read.fill(0xff).set(checkBytes('What read returns', chip.read(read.length)).slice(0, read.length));
    chip.stop?.();
    return true;
  } catch (cause) {
    throw chipFailure(name, cause);
  }
}
