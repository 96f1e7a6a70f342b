import { Publisher, simulation, type Clock, type Logger, type Simulable } from '../../src/index.js';
import { checkChoice, checkOptions, EventStream } from '../../src/internal.js';
import { BusPool } from '../common/bus-pool.js';
import { copyOf } from '../common/bytes.js';
import type { Hardware } from '../hardware/index.js';
import type { Message, SpiBackend, SpiPort } from './backend.js';
import { SpiDevice } from './device.js';
import { chipName, messageError } from './errors.js';
import { checkAddress, mergeSettings, SETTINGS, type Address, type Settings } from './options.js';
import type { SpiSimulator } from './simulated.js';
import type { SpiDeviceOptions, SpiEvent } from './types.js';
import { usualPins } from './wiring.js';

// Left to itself, a Pi would clock at 125 MHz, which few chips can follow.
const DEFAULT_SPEED_HZ = 1_000_000;

/** @internal */
export interface SpiContext {
  readonly hardware: Hardware;
  readonly logger: Logger;
  readonly clock: Clock;
  readonly defaultAddress: Address;
  readonly delayMicroseconds: number;
  readonly simulator?: SpiSimulator;
}

/** The SPI buses. Each opens on first use. Its events are the app's messages on all of them. */
export class Spi extends EventStream<SpiEvent> implements Simulable<SpiSimulator> {
  readonly [simulation]: SpiSimulator | undefined;
  readonly #pool: BusPool<Message, SpiPort>;
  readonly #traffic: Publisher<SpiEvent>;
  readonly #defaultAddress: Address;
  readonly #defaults: Settings;

  /** @internal */
  constructor(backend: SpiBackend, context: SpiContext) {
    const { hardware, logger, clock, delayMicroseconds } = context;
    const traffic = new Publisher<SpiEvent>({ name: 'spi', logger });
    super(traffic);
    this[simulation] = context.simulator;
    this.#traffic = traffic;
    this.#defaultAddress = context.defaultAddress;
    this.#defaults = { mode: 0, split: false, maxSpeedHz: DEFAULT_SPEED_HZ, bitsPerWord: 8, delayMicroseconds };
    this.#pool = new BusPool<Message, SpiPort>('SPI', hardware, backend, {
      traffic,
      explain: messageError,
      report(bus, message, error) {
        if (message.segments.length === 0) return;
        traffic.emit(eventOf(bus, message, error?.code ?? null, clock.now()));
      },
    });
  }

  /** Opens a chip select. Each device has its own settings, also where two are on one chip. */
  device(options: SpiDeviceOptions = {}): SpiDevice {
    checkOptions('an SPI device', options, ['bus', 'chipSelect', 'miso', ...SETTINGS]);
    const { bus, chipSelect } = checkAddress(options, this.#defaultAddress);
    const settings = mergeSettings(options, this.#defaults);
    const miso = checkChoice('miso', options.miso ?? true, [false, true]);
    const setup = { chipSelect, mode: settings.mode, bitsPerWord: settings.bitsPerWord };
    const prepare = (port: SpiPort): readonly number[] => {
      try {
        port.open(setup);
      } catch (cause) {
        throw messageError(bus, setup, cause);
      }
      return port.pins ?? usualPins(bus, chipSelect, miso);
    };
    const name = chipName(bus, chipSelect);
    const { handle, port } = this.#pool.open({ bus, chip: chipSelect, name, retries: 0, prepare });
    return new SpiDevice({ bus, chipSelect, miso, limits: port.limits }, settings, handle);
  }

  /** Waits for unfinished calls, and closes every device. */
  async close(): Promise<void> {
    await this.#pool.close();
    this.#traffic.close();
  }
}

function eventOf(bus: number, message: Message, error: SpiEvent['error'], timestamp: number): SpiEvent {
  const segments = message.segments.map((segment) => ({
    ...segment,
    write: copyOf(segment.write),
    read: error ? null : copyOf(segment.read),
  }));
  return { bus, chipSelect: message.chipSelect, mode: message.mode, segments, error, timestamp };
}
