import { RegisterChip } from '../i2c/index.js';
import { Calibration, CHIP_ID, LENGTH, MODE_MASK, REGISTER } from './bme280-chip.js';

// The data sheet's example for temperature and pressure, and usual values for humidity.
const CALIBRATION_WORDS = [27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000, 75 << 8];
const HUMIDITY_CALIBRATION = [0x6a, 0x01, 0x00, 0x13, 0x29, 0x03, 0x1e];
const NORMAL_MODE = 0b11;

/** Finds the raw count, of `bits` bits, at which a rising function reaches `wanted`. */
function solve(bits: number, wanted: number, rising: (raw: number) => number): number {
  let raw = 0;
  for (let bit = 1 << (bits - 1); bit > 0; bit >>= 1) if (rising(raw | bit) <= wanted) raw |= bit;
  return raw;
}

/** A BME280 to attach to a simulated bus. Set its weather; it measures that at once, for any driver. */
export class SimulatedBme280 extends RegisterChip {
  temperatureCelsius = 21;
  pressurePascals = 101_325;
  humidityPercent = 45;

  constructor() {
    super({
      [REGISTER.id]: [CHIP_ID.bme280],
      [REGISTER.calibration]: CALIBRATION_WORDS.flatMap((word) => [word & 0xff, (word >> 8) & 0xff]),
      [REGISTER.humidityCalibration]: HUMIDITY_CALIBRATION,
      [REGISTER.data]: [0x80, 0, 0, 0x80, 0, 0, 0x80, 0],
    });
  }

  // The chip takes pairs of register and value, where most move on to the next register.
  override write(bytes: Uint8Array): void {
    for (let start = 0; start < bytes.length; start += 2) super.write(bytes.subarray(start, start + 2));
  }

  override read(length: number): Uint8Array {
    if (((this.registers[REGISTER.control] ?? 0) & MODE_MASK) === NORMAL_MODE) this.#measure();
    return super.read(length);
  }

  protected override writeRegister(register: number, value: number): void {
    if (register === REGISTER.humidityControl || register === REGISTER.config) this.registers[register] = value;
    if (register !== REGISTER.control) return;
    if (value & MODE_MASK) this.#measure();
    this.registers[register] = (value & MODE_MASK) === NORMAL_MODE ? value : value & ~MODE_MASK;
  }

  #measure(): void {
    const block = (name: keyof typeof LENGTH): Uint8Array =>
      this.registers.subarray(REGISTER[name], REGISTER[name] + LENGTH[name]);
    const chip = new Calibration(block('calibration'), block('humidityCalibration'));
    const temperature = solve(20, this.temperatureCelsius, (raw) => chip.celsius(chip.fineTemperature(raw)));
    const fine = chip.fineTemperature(temperature);
    const pressure = solve(20, -this.pressurePascals, (raw) => -chip.pascals(raw, fine));
    const humidity = solve(16, this.humidityPercent, (raw) => chip.humidityPercent(raw, fine));
    block('data').set([
      ...[pressure, temperature].flatMap((raw) => [raw >> 12, raw >> 4, raw << 4]),
      humidity >> 8,
      humidity,
    ]);
  }
}
