import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { drain, turn } from '../support/async.js';

/**
 * What every SPI back end must do, seen through the driver and from the wires.
 *
 * `open(t, args)` gives `{ app, spi, wires }`, with GPIO too. Buses 0 and 1 have two chip selects each and MOSI wired to
 * MISO, and bus 1 takes 16-bit words. `wires.take()` gives the segments and the changes of chip select since the last
 * call, as the rig's trace has them. `lacks` lists what the back end must refuse.
 */
export function spiContract(name, open, { lacks = [] } = {}) {
  const canWait = !lacks.includes('waiting');
  const lengths = (rows) => rows.map((row) => /len (\d+)/.exec(row)?.[1] ?? row.split(' ')[1]).join(' ');
  const data = (rows) => rows.map((row) => row.split(' ').at(-1)).join(' ');

  describe(`spi contract: ${name}`, () => {
    for (const form of ['', 'Sync']) {
      const call = async (chip, method, ...args) => chip[method + form](...args);
      const named = (sentence) => `${sentence}${form && ', in the Sync form'}`;

      test(named('a transfer goes both ways, a write one, and a read sends zeros'), async (t) => {
        const { spi, wires } = await open(t);
        const chip = spi.device();
        assert.deepEqual(await call(chip, 'transfer', [1, 0x80, 3]), Uint8Array.of(1, 0x80, 3));
        assert.deepEqual(wires.take(), ['0 select', '0 mode 0 hz 1000000 bits 8 len 3 018003', '0 deselect']);
        assert.deepEqual(await call(chip, 'transfer', Buffer.of(9, 4, 5, 6).subarray(1)), Uint8Array.of(4, 5, 6));
        await call(chip, 'write', [7, 8, 9]);
        assert.deepEqual(await call(chip, 'read', 3), new Uint8Array(3));
        assert.equal(data(wires.take()), 'select 040506 deselect select 070809 deselect select 000000 deselect');
      });

      test(named('a repeated call sends its own bytes and settings, whatever came between'), async (t) => {
        const { spi, wires } = await open(t);
        const [chip, other] = [spi.device(), spi.device({ mode: 1 })];
        const betweens = [() => {}, () => other.write([9, 9]), () => other.writeSync([9, 9]), () => {}];
        const answers = [await call(chip, 'transfer', [0])];
        for (const between of [...betweens, () => chip.configure({ mode: 2 }), () => {}]) {
          await between();
          answers.push(await call(chip, 'transfer', [answers.length]));
        }
        assert.equal(answers.join(''), '0123456');
        const sent = wires.take().flatMap((row) => /mode (\d).* len 1 (..)/.exec(row)?.slice(1).join(':') ?? []);
        assert.equal(sent.join(), '0:00,0:01,0:02,0:03,0:04,2:05,2:06');
      });

      test(named('an empty call sends nothing'), async (t) => {
        const { spi, wires } = await open(t);
        const chip = spi.device();
        await call(chip, 'write', []);
        const answers = [await call(chip, 'transfer', []), await call(chip, 'read', 0)];
        assert.deepEqual([answers, await call(chip, 'transaction', [])], [[Uint8Array.of(), Uint8Array.of()], []]);
        assert.deepEqual(wires.take(), []);
      });

      test(named('each device keeps its own settings, also on a shared chip select'), async (t) => {
        const { spi, wires } = await open(t);
        const first = spi.device({ mode: 3, maxSpeedHz: 500_000 });
        const devices = [first, spi.device({ chipSelect: 1, mode: 1 }), spi.device({ mode: 2 }), first];
        devices.push(spi.device({ mode: 3 }), spi.device({ bus: 1, chipSelect: 1, bitsPerWord: 16 }));
        for (const chip of devices) await call(chip, 'write', [1, 2]);
        assert.deepEqual(
          wires.take().filter((row) => row.includes('mode')),
          [
            '0 mode 3 hz 500000 bits 8',
            '1 mode 1 hz 1000000 bits 8',
            '0 mode 2 hz 1000000 bits 8',
            '0 mode 3 hz 500000 bits 8',
            '0 mode 3 hz 1000000 bits 8',
            '11 mode 0 hz 1000000 bits 16',
          ].map((row) => `${row} len 2 0102`),
        );
      });

      test(named('segments share one chip select unless one asks otherwise'), async (t) => {
        const { spi, wires } = await open(t);
        const answers = await call(spi.device(), 'transaction', [
          { write: [6], deselect: true },
          { write: [2, 3] },
          { read: 1, maxSpeedHz: 250_000 },
          { transfer: [4, 5], deselect: true },
        ]);
        assert.deepEqual(
          answers.map((bytes) => [...bytes]),
          [[], [], [0], [4, 5]],
        );
        const rows = wires.take();
        assert.equal(data(rows), 'select 06 deselect select 0203 00 0405 deselect');
        assert.equal(
          rows
            .join()
            .match(/(?<=hz )\d+/g)
            .join(),
          '1000000,1000000,250000,1000000',
        );
      });

      test(named('a transfer over bufsiz is refused with the limit and the fix'), async (t) => {
        const { spi, wires } = await open(t);
        const chip = spi.device();
        const message = /4097 bytes.*limit of 4096.*spidev\.bufsiz=8192.*split: true/;
        await assert.rejects(call(chip, 'write', new Uint8Array(4097)), { code: 'BadParameter', message });
        await assert.rejects(
          call(chip, 'transaction', [{ write: [1] }, { write: new Uint8Array(4095) }]),
          /rounded up/,
        );
        assert.deepEqual([chip.maxTransferBytes, wires.take()], [4096, []]);
        await call(chip, 'transaction', [{ write: new Uint8Array(4096) }, { read: 4096 }]);
        assert.equal(lengths(wires.take()), 'select 4096 4096 deselect');
      });

      test(named('on request it is split, with the chip deselected between the parts'), async (t) => {
        const { spi, wires } = await open(t);
        const frame = Uint8Array.from({ length: 9000 }, (_, index) => index % 251);
        assert.deepEqual(await call(spi.device({ split: true }), 'transfer', frame), frame);
        assert.equal(lengths(wires.take()), 'select 4096 deselect select 4096 deselect select 808 deselect');
      });
    }

    test('calls run in order and whole, with the bytes and settings that they were given', async (t) => {
      const { spi, wires } = await open(t);
      const [chip, other] = [spi.device({ split: true }), spi.device({ chipSelect: 1 })];
      const reused = Buffer.alloc(4097, 1);
      const calls = [chip.write(reused), other.transfer(reused.fill(2).subarray(0, 1))];
      calls.push(
        chip.configure({ mode: 2, maxSpeedHz: 2000 }),
        chip.transaction([{ write: reused.fill(3).subarray(4096) }]),
      );
      reused.fill(0xff);
      await Promise.all(calls);
      assert.deepEqual(
        wires.take().filter((row) => row.includes('mode')),
        [
          `0 mode 0 hz 1000000 bits 8 len 4096 ${'01'.repeat(16)}`,
          '0 mode 0 hz 1000000 bits 8 len 1 01',
          '1 mode 0 hz 1000000 bits 8 len 1 02',
          '0 mode 2 hz 2000 bits 8 len 1 03',
        ],
      );
      assert.deepEqual([chip.mode, chip.maxSpeedHz, chip.bitsPerWord, other.mode], [2, 2000, 8, 0]);
    });

    test('a Sync call never overtakes the calls made before it', async (t) => {
      const { spi, wires } = await open(t);
      const [chip, other] = [spi.device(), spi.device({ mode: 1 })];
      const earlier = [other.write([1]), chip.write([2])];
      if (canWait) chip.writeSync([3]);
      else assert.throws(() => chip.writeSync([3]), { code: 'NotImplemented' });
      await Promise.all(earlier);
      assert.equal(data(wires.take()).replace(/ ?(de)?select ?/g, ''), canWait ? '010203' : '0102');
    });

    test('an exclusive sequence has its chip alone, from when earlier calls have ended', async (t) => {
      const { spi, wires } = await open(t);
      const chip = spi.device();
      const sequence = async (mine) => {
        assert.equal(data(wires.take()), 'select 01 deselect');
        await mine.write([2]);
        await turn();
        mine.writeSync([3]);
      };
      await Promise.all([chip.write([1]), chip.exclusive(sequence), spi.device().write([4])]);
      assert.equal(data(wires.take()), 'select 02 deselect select 03 deselect select 04 deselect');
    });

    test('the flags choose the default bus, chip select and delay', async (t) => {
      const { spi, wires } = await open(t, ['-spi.bus=1', '-spi.slave=1', '-spi.delay=20']);
      const chip = spi.device();
      await chip.write([1]);
      assert.deepEqual([chip.bus, chip.chipSelect, chip.delayMicroseconds, wires.take()[0]], [1, 1, 20, '11 select']);
    });

    test('GPIO cannot take the pins that an open device needs, and can take the others', async (t) => {
      const { app, spi } = await open(t);
      const taken = () => [7, 8, 9, 10, 11].filter((pin) => app.hardware.pinOwner(pin) === 'SPI bus 0');
      const [display, converter] = [spi.device({ miso: false }), spi.device({ chipSelect: 1 })];
      assert.deepEqual(taken(), [7, 8, 9, 10, 11]);
      await converter.close();
      assert.throws(() => app.gpio.output(11), { code: 'Busy', message: /SPI bus 0/ });
      app.gpio.inputs([7, 9]);
      assert.throws(() => spi.device(), { code: 'Busy', message: /GPIO9/ });
      await display.write([1]);
      await assert.rejects(display.read(1), { code: 'BadParameter', message: /miso: false/ });
      assert.throws(() => display.transferSync([1]), { code: 'BadParameter' });
      await display.close();
      assert.deepEqual(taken(), []);
    });

    test('closing waits for unfinished calls, which subscribers see, and refuses later ones', async (t) => {
      const { app, spi, wires } = await open(t);
      const [chip, events] = [spi.device({ chipSelect: 1, mode: 1 }), spi.subscribe()];
      void chip.transfer([1]).then((answer) => answer.fill(0));
      void chip.write([2]);
      await app.close();
      assert.equal(data(wires.take()), 'select 01 deselect select 02 deselect');
      const seen = (await drain(events)).map(({ bus, chipSelect, mode, error, segments: [{ write, read }] }) =>
        [bus, chipSelect, mode, error, write, read].map(String).join(' '),
      );
      assert.deepEqual(seen, ['0 1 1 null 1 1', '0 1 1 null 2 null']);
      await assert.rejects(chip.write([3]), { code: 'OutOfOrder' });
      assert.throws(() => spi.device(), { code: 'OutOfOrder' });
    });
  });
}
