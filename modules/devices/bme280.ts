import { GopiError, type Clock } from '../../src/index.js';
import type { I2cDevice } from '../i2c/index.js';
import { Calibration, CHIP_ID, LENGTH, MODE_MASK, REGISTER } from './bme280-chip.js';
import { driverOf, demand, knownOptions } from './checks.js';
import type { WithI2c } from './hosts.js';

/** Where a BME280 is, and how it measures. */
export interface Bme280Options {
  /** 0x76 by default, or 0x77 with SDO high. */
  readonly address?: number | undefined;
  /** The default is `-i2c.bus`. */
  readonly bus?: number | undefined;
  /** Samples for each reading. More give less noise, and take 7 ms each. The default is 1. */
  readonly oversampling?: 1 | 2 | 4 | 8 | 16 | undefined;
}

/** One measurement. */
export interface Bme280Reading {
  readonly temperatureCelsius: number;
  readonly pressurePascals: number;
  /** Null from a BMP280, which is often sold under the other name. */
  readonly humidityPercent: number | null;
}

const FORCED_MODE = 0b01;
const MEASURING = 1 << 3;
const NO_READING = 0x80000;
const MAX_WAITS = 5;

/** A BME280 or BMP280 on I2C. It sleeps between readings, so that it does not warm itself. */
export class Bme280 implements Disposable, AsyncDisposable {
  readonly #device: I2cDevice;
  readonly #clock: Clock;
  readonly #calibration: Calibration;
  readonly #hasHumidity: boolean;
  readonly #samples: number;

  private constructor(
    device: I2cDevice,
    clock: Clock,
    calibration: Calibration,
    hasHumidity: boolean,
    samples: number,
  ) {
    this.#device = device;
    this.#clock = clock;
    this.#calibration = calibration;
    this.#hasHumidity = hasHumidity;
    this.#samples = samples;
  }

  /** Checks that the chip is there, and reads its calibration. */
  static async open(app: WithI2c, options: Bme280Options = {}): Promise<Bme280> {
    const [i2c, { clock }] = [driverOf(app, 'i2c'), app];
    knownOptions('a BME280', options, ['address', 'bus', 'oversampling']);
    const { address = 0x76, bus, oversampling = 1 } = options;
    demand([1, 2, 4, 8, 16].includes(oversampling), 'oversampling', oversampling, '1, 2, 4, 8 or 16');
    const device = i2c.device(address, { bus });
    try {
      const [id = 0] = await device.readBlock(REGISTER.id, 1);
      if (id !== CHIP_ID.bme280 && id !== CHIP_ID.bmp280) {
        const problem = `The chip at 0x${address.toString(16)} has the id 0x${id.toString(16)}, so it is no BME280.`;
        throw new GopiError('UnexpectedResponse', `${problem} Check the address with "gopi i2c detect".`);
      }
      const calibration = new Calibration(
        await device.readBlock(REGISTER.calibration, LENGTH.calibration),
        await device.readBlock(REGISTER.humidityCalibration, LENGTH.humidityCalibration),
      );
      // Another program may have left it running with a filter, which can be changed only in sleep.
      await device.writeBlock(REGISTER.control, [0]);
      await device.writeBlock(REGISTER.config, [0]);
      return new Bme280(device, clock, calibration, id === CHIP_ID.bme280, oversampling);
    } catch (error) {
      await device.close();
      throw error;
    }
  }

  /** Makes a measurement. Calls from several tasks take turns. */
  async read(): Promise<Bme280Reading> {
    const data = await this.#device.exclusive((device) => this.#measure(device));
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const [rawPressure, rawTemperature] = [view.getUint32(0) >>> 12, view.getUint32(3) >>> 12];
    const fine = this.#calibration.fineTemperature(rawTemperature);
    const pressurePascals = this.#calibration.pascals(rawPressure, fine);
    if ((rawTemperature === NO_READING && rawPressure === NO_READING) || !Number.isFinite(pressurePascals)) {
      throw new GopiError('UnexpectedResponse', 'The BME280 gave no measurement, as after a reset. Check its power.');
    }
    const humidity = Math.max(0, Math.min(100, this.#calibration.humidityPercent(view.getUint16(6), fine)));
    const temperatureCelsius = this.#calibration.celsius(fine);
    return { temperatureCelsius, pressurePascals, humidityPercent: this.#hasHumidity ? humidity : null };
  }

  close(): Promise<void> {
    return this.#device.close();
  }

  [Symbol.dispose](): void {
    void this.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #measure(device: I2cDevice): Promise<Uint8Array> {
    // Set each time, since a dip in the chip's power clears it.
    const oversampling = Math.log2(this.#samples) + 1;
    if (this.#hasHumidity) await device.writeBlock(REGISTER.humidityControl, [oversampling]);
    await device.writeBlock(REGISTER.control, [(oversampling << 5) | (oversampling << 2) | FORCED_MODE]);
    const longestMs = 2.4 + 6.9 * this.#samples;
    for (let waits = 0; waits <= MAX_WAITS; waits++) {
      const [status = 0, control = 0] = await device.readBlock(REGISTER.status, 2);
      // At first the status may not say "measuring" yet, so only a return to sleep shows the end.
      const done = !(status & MEASURING) && (waits > 0 || (control & MODE_MASK) === 0);
      if (done) return device.readBlock(REGISTER.data, LENGTH.data);
      await this.#clock.sleep(longestMs);
    }
    throw new GopiError('DeadlineExceeded', 'The BME280 does not finish measuring. Switch its power off and on.');
  }
}
