import { flag, GopiError, simulation } from 'gopi';
import { i2c, RegisterChip, type I2c, type I2cDevice, type I2cScanResult } from 'gopi/i2c';
import { formatBytes, NUMBER_SYNTAX, parseNumber } from '../bytes.js';
import { defineCommand, listingFlags } from '../command.js';
import { printJson } from '../output.js';

const SIMULATED = 'With -sim there is a chip at 0x76, whose registers hold their own numbers.';
const TYPES = {
  uint8: { size: 1, signed: false, order: 'LE' },
  int8: { size: 1, signed: true, order: 'LE' },
  uint16le: { size: 2, signed: false, order: 'LE' },
  uint16be: { size: 2, signed: false, order: 'BE' },
  int16le: { size: 2, signed: true, order: 'LE' },
  int16be: { size: 2, signed: true, order: 'BE' },
} as const;
type TypeName = keyof typeof TYPES;

const deviceFlags = {
  ...listingFlags,
  type: flag.choice('uint8', 'Size, sign and byte order of a value', Object.keys(TYPES) as TypeName[]),
  retries: flag.uint(0, 'How many times to try again after a NAK'),
  force: flag.bool(false, 'Use an address that a kernel driver holds'),
};

function populate(driver: I2c): I2c {
  driver[simulation]?.attach(0x76, new RegisterChip({ 0: Array.from({ length: 256 }, (_, register) => register) }));
  return driver;
}

function openChip(driver: I2c, address: string, { retries, force }: { retries: number; force: boolean }): I2cDevice {
  return populate(driver).device(parseNumber('ADDRESS', address), { retries, force });
}

function decode(type: TypeName, bytes: Uint8Array): number[] {
  const { size, signed, order } = TYPES[type];
  const buffer = Buffer.from(bytes);
  const method = `read${signed ? '' : 'U'}Int${order}` as const;
  return Array.from({ length: bytes.length / size }, (_, index) => buffer[method](index * size, size));
}

function encode(type: TypeName, values: readonly number[]): Uint8Array {
  const { size, signed, order } = TYPES[type];
  const min = signed ? -(256 ** size) / 2 : 0;
  const max = min + 256 ** size - 1;
  const buffer = Buffer.alloc(values.length * size);
  for (const [index, value] of values.entries()) {
    if (value < min || value > max) {
      throw new GopiError('BadParameter', `${value} does not fit ${type}. Use ${min} to ${max}, or another -type.`);
    }
    buffer[`write${signed ? '' : 'U'}Int${order}`](value, index * size, size);
  }
  return buffer;
}

function grid(found: readonly I2cScanResult[], first: number, last: number): string {
  const digits = (value: number): string => value.toString(16).padStart(2, '0');
  const cell = (address: number): string => {
    const result = found.find((each) => each.address === address);
    if (result) return result.busy ? 'UU' : digits(address);
    return address < first || address > last ? '  ' : '--';
  };
  const columns = [...Array(16).keys()];
  const rows = columns
    .slice(0, 8)
    .map((row) => `${digits(row * 16)}: ${columns.map((column) => cell(row * 16 + column)).join(' ')}`.trimEnd());
  return [`   ${columns.map((column) => column.toString(16).padStart(3)).join('')}`, ...rows].join('\n');
}

/** `gopi i2c detect` */
export const detect = defineCommand({
  modules: [i2c],
  flags: { ...listingFlags, all: flag.bool(false, 'Probe the reserved addresses too, below 0x08 and above 0x77') },
  details: `UU marks an address that a kernel driver holds. ${SIMULATED}`,
  async main(app) {
    const [first, last] = app.flags.all ? [0x00, 0x7f] : [0x08, 0x77];
    const found = await populate(app.i2c).scan({ first, last });
    if (app.flags.json) printJson(found);
    else console.log(grid(found, first, last));
  },
});

/** `gopi i2c get` */
export const get = defineCommand({
  modules: [i2c],
  flags: { ...deviceFlags, length: flag.uint(1, 'How many values to read') },
  args: { min: 1, max: 2 },
  details: `Without a REGISTER, it reads from wherever the chip is. ${NUMBER_SYNTAX}\n${SIMULATED}`,
  async main(app) {
    const { type, json } = app.flags;
    const [addressText = '', registerText] = app.args;
    const register = registerText === undefined ? null : parseNumber('REGISTER', registerText);
    const chip = openChip(app.i2c, addressText, app.flags);
    const length = app.flags.length * TYPES[type].size;
    const bytes = await (register === null ? chip.read(length) : chip.readBlock(register, length));
    const values = decode(type, bytes);
    if (json) printJson({ bus: chip.bus, address: chip.address, register, bytes: [...bytes], values });
    else console.log(type === 'uint8' ? formatBytes(bytes) : values.join(' '));
  },
});

/** `gopi i2c set` */
export const set = defineCommand({
  modules: [i2c],
  flags: deviceFlags,
  args: { min: 2 },
  details: `Without a VALUE, it sends REGISTER alone. ${NUMBER_SYNTAX} Put -- before a negative one.\n${SIMULATED}`,
  async main(app) {
    const [addressText = '', registerText = '', ...valueTexts] = app.args;
    const register = parseNumber('REGISTER', registerText);
    const values = valueTexts.map((text) => parseNumber('VALUE', text));
    const bytes = encode(app.flags.type, values);
    const chip = openChip(app.i2c, addressText, app.flags);
    await chip.writeBlock(register, bytes);
    if (app.flags.json) printJson({ bus: chip.bus, address: chip.address, register, bytes: [...bytes], values });
  },
});
