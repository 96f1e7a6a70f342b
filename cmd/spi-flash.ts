#!/usr/bin/env node
// Prints the identity and the first bytes of a 25-series flash chip, such as a W25Q32, on SPI 0.0. It writes nothing.
import { commandLineTool } from 'gopi';
import { hardware } from 'gopi/hardware';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { spi, type SpiChip } from 'gopi/spi';
import { simulated } from 'gopi/testing';

const READ_DATA = 0x03;
const READ_ID = 0x9f;

/** Stands in for the chip under -sim. */
class SimulatedFlash implements SpiChip {
  #received: number[] = [];

  select() {
    this.#received = [];
  }

  transfer(bytes: Uint8Array) {
    return bytes.map((byte) => {
      const position = this.#received.push(byte) - 1;
      if (this.#received[0] === READ_ID) return [0, 0xef, 0x40, 0x16][position] ?? 0;
      // The data follows the command and three bytes of address.
      return Buffer.from('Hello from flash')[position - 4] ?? 0xff;
    });
  }
}

await commandLineTool({
  name: 'spi-flash',
  modules: [hardware, spi, inspector, recorder],
  async main(app) {
    if (app.hardware.simulated) simulated(app.spi).attach(new SimulatedFlash());
    const flash = app.spi.device({ mode: 0, maxSpeedHz: 8_000_000 });
    // The chip forgets a command when it is deselected, so each command and its answer are one transaction.
    const [, id] = await flash.transaction([{ write: [READ_ID] }, { read: 3 }]);
    const [, data] = await flash.transaction([{ write: [READ_DATA, 0, 0, 0] }, { read: 16 }]);
    console.log('JEDEC ID %s', Buffer.from(id).toString('hex'));
    console.log('Data     %s', Buffer.from(data).toString('hex'));
  },
});
