// The far side of the simulated buses, made to look like the rig's.
import { gpio } from 'gopi/gpio';
import { i2c, RegisterChip } from 'gopi/i2c';
import { spi } from 'gopi/spi';
import { simulated } from 'gopi/testing';
import { openApp } from './apps.js';

// The rig's trace shows this much of a message.
const hex = (bytes) => Buffer.from(bytes.subarray(0, 16)).toString('hex');

class TracedChip extends RegisterChip {
  #parts = [];
  #onStop;

  constructor(contents, onStop) {
    super(contents);
    this.#onStop = onStop;
  }

  write(bytes) {
    this.#parts.push(`write ${bytes.length} ${hex(bytes)}`);
    super.write(bytes);
  }

  read(length) {
    const bytes = super.read(length);
    this.#parts.push(`read ${length} ${hex(bytes)}`);
    return bytes;
  }

  stop() {
    this.#onStop(this.#parts.splice(0).join(' ') || 'write 0');
  }
}

/** Opens the test bed of the I2C contract. */
export async function simulatedI2c(t, args = []) {
  const app = await openApp(t, { modules: [gpio, i2c], args: ['-sim', ...args] });
  const [world, rows] = [simulated(app.i2c), []];
  const wires = {
    attach(address, contents = {}, bus = 1) {
      const name = (bus === 1 ? address : (bus << 8) | address).toString(16).padStart(2, '0');
      world.attach(address, new TracedChip(contents, (row) => rows.push(`${name} ${row}`)), { bus });
    },
    unplug: (address) => world.unplug(address),
    nak: (address, count) => world.nak(address, { count }),
    occupy: (address) => world.occupy(address),
    take: () => rows.splice(0),
  };
  return { app, i2c: app.i2c, wires };
}

/** Opens the test bed of the SPI contract. */
export async function simulatedSpi(t, args = []) {
  const app = await openApp(t, { modules: [gpio, spi], args: ['-sim', ...args] });
  const rows = [];
  for (const name of [0, 1, 10, 11]) {
    const chip = {
      select: () => rows.push(`${name} select`),
      deselect: () => rows.push(`${name} deselect`),
      transfer(bytes, { mode, maxSpeedHz, bitsPerWord }) {
        rows.push(`${name} mode ${mode} hz ${maxSpeedHz} bits ${bitsPerWord} len ${bytes.length} ${hex(bytes)}`);
        return bytes;
      },
    };
    simulated(app.spi).attach(chip, { bus: Math.floor(name / 10), chipSelect: name % 10 });
  }
  return { app, spi: app.spi, wires: { take: () => rows.splice(0) } };
}
