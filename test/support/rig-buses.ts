// The far side of the rig's buses.
import { writeFileSync } from 'node:fs';
import { gpio } from 'gopi/gpio';
import { i2c } from 'gopi/i2c';
import { spi } from 'gopi/spi';
import { openApp } from './apps.js';
import { board, trace } from './rig.js';

function takeRows(kind) {
  const rows = trace().flatMap((row) => (row.startsWith(`${kind} `) ? row.slice(4).replace(/ +/g, ' ').trim() : []));
  board('clear');
  return rows;
}

/** Opens the test bed of the I2C contract, with no chip attached. */
export async function rigI2c(t, args = []) {
  const app = await openApp(t, { modules: [gpio, i2c], args });
  const nameOf = (address, bus = 1) => (bus === 1 ? address : (bus << 8) | address).toString(16);
  const undo = [];
  t.after(() => undo.forEach((step) => step()));
  board('clear');
  const wires = {
    attach(address, contents = {}, bus = 1) {
      const name = nameOf(address, bus);
      const registers = Buffer.alloc(256);
      for (const [first, bytes] of Object.entries(contents)) registers.set(bytes, Number(first));
      for (let first = 0; first < 256; first += 64)
        board(`i2c ${name} ${first.toString(16)} ${registers.toString('hex', first, first + 64)}`);
      undo.push(() => [`unplug ${name}`, `nak ${name} 0`, `stretch ${name} 0`].forEach((command) => board(command)));
    },
    unplug: (address) => board(`unplug ${nameOf(address)}`),
    nak: (address, count) => board(`nak ${nameOf(address)} ${count}`),
    occupy(address) {
      writeFileSync('/sys/bus/i2c/devices/i2c-1/new_device', `dummy ${address}`);
      undo.push(() => writeFileSync('/sys/bus/i2c/devices/i2c-1/delete_device', `${address}`));
    },
    take: () =>
      takeRows('i2c')
        .join('\n')
        .replace(/(?<! stop)\n\w+/g, '')
        .replaceAll(' stop', '')
        .split('\n')
        .filter(Boolean),
  };
  return { app, i2c: app.i2c, wires };
}

/** Opens the test bed of the SPI contract. */
export async function rigSpi(t, args = []) {
  const app = await openApp(t, { modules: [gpio, spi], args });
  board('spi details 1');
  board('clear');
  t.after(() => ['spi details 0', 'spi slow 0'].forEach((command) => board(command)));
  // The trace shows no bytes for a read, where a controller sends zeros.
  const withZeros = (row) => row.replace(/len (\d+)$/, (all, length) => `${all} ${'00'.repeat(Math.min(length, 16))}`);
  return { app, spi: app.spi, wires: { take: () => takeRows('spi').map(withZeros) } };
}
