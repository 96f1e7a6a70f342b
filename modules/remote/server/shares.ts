// Which pins, buses and devices clients may use.
import { flag, GopiError, type FlagValues } from '../../../src/index.js';
import { badValue } from '../../../src/internal.js';
import type { Hardware } from '../../hardware/index.js';
import type { DeviceInfo } from '../../input/backend.js';
import { compileFilter, DEVICE_TYPES } from '../../input/filter.js';

const MAX_PIN = 1023;

/** The flags that say what is shared. Nothing is, unless they name it. */
export const shareFlags = {
  'share.gpio': flag.string('', 'Pins that clients may use, such as "17,22-27"'),
  'share.pwm': flag.string('', 'Pins on which clients may use PWM'),
  'share.i2c': flag.string('', 'I2C buses that clients may use, such as "1"'),
  'share.spi': flag.string('', 'SPI buses or chip selects that clients may use, such as "0" or "0.1"'),
  'share.input': flag.string('', 'Input devices that clients may read: types, names, or "any"'),
  'share.timeout': flag.duration('3s', 'How long a client may be silent before its outputs are closed'),
};

const wordsOf = (text: string): string[] => text.match(/[^\s,]+/g) ?? [];

/** What the flags share. */
export class Shares {
  readonly gpio: ReadonlySet<number>;
  readonly pwm: ReadonlySet<number>;
  readonly #i2c: readonly number[];
  readonly #spi: readonly (readonly number[])[];
  readonly #input: readonly ((info: DeviceInfo) => boolean)[];

  constructor(flags: FlagValues<typeof shareFlags>, hardware: Hardware) {
    const numbersOf = (name: 'share.i2c' | 'share.spi', form: RegExp, expected: string): number[][] =>
      wordsOf(flags[name]).map((word) => {
        if (form.test(word)) return word.split('.').map(Number);
        throw badValue(`-${name}`, word, expected);
      });
    this.gpio = pinsOf('-share.gpio', flags['share.gpio'], hardware);
    this.pwm = pinsOf('-share.pwm', flags['share.pwm'], hardware);
    this.#i2c = numbersOf('share.i2c', /^\d{1,7}$/, 'numbers of buses, such as "1,3"').flat();
    this.#spi = numbersOf('share.spi', /^\d{1,7}(\.\d{1,3})?$/, 'buses or chip selects, such as "0" or "0.1,1.0"');
    const devices = flags['share.input'].split(',').map((word) => word.trim());
    this.#input = devices.filter(Boolean).map((word) => {
      const type = DEVICE_TYPES.find((each) => each === word.toLowerCase());
      const matcher = compileFilter(word === 'any' ? {} : type ? { type } : { name: word });
      return (info) => matcher.matches(info);
    });
  }

  get hasInput(): boolean {
    return this.#input.length > 0;
  }

  get isEmpty(): boolean {
    return this.gpio.size + this.pwm.size + this.#i2c.length + this.#spi.length + this.#input.length === 0;
  }

  checkPin(kind: 'gpio' | 'pwm', pin: number): void {
    if (!this[kind].has(pin)) throw refusal(`${kind === 'pwm' ? 'PWM on ' : ''}GPIO${pin}`, kind, pin);
  }

  checkI2c(bus: number): void {
    if (!this.#i2c.includes(bus)) throw refusal(`I2C bus ${bus}`, 'i2c', bus);
  }

  /** Without a chip select, any of the bus's will do. */
  checkSpi(bus: number, chipSelect?: number): void {
    if (this.#spi.some(([shared, only]) => shared === bus && (only ?? chipSelect) === (chipSelect ?? only))) return;
    const name = chipSelect === undefined ? bus : `${bus}.${chipSelect}`;
    throw refusal(`SPI ${name}`, 'spi', name);
  }

  hasDevice(info: DeviceInfo): boolean {
    return this.#input.some((matches) => matches(info));
  }
}

function pinsOf(name: string, text: string, hardware: Hardware): Set<number> {
  const pins = wordsOf(text).flatMap((word) => {
    const [first = 0, last = first, ...more] = word.split('-').map((end) => hardware.pinNumber(end));
    if (last < first || last > MAX_PIN || more.length > 0)
      throw badValue(name, word, 'pins and ranges, such as "17,22-27"');
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
  return new Set(pins);
}

function refusal(what: string, kind: string, word: number | string): GopiError {
  return new GopiError('PermissionDenied', `${what} is not shared. Add ${word} to -share.${kind} on the server.`);
}
