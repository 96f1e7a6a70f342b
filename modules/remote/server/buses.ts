import { GopiError, type Cancel } from '../../../src/index.js';
import { badValue, checkInteger, noop, show } from '../../../src/internal.js';
import type { BusPort } from '../../common/bus-port.js';
import type { Hardware } from '../../hardware/index.js';
import { MAX_LENGTH, type I2cBackend, type I2cPort, type Transaction } from '../../i2c/backend.js';
import { checkAddress } from '../../i2c/checks.js';
import type { ChipSetup, Message, Segment, SpiBackend, SpiPort } from '../../spi/backend.js';
import { MAX_CHIP_SELECT, mergeSettings, segmentOf } from '../../spi/options.js';
import { pack } from '../../spi/packing.js';
import { usualPins } from '../../spi/wiring.js';
import type { WireSegment } from '../protocol.js';
import type { OperationsOf, Operators, Session } from './session.js';
import type { Shares } from './shares.js';

/** What the clients of one server have in common. */
export interface BusHost {
  readonly hardware: Hardware;
  readonly shares: Shares;
  /** Who has each bus. A bus has one client at a time, so that its exclusive sequences and SPI modes hold. */
  readonly busOwners: Map<string, string>;
}

const SOME_SETTINGS = { mode: 0, split: false, maxSpeedHz: 1, bitsPerWord: 8, delayMicroseconds: 0 } as const;

/** A port in a client's hands. It holds the client to what the driver promises a back end. */
class HeldBus<Request, Port extends BusPort<Request>> {
  readonly port: Port;
  readonly #name: string;
  readonly #host: BusHost;
  readonly #reservations = new Map<number, Cancel>();
  #running = false;
  #afterRun = noop;

  constructor(name: string, host: BusHost, session: Session, open: () => Port) {
    const owner = host.busOwners.get(name);
    if (owner !== undefined) throw new GopiError('Busy', `${name} is in use by ${show(owner)}. Stop that program.`);
    this.port = open();
    this.#name = name;
    this.#host = host;
    host.busOwners.set(name, session.owner);
  }

