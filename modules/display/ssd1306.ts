// Solomon's SSD1306 on I2C. Its memory is in pages of 8 rows, where a byte is a column with its low bit on top.
import { makeRaster, type Raster } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { badValue, listChoices, noop } from '../../src/internal.js';
import type { I2c, I2cDevice } from '../i2c/index.js';
import { sizeText, type Output, type Panel } from './backend.js';
import { attempt } from './struct.js';
import type { Size } from './types.js';

/** The first byte of a write says what the rest is. */
export const CONTROL = { commands: 0x00, data: 0x40 } as const;

export const COMMANDS = {
  addressMode: 0x20,
  columnRange: 0x21,
  pageRange: 0x22,
  stopScrolling: 0x2e,
  startLine: 0x40,
  contrast: 0x81,
  chargePump: 0x8d,
  mirrorColumns: 0xa1,
  showMemory: 0xa4,
  notInverted: 0xa6,
  rowCount: 0xa8,
  off: 0xae,
  on: 0xaf,
  mirrorRows: 0xc8,
  rowOffset: 0xd3,
  clock: 0xd5,
  precharge: 0xd9,
  rowWiring: 0xda,
  deselectLevel: 0xdb,
} as const;

/** How each size of glass is wired to the chip: its first column, and whether its rows alternate between sides. */
const GLASS: Readonly<Record<string, { firstColumn: number; rowWiring: number }>> = {
  '128x64': { firstColumn: 0, rowWiring: 0x12 },
  '128x32': { firstColumn: 0, rowWiring: 0x02 },
  '96x16': { firstColumn: 0, rowWiring: 0x02 },
  '64x48': { firstColumn: 32, rowWiring: 0x12 },
};

// The most that a controller with only SMBus can write.
const CHUNK_BYTES = 32;

/** Returns the size of the glass and how it is wired. */
export function findGlass(size: Size = { width: 128, height: 64 }): Size & { firstColumn: number; rowWiring: number } {
  const wiring = GLASS[sizeText(size)];
  if (!wiring) throw badValue('-display.size for an SSD1306', sizeText(size), listChoices(Object.keys(GLASS)));
  return { ...size, ...wiring };
}

/** Describes the OLED at an address. `read` stands in for reading it back, which the chip cannot do over I2C. */
export function ssd1306Panel(
  i2c: I2c,
  address: number,
  glass: ReturnType<typeof findGlass>,
  read?: () => Raster,
): Panel {
  const { width, height } = glass;
  return {
    info: {
      name: 'SSD1306',
      backend: 'ssd1306',
      path: read ? null : `/dev/i2c-${i2c.defaultBus}`,
      width,
      height,
      pixelsPerInch: 0,
    },
    read() {
      if (read) return read();
      throw new GopiError(
        'NotImplemented',
        'An SSD1306 cannot be read over I2C. Take the snapshot in the app that draws on it.',
      );
    },
    open: () => new Ssd1306Output(i2c.device(address), glass),
  };
}

class Ssd1306Output implements Output {
  readonly buffers: readonly [Raster];
  readonly #chip: I2cDevice;
  readonly #glass: ReturnType<typeof findGlass>;
  // What the chip holds. It is unknown at first and after a failure, which may have been a loss of power.
  #pages: Uint8Array[] | undefined;
  #sending: Promise<void> | undefined;

  constructor(chip: I2cDevice, glass: ReturnType<typeof findGlass>) {
    this.buffers = [makeRaster(glass)];
    this.#chip = chip;
    this.#glass = glass;
  }

  show(): Promise<void> {
    return (this.#sending = this.#send());
  }

  halt(): void {
    attempt(() => this.#chip.writeUint8Sync(CONTROL.commands, COMMANDS.off));
    this.#chip[Symbol.dispose]();
  }

  async close(): Promise<void> {
    await this.#sending?.catch(noop);
    await this.#command(COMMANDS.off, COMMANDS.chargePump, 0x10).catch(noop);
    await this.#chip.close();
  }

  async #send(): Promise<void> {
    const known = this.#pages;
    const pages = Array.from({ length: this.#glass.height / 8 }, (_, page) => this.#readPage(page));
    this.#pages = undefined;
    if (!known) await this.#setUp();
    for (const [page, columns] of pages.entries()) {
      const differs = (bits: number, x: number): boolean => bits !== known?.[page]?.[x];
      const [first, last] = [columns.findIndex(differs), columns.findLastIndex(differs)];
      if (first < 0) continue;
      const { firstColumn } = this.#glass;
      await this.#command(
        COMMANDS.columnRange,
        firstColumn + first,
        firstColumn + last,
        COMMANDS.pageRange,
        page,
        page,
      );
      for (let x = first; x <= last; x += CHUNK_BYTES) {
        await this.#chip.writeBlock(CONTROL.data, columns.subarray(x, Math.min(x + CHUNK_BYTES, last + 1)));
      }
    }
    // Only now, since its memory holds noise after power-up.
    if (!known) await this.#command(COMMANDS.on);
    this.#pages = pages;
  }

  // A pixel is lit when any of its colours is at least half on, so that pure red and blue show too.
  #readPage(page: number): Uint8Array {
    const [{ bytes, width }] = this.buffers;
    const pixels = new Uint32Array(bytes.buffer, page * 8 * width * 4, 8 * width);
    return Uint8Array.from({ length: width }, (_, x) => {
      let bits = 0;
      for (let row = 0; row < 8; row++) if ((pixels[row * width + x] as number) & 0x808080) bits |= 1 << row;
      return bits;
    });
  }

  #setUp(): Promise<void> {
    const steps = [
      [COMMANDS.off, COMMANDS.stopScrolling],
      [COMMANDS.clock, 0x80],
      [COMMANDS.rowCount, this.#glass.height - 1],
      [COMMANDS.rowOffset, 0, COMMANDS.startLine],
      [COMMANDS.chargePump, 0x14],
      [COMMANDS.addressMode, 0],
      [COMMANDS.mirrorColumns, COMMANDS.mirrorRows],
      [COMMANDS.rowWiring, this.#glass.rowWiring],
      [COMMANDS.contrast, 0xcf],
      [COMMANDS.precharge, 0xf1],
      [COMMANDS.deselectLevel, 0x30],
      [COMMANDS.showMemory, COMMANDS.notInverted],
    ];
    return this.#command(...steps.flat());
  }

  #command(...bytes: number[]): Promise<void> {
    return this.#chip.writeBlock(CONTROL.commands, bytes);
  }
}
