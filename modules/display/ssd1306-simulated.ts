import { makeRaster, type Raster } from '../../native/index.js';
import type { I2cChip } from '../i2c/index.js';
import { COMMANDS as C, CONTROL } from './ssd1306.js';
import type { Size } from './types.js';

const COLUMNS = 128;
const WITH_ONE_ARGUMENT: readonly number[] = [
  C.addressMode,
  C.contrast,
  C.chargePump,
  C.rowCount,
  C.rowOffset,
  C.clock,
  C.precharge,
  C.rowWiring,
  C.deselectLevel,
];

/** An SSD1306 in its horizontal addressing mode. It stays dark until it is on and its charge pump runs. */
export class SimulatedSsd1306 implements I2cChip {
  readonly #memory = new Uint8Array(COLUMNS * 8);
  readonly #columns = { first: 0, last: COLUMNS - 1, at: 0 };
  readonly #pages = { first: 0, last: 7, at: 0 };
  #on = false;
  #pumping = false;

  write([control, ...bytes]: Uint8Array): void {
    if (control === CONTROL.data) for (const byte of bytes) this.#store(byte);
    else while (bytes.length > 0) this.#obey(bytes);
  }

  read(length: number): Uint8Array {
    return new Uint8Array(length).fill(this.#on ? 0 : 0x40);
  }

  /** What a glass of this size shows. */
  picture(glass: Size & { firstColumn: number }): Raster {
    const raster = makeRaster(glass);
    const pixels = new Uint32Array(raster.bytes.buffer);
    for (let index = 0; index < pixels.length; index++) {
      const [x, y] = [glass.firstColumn + (index % glass.width), Math.floor(index / glass.width)];
      const lit = this.#on && this.#pumping && ((this.#memory[(y >> 3) * COLUMNS + x] as number) >> (y & 7)) & 1;
      pixels[index] = lit ? 0xffffffff : 0xff000000;
    }
    return raster;
  }

  #store(byte: number): void {
    const [columns, pages] = [this.#columns, this.#pages];
    this.#memory[pages.at * COLUMNS + columns.at] = byte;
    if (columns.at++ < columns.last) return;
    columns.at = columns.first;
    if (pages.at++ === pages.last) pages.at = pages.first;
  }

  #obey(bytes: number[]): void {
    const command = bytes.shift() as number;
    if (command === C.columnRange || command === C.pageRange) {
      const [first = 0, last = 0] = bytes.splice(0, 2);
      Object.assign(command === C.columnRange ? this.#columns : this.#pages, { first, last, at: first });
    } else if (command === C.on || command === C.off) this.#on = command === C.on;
    else if (command === C.chargePump) this.#pumping = bytes.shift() === 0x14;
    else if (WITH_ONE_ARGUMENT.includes(command)) bytes.shift();
  }
}
