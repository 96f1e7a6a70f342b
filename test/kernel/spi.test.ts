// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { spiContract } from '../contract/spi.js';
import { until } from '../support/async.js';
import { scratchFile } from '../support/files.js';
import { gopi } from '../support/programs.js';
import { rigSpi } from '../support/rig-buses.js';
import { board, tool, withoutRoot } from '../support/rig.js';
import { ioctlThreads } from '../support/threads.js';

for (const backend of ['spidev', 'spi-device']) {
  const open = (t, args = []) => rigSpi(t, [`-spi.backend=${backend}`, ...args]);
  spiContract(backend, open, { lacks: backend === 'spidev' ? [] : ['waiting'] });

  describe(`SPI on the kernel, through ${backend}`, () => {
    test('the delay of the flag, the device or the segment reaches the controller', async (t) => {
      const { spi, wires } = await open(t, ['-spi.delay=7']);
      spi.device().writeSync([1]);
      spi.device({ delayMicroseconds: 8 }).writeSync([1]);
      await spi.device().transaction([
        { write: [1], delayMicroseconds: 300 },
        { read: 1, delayMicroseconds: 0 },
      ]);
      assert.deepEqual(
        wires
          .take()
          .join()
          .match(/delay \d+/g),
        ['delay 7', 'delay 8', 'delay 300'],
      );
    });

    test('a word size that the controller lacks is refused, and the old settings stay', async (t) => {
      const { spi, wires } = await open(t);
      const refusal = { code: 'NotImplemented', message: /SPI 0\.0 refused.*16-bit/ };
      assert.throws(() => spi.device({ bitsPerWord: 16 }), refusal);
      const chip = spi.device({ mode: 1 });
      await assert.rejects(chip.configure({ mode: 2, bitsPerWord: 16 }), refusal);
      await assert.rejects(chip.transaction([{ read: 2, bitsPerWord: 16 }]), refusal);
      await chip.write([1]);
      assert.deepEqual(wires.take(), ['0 select', '0 mode 1 hz 1000000 bits 8 len 1 01', '0 deselect']);
    });

    test('511 segments go under one chip select, and 512 are refused', async (t) => {
      const { spi, wires } = await open(t);
      const segments = Array.from({ length: 512 }, (_, index) => ({ transfer: [index & 0xff] }));
      await assert.rejects(spi.device().transaction(segments), /511 segments at most/);
      const answers = await spi.device().transaction(segments.slice(1));
      assert.deepEqual([answers[0][0], answers[510][0], wires.take().length], [1, 255, 513]);
    });

    test('a missing or forbidden device gets its fix, and stops no other', async (t) => {
      const { spi } = await open(t, ['-spi.bus=3']);
      assert.throws(() => spi.device(), { code: 'NotFound', message: /dtoverlay=spi3-1cs.*0\.0, 0\.1.*-sim/ });
      const forbidden = { code: 'PermissionDenied', message: /-aG spi/ };
      await withoutRoot(() => assert.throws(() => spi.device({ bus: 0 }), forbidden));
      assert.deepEqual(await spi.device({ bus: 0 }).transfer([5]), Uint8Array.of(5));
    });

    test('a device that goes away is an error, and works again once reopened', async (t) => {
      const { spi } = await open(t);
      const chip = spi.device({ bus: 1 });
      writeFileSync('/sys/bus/spi/drivers/spidev/unbind', 'spi1.0');
      await assert.rejects(chip.write([1]), { code: 'IoError', message: /has gone/ });
      await chip.close();
      writeFileSync('/sys/bus/spi/drivers/spidev/bind', 'spi1.0');
      assert.deepEqual(await spi.device({ bus: 1 }).transfer([5]), Uint8Array.of(5));
    });

    test('a slow bus holds up no timer or other bus, and the app gives back every descriptor and thread', async (t) => {
      const before = readdirSync('/proc/self/fd');
      const { app, spi } = await open(t);
      const [slow, other] = [spi.device(), spi.device({ bus: 1 })];
      board('spi slow 2000');
      let ended = false;
      void slow.write([1]).then(() => (ended = true));
      await Promise.all([setTimeout(5), other.write([1])]);
      assert.equal(ended, false);
      await app.close();
      assert.deepEqual([ended, readdirSync('/proc/self/fd')], [true, before]);
      await until(() => ioctlThreads().length === 0);
    });
  });
}

describe('SPI on the kernel', () => {
  test("the limit is read from spidev's parameter", async (t) => {
    const { spi, wires } = await rigSpi(t);
    const parameter = '/sys/module/spidev/parameters/bufsiz';
    tool('mount', '--bind', scratchFile(t, '1003\n'), parameter);
    try {
      await spi.device({ split: true }).write(new Uint8Array(1500));
    } finally {
      tool('umount', parameter);
    }
    assert.deepEqual(
      wires
        .take()
        .join()
        .match(/len \d+/g),
      ['len 1000', 'len 500'],
    );
  });

  test('gopi spi transfer sends with the settings given, and prints the answer', async (t) => {
    const { wires } = await rigSpi(t);
    const { stdout } = await gopi(t, 'spi', 'transfer', '0x68', '105', '-mode=3', '-speed=2000000', '-spi.slave=1');
    assert.deepEqual([stdout, wires.take()[1]], ['0x68 0x69\n', '1 mode 3 hz 2000000 bits 8 len 2 6869']);
  });
});
