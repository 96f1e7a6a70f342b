// The BME280's registers, and its data sheet's way from raw counts to units.

/** Register addresses. */
export const REGISTER = {
  calibration: 0x88,
  id: 0xd0,
  humidityCalibration: 0xe1,
  humidityControl: 0xf2,
  status: 0xf3,
  control: 0xf4,
  config: 0xf5,
  data: 0xf7,
} as const;

/** How many bytes follow the registers that start a block. */
export const LENGTH = { calibration: 26, humidityCalibration: 7, data: 8 } as const;

/** What the id register holds. */
export const CHIP_ID = { bme280: 0x60, bmp280: 0x58 } as const;

/** The bits of the control register that choose between sleep and measuring. */
export const MODE_MASK = 0b11;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** One chip's factory calibration. `fine` is its internal measure of temperature, on which the others depend. */
export class Calibration {
  readonly #main: DataView;
  readonly #humidity: DataView;

  constructor(main: Uint8Array, humidity: Uint8Array) {
    this.#main = viewOf(main);
    this.#humidity = viewOf(humidity);
  }

  fineTemperature(raw: number): number {
    const offset = raw / 2 ** 14 - this.#main.getUint16(0, true) / 2 ** 10;
    return offset * this.#word(1) + (offset / 8) ** 2 * this.#word(2);
  }

  celsius(fine: number): number {
    return fine / 5120;
  }

  pascals(raw: number, fine: number): number {
    const p = (index: number): number => this.#word(2 + index);
    const t = fine / 2 - 64_000;
    const offset = (p(6) * t * t) / 2 ** 17 + (p(5) * t) / 2 + p(4) * 2 ** 16;
    const sensitivity = (1 + (p(3) * t * t) / 2 ** 53 + (p(2) * t) / 2 ** 34) * this.#main.getUint16(6, true);
    const linear = ((2 ** 20 - raw - offset / 2 ** 12) * 6250) / sensitivity;
    return linear + ((p(9) * linear * linear) / 2 ** 31 + (p(8) * linear) / 2 ** 15 + p(7)) / 16;
  }

  /** Not limited to 0 to 100. */
  humidityPercent(raw: number, fine: number): number {
    const bytes = this.#humidity;
    const [h1, h2, h3, h6] = [this.#main.getUint8(25), bytes.getInt16(0, true), bytes.getUint8(2), bytes.getInt8(6)];
    // Two 12-bit numbers share their middle byte.
    const h4 = (bytes.getInt8(3) << 4) | (bytes.getUint8(4) & 0xf);
    const h5 = (bytes.getInt8(5) << 4) | (bytes.getUint8(4) >> 4);
    const t = fine - 76_800;
    const gain = (h2 / 2 ** 16) * (1 + ((h6 * t) / 2 ** 26) * (1 + (h3 * t) / 2 ** 26));
    const linear = (raw - h4 * 64 - (h5 * t) / 2 ** 14) * gain;
    return linear * (1 - (h1 * linear) / 2 ** 19);
  }

  #word(index: number): number {
    return this.#main.getInt16(2 * index, true);
  }
}
