import { flag, simulation } from 'gopi';
import { spi, type SpiMode } from 'gopi/spi';
import { formatBytes, NUMBER_SYNTAX, parseNumber } from '../bytes.js';
import { defineCommand, listingFlags } from '../command.js';
import { printJson } from '../output.js';

/** `gopi spi transfer` */
export const transfer = defineCommand({
  modules: [spi],
  flags: {
    ...listingFlags,
    mode: flag.uint(0, "The clock's polarity (2) plus its phase (1)", { max: 3 }),
    speed: flag.uint(1_000_000, 'Highest clock speed in Hz'),
    bits: flag.uint(8, 'Bits in a word'),
    read: flag.uint(0, 'Read this many more bytes before the chip is deselected'),
    split: flag.bool(false, "Send in parts what is over spidev's limit"),
  },
  args: { min: 1 },
  details: `${NUMBER_SYNTAX} With -sim, MOSI is wired to MISO.`,
  async main(app) {
    const { speed: maxSpeedHz, bits: bitsPerWord, split } = app.flags;
    const sent = app.args.map((text) => parseNumber('BYTE', text));
    app.spi[simulation]?.attach({ transfer: (bytes) => bytes });
    const chip = app.spi.device({ mode: app.flags.mode as SpiMode, maxSpeedHz, bitsPerWord, split });
    const received = Buffer.concat(await chip.transaction([{ transfer: sent }, { read: app.flags.read }]));
    const { bus, chipSelect, mode } = chip;
    if (app.flags.json) printJson({ bus, chipSelect, mode, maxSpeedHz, bitsPerWord, sent, received: [...received] });
    else console.log(formatBytes(received));
  },
});