  /** Keeps GPIO off some pins until the bus closes. */
  reserve(pins: readonly number[]): void {
    for (const pin of pins) {
      if (!this.#reservations.has(pin)) this.#reservations.set(pin, this.#host.hardware.reservePins([pin], this.#name));
    }
  }

  /** Resolves to what was read, end to end. */
  async run(request: Request, reads: readonly (Uint8Array | null)[]): Promise<Uint8Array> {
    if (this.#running) throw new GopiError('OutOfOrder', `${this.#name} has a transfer running. Wait for its answer.`);
    this.#running = true;
    try {
      const failure = await new Promise((resolve) => this.port.run(request, resolve));
      if (failure) throw failure as Error;
      return Buffer.concat(reads.filter((read) => read !== null));
    } finally {
      this.#running = false;
      this.#afterRun();
    }
  }

  close(): void {
    if (this.#running) {
      this.#afterRun = () => this.close();
      return;
    }
    for (const unreserve of this.#reservations.values()) unreserve();
    this.#host.busOwners.delete(this.#name);
    this.port.close();
  }
}

/** Serves I2C buses. */
export function i2cOperators(session: Session, host: BusHost, backend: I2cBackend): Operators<OperationsOf<'i2c'>> {
  const held = session.holdings<HeldBus<Transaction, I2cPort>>((bus) => bus.close());
  return {
    i2cOpen({ bus }) {
      host.shares.checkI2c(bus);
      const handle = held.add(() => new HeldBus(`I2C bus ${bus}`, host, session, () => backend(bus)));
      const { pins, hasQuick, hasRaw } = held.get(handle).port;
      try {
        held.get(handle).reserve(pins);
      } catch (error) {
        session.close(handle);
        throw error;
      }
      return { handle, pins, hasQuick, hasRaw };
    },
    i2cIsBusy: ({ handle, address }) => held.get(handle).port.isBusy(checkAddress(address)),
    i2cRun({ handle, address, write = null, read: length }) {
      if (!write && length === undefined) throw new GopiError('BadParameter', 'A transaction must write or read.');
      checkInteger('The length of a write', write?.length ?? 0, 0, MAX_LENGTH);
      const read =
        length === undefined ? null : new Uint8Array(checkInteger('The length of a read', length, 0, MAX_LENGTH));
      return held.get(handle).run({ address: checkAddress(address), write, read }, [read]);
    },
  };
}

/** Serves SPI buses. */
export function spiOperators(session: Session, host: BusHost, backend: SpiBackend): Operators<OperationsOf<'spi'>> {
  interface Held {
    readonly number: number;
    readonly bus: HeldBus<Message, SpiPort>;
    /** For each open chip select, how many of its messages are running. */
    readonly chips: Map<number, number>;
  }
  const held = session.holdings<Held>(({ bus }) => bus.close());
  return {
    spiOpen({ bus: number }) {
      host.shares.checkSpi(number);
      const open = (): Held['bus'] => new HeldBus(`SPI bus ${number}`, host, session, () => backend(number));
      const handle = held.add(() => ({ number, bus: open(), chips: new Map() }));
      const { limits, pins } = held.get(handle).bus.port;
      return { handle, limits, pins };
    },
    spiSelect(args) {
      const [{ number, bus, chips }, setup] = [held.get(args.handle), setupOf(args)];
      host.shares.checkSpi(number, setup.chipSelect);
      bus.reserve(bus.port.pins ?? usualPins(number, setup.chipSelect, false).slice(0, 2));
      bus.port.open(setup);
      chips.set(setup.chipSelect, chips.get(setup.chipSelect) ?? 0);
    },
    spiRelease({ handle, chipSelect }) {
      const { bus, chips } = held.get(handle);
      if (chips.get(chipSelect) !== 0) return;
      chips.delete(chipSelect);
      bus.port.release(chipSelect);
    },
    async spiRun(args) {
      const [{ bus, chips }, setup] = [held.get(args.handle), setupOf(args)];
      const count = (step: number): void => void chips.set(setup.chipSelect, (chips.get(setup.chipSelect) ?? 0) + step);
      if (!chips.has(setup.chipSelect))
        throw new GopiError('OutOfOrder', 'That chip select is not open. Select it first.');
      const segments = segmentsOf(args.segments, bus.port);
      count(1);
      return await bus
        .run(
          { ...setup, segments },
          segments.map(({ read }) => read),
        )
        .finally(() => count(-1));
    },
  };
}

function setupOf({ chipSelect, ...rest }: ChipSetup): ChipSetup {
  const { mode, bitsPerWord } = mergeSettings({ mode: rest.mode, bitsPerWord: rest.bitsPerWord }, SOME_SETTINGS);
  return { chipSelect: checkInteger('chipSelect', chipSelect, 0, MAX_CHIP_SELECT), mode, bitsPerWord };
}

function segmentsOf(wire: readonly WireSegment[], { limits }: SpiPort): Segment[] {
  const tooLong = (): GopiError =>
    new GopiError('BadParameter', `The message is over the limit of ${limits.bytes} bytes.`);
  if (wire.reduce((sum, { length }) => sum + length, 0) > 2 * limits.bytes) throw tooLong();
  const segments = wire.map(({ length, write, read, deselect, ...timing }) => {
    if (length === 0 || (write.length !== length && !(read && write.length === 0))) {
      throw badValue("A segment's length", length, 'that of its bytes');
    }
    return segmentOf(
      write.length > 0 ? write : null,
      read ? new Uint8Array(length) : null,
      mergeSettings(timing, SOME_SETTINGS),
      deselect,
    );
  });
  const [message = [], ...more] = pack(segments, limits);
  if (more.length > 0) throw tooLong();
  return message;
}
