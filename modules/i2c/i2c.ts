import { Publisher, simulation, type Clock, type Logger, type Simulable } from '../../src/index.js';
import { EventStream } from '../../src/internal.js';
import type { Hardware } from '../hardware/index.js';
import { I2cBusAdapter } from './adapter/callbacks.js';
import { AdapterCore } from './adapter/core.js';
import type { I2cBackend } from './backend.js';
import { I2cBuses } from './buses.js';
import { checkBus, deviceSettings } from './checks.js';
import { I2cDevice } from './device.js';
import type { I2cSimulator } from './simulated.js';
import type { I2cBusOptions, I2cDeviceOptions, I2cEvent, I2cScanOptions, I2cScanResult } from './types.js';

/** @internal */
export interface I2cSettings {
  readonly hardware: Hardware;
  readonly logger: Logger;
  readonly clock: Clock;
  readonly defaultBus: number;
  readonly simulator?: I2cSimulator;
}

/** The I2C buses. Each opens on first use. Its events are the app's transactions on all of them. */
export class I2c extends EventStream<I2cEvent> implements Simulable<I2cSimulator> {
  /** The bus that calls use unless they name another. */
  readonly defaultBus: number;
  readonly [simulation]: I2cSimulator | undefined;
  readonly #buses: I2cBuses;
  readonly #traffic: Publisher<I2cEvent>;

  /** @internal */
  constructor(backend: I2cBackend, { hardware, logger, clock, defaultBus, simulator }: I2cSettings) {
    const traffic = new Publisher<I2cEvent>({ name: 'i2c', logger });
    super(traffic);
    this.defaultBus = defaultBus;
    this[simulation] = simulator;
    this.#buses = new I2cBuses(backend, hardware, clock, traffic);
    this.#traffic = traffic;
  }

  /** Opens the chip at a 7-bit address. It sends nothing, so the chip need not be there yet. */
  device(address: number, options: I2cDeviceOptions = {}): I2cDevice {
    const settings = deviceSettings(options, this.defaultBus);
    return new I2cDevice(settings.bus, address, this.#buses.open(address, settings).handle);
  }

  /** Tells whether a chip answers at an address, or a kernel driver holds it. */
  async detect(address: number, options: I2cBusOptions = {}): Promise<boolean> {
    return (await this.#buses.scan(checkBus('detect', options, this.defaultBus), address, address)).length > 0;
  }

  /** Lists the addresses in use, probing each in the way that i2cdetect does. */
  async scan(options: I2cScanOptions = {}): Promise<I2cScanResult[]> {
    const bus = checkBus('scan', options, this.defaultBus, ['first', 'last']);
    return await this.#buses.scan(bus, options.first ?? 0x08, options.last ?? 0x77);
  }

  /** Returns a bus with the interface of the i2c-bus package, for the chip drivers on npm that take one. */
  i2cBus(options: I2cDeviceOptions = {}): I2cBusAdapter {
    return new I2cBusAdapter(new AdapterCore(this.#buses, deviceSettings(options, this.defaultBus)));
  }

  /** Waits for unfinished calls, and closes every device. */
  async close(): Promise<void> {
    await this.#buses.close();
    this.#traffic.close();
  }
}
