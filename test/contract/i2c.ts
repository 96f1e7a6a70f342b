import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { I2cError } from 'gopi/i2c';
import { turn } from '../support/async.js';

/**
 * What every I2C back end must do, seen through the driver and from the wires.
 *
 * `open(t, args)` gives `{ app, i2c, wires }`, with GPIO too and buses 1 and 3 empty. `wires` has `attach(address,
 * contents, bus)` for a register file, `unplug(address)`, `nak(address, count)`, `occupy(address)` for a kernel driver,
 * and `take()` for the transactions since the last call, a line each. `lacks` lists what the back end must refuse.
 */
export function i2cContract(name, open, { lacks = [] } = {}) {
  const needs = (feature) => ({ skip: lacks.includes(feature) && `no ${feature}` });
  const refuses = (feature) => ({ skip: !lacks.includes(feature) && `has ${feature}` });

  async function openChip(t, contents, options) {
    const bed = await open(t);
    bed.wires.attach(0x76, contents);
    return { ...bed, chip: bed.i2c.device(0x76, options) };
  }

  describe(`i2c contract: ${name}`, () => {
    for (const form of ['', 'Sync']) {
      const call = async (chip, method, ...args) => chip[method + form](...args);
      const named = (sentence) => `${sentence}${form && ', in the Sync form'}`;

      test(named('a register read is one transaction with a repeated start'), async (t) => {
        const { chip, wires } = await openChip(t, { 0xd0: [0x60, 1, 2, 3] });
        assert.equal(await call(chip, 'readUint8', 0xd0), 0x60);
        assert.deepEqual(await call(chip, 'readBlock', 0xd1, 3), Uint8Array.of(1, 2, 3));
        assert.deepEqual(await call(chip, 'writeRead', [0xd0], 3), Uint8Array.of(0x60, 1, 2));
        assert.deepEqual(wires.take(), [
          '76 write 1 d0 read 1 60',
          '76 write 1 d1 read 3 010203',
          '76 write 1 d0 read 3 600102',
        ]);
      });

      test(named("byte order and sign are those in the method's name"), async (t) => {
        const { chip, wires } = await openChip(t, { 0x10: [0xfe, 0x81] });
        const cases = [
          ['Uint8', 0xfe, '2 20fe'],
          ['Int8', -2, '2 20fe'],
          ['Uint16LE', 0x81fe, '3 20fe81'],
          ['Uint16BE', 0xfe81, '3 20fe81'],
          ['Int16LE', -32258, '3 20fe81'],
          ['Int16BE', -383, '3 20fe81'],
        ];
        for (const [type, value, written] of cases) {
          assert.equal(await call(chip, `read${type}`, 0x10), value, type);
          await call(chip, `write${type}`, 0x20, value);
          assert.equal(wires.take()[1], `76 write ${written}`, type);
        }
      });

      test(named('raw reads and writes of any length are sent as they are'), async (t) => {
        const { chip, wires } = await openChip(t);
        for (const length of [1, 2, 3, 32, 33, 200]) {
          const data = Uint8Array.from({ length }, (_, index) => index + length);
          await call(chip, 'writeBlock', 8, data);
          await call(chip, 'write', [8]);
          assert.deepEqual(await call(chip, 'read', length), data);
          const shapes = wires.take().map((row) => row.replace(/ \w+$/, ''));
          assert.deepEqual(shapes, [`76 write ${length + 1}`, '76 write 1', `76 read ${length}`]);
        }
      });

      test(named('a write and a read beyond SMBus still make one transaction'), needs('long writeRead'), async (t) => {
        const { chip, wires } = await openChip(t, { 2: [7, 8], 255: [9] });
        assert.deepEqual(await call(chip, 'writeRead', [1, 0xaa], 2), Uint8Array.of(7, 8));
        assert.deepEqual(wires.take(), ['76 write 2 01aa read 2 0708']);
        assert.equal((await call(chip, 'readBlock', 0, 8192))[8191], 9);
        assert.match(wires.take().join(), /^76 write 1 00 read 8192 00aa0708/);
      });

      test(named('what it cannot do in one transaction is refused'), refuses('long writeRead'), async (t) => {
        const { chip, wires } = await openChip(t);
        await assert.rejects(call(chip, 'writeRead', [1, 2], 2), { code: 'NotImplemented', message: /i2c-dev/ });
        await assert.rejects(call(chip, 'readBlock', 0, 33), { code: 'NotImplemented' });
        assert.deepEqual(wires.take(), []);
      });

      test(named('a NAK is a coded error with the bus, the address and a hint on the baud rate'), async (t) => {
        const { chip, wires } = await openChip(t);
        wires.unplug(0x76);
        for (const [method, ...args] of [
          ['readUint8', 0],
          ['write', Buffer.alloc(40)],
          ['read', 4],
        ]) {
          const error = await call(chip, method, ...args).then(assert.fail, (thrown) => thrown);
          assert.ok(error instanceof I2cError);
          assert.deepEqual([error.code, error.bus, error.address], ['NoAcknowledge', 1, 0x76]);
          assert.match(error.message, /0x76 on bus 1.*i2c_arm_baudrate/);
          assert.equal(error.cause.code, 'EREMOTEIO');
        }
        wires.attach(0x76, { 0: [5] });
        assert.equal(await call(chip, 'readUint8', 0), 5);
      });

      test(named('retries happen only on request, and only as often as asked'), async (t) => {
        const { i2c, chip, wires } = await openChip(t, { 0: [5] });
        wires.nak(0x76, 1);
        await assert.rejects(call(chip, 'readUint8', 0), { code: 'NoAcknowledge' });
        const patient = i2c.device(0x76, { retries: 2 });
        wires.nak(0x76, 2);
        assert.equal(await call(patient, 'readUint8', 0), 5);
        wires.nak(0x76, 3);
        await assert.rejects(call(patient, 'updateBits', 0, 1, 0), { code: 'NoAcknowledge' });
        assert.deepEqual(wires.take(), ['76 write 1 00 read 1 05']);
      });

      test(named('calls in turn to two chips each reach their own'), async (t) => {
        const { i2c, chip, wires } = await openChip(t, { 0: [1, 2, 3] });
        wires.attach(0x40, { 0: [4, 5, 6] });
        const other = i2c.device(0x40);
        const answers = [];
        for (const each of [chip, other, other, chip])
          answers.push([...(await call(each, 'readBlock', 0, 3))].join(''));
        await i2c.detect(0x76);
        answers.push([...(await call(chip, 'readBlock', 0, 3))].join(''));
        assert.deepEqual(answers, ['123', '456', '456', '123', '123']);
      });
    }

    test('calls run in order, past a failure, with the bytes that they were given', async (t) => {
      const { i2c, chip, wires } = await openChip(t);
      const reused = Buffer.of(0, 0);
      const calls = [1, 2, 3].flatMap((value) => [chip.write(reused.fill(value)), i2c.device(0x41).read(1)]);
      reused.fill(0xff);
      const outcomes = (await Promise.allSettled(calls)).map(({ status }) => status[0]);
      assert.equal(outcomes.join(''), 'frfrfr');
      assert.deepEqual(wires.take(), ['76 write 2 0101', '76 write 2 0202', '76 write 2 0303']);
    });

    test('a Sync call comes after the calls made before it', needs('waiting'), async (t) => {
      const { chip } = await openChip(t);
      const earlier = [chip.writeUint8(0, 1), chip.updateBits(0, 6, 4), chip.readUint8(0)];
      chip.updateBitsSync(0, 0x80, 0x80);
      assert.deepEqual([chip.readUint8Sync(0), (await Promise.all(earlier))[2]], [0x85, 5]);
    });

    test('a Sync call that cannot wait its turn is refused', refuses('waiting'), async (t) => {
      const { chip, wires } = await openChip(t);
      const earlier = chip.writeUint8(0, 1);
      assert.throws(() => chip.writeUint8Sync(0, 2), { code: 'NotImplemented' });
      await earlier;
      assert.deepEqual(wires.take(), ['76 write 2 0001']);
    });

    test('tasks that read, modify and write one register lose no update', async (t) => {
      const { i2c, chip } = await openChip(t);
      const increment = async (device) => {
        const value = await device.readUint8(1);
        await turn();
        await device.writeUint8(1, value + 1);
      };
      const tasks = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) => [
        chip.updateBits(0, 1 << bit, 1 << bit),
        (bit % 2 ? chip : i2c.device(0x76)).exclusive(increment),
      ]);
      await Promise.all(tasks);
      assert.deepEqual(await chip.readBlock(0, 2), Uint8Array.of(0xff, 8));
    });

    test('one app uses several buses, and -i2c.bus picks the default', async (t) => {
      const { i2c, wires } = await open(t, ['-i2c.bus=3']);
      wires.attach(0x76, { 0: [1] }, 1);
      wires.attach(0x76, { 0: [3] }, 3);
      const chips = [i2c.device(0x76), i2c.device(0x76, { bus: 1 })];
      assert.deepEqual(await Promise.all(chips.map((chip) => chip.readUint8(0))), [3, 1]);
      await assert.rejects(i2c.device(0x10).read(1), { code: 'NoAcknowledge', bus: 3, address: 0x10 });
    });

    test("a scan reads where a write could harm an EEPROM, and leaves a kernel driver's address alone", async (t) => {
      const { i2c, wires } = await open(t);
      for (const address of [0x07, 0x2f, 0x30, 0x37, 0x38, 0x50, 0x5f, 0x68, 0x77, 0x78]) wires.attach(address);
      wires.occupy(0x68);
      const found = (await i2c.scan()).map(({ address, busy }) => address.toString(16) + (busy ? ' busy' : ''));
      assert.deepEqual(found, ['2f', '30', '37', '38', '50', '5f', '68 busy', '77']);
      const probes = wires.take().map((row) => row.split(' ', 3).join(' '));
      assert.equal(probes.join(), '2f write 0,30 read 1,37 read 1,38 write 0,50 read 1,5f read 1,77 write 0');
      assert.deepEqual(await i2c.scan({ first: 0x78, last: 0x7f }), [{ bus: 1, address: 0x78, busy: false }]);
      assert.deepEqual(await Promise.all([0x50, 0x51, 0x68].map((each) => i2c.detect(each))), [true, false, true]);
    });

    test("a kernel driver's address opens only by force", async (t) => {
      const { i2c, wires } = await open(t);
      wires.attach(0x68, { 0: [9] });
      wires.occupy(0x68);
      assert.throws(() => i2c.device(0x68), { code: 'Busy', bus: 1, address: 0x68, message: /1-0068.*force/ });
      assert.equal(await i2c.device(0x68, { force: true }).readUint8(0), 9);
    });

    test('GPIO cannot take the pins of an open bus, nor a bus those of GPIO', async (t) => {
      const { app, i2c, chip } = await openChip(t);
      const other = i2c.device(0x40);
      await chip.close();
      assert.throws(() => app.gpio.input(2), { code: 'Busy', message: /I2C bus 1/ });
      await other.close();
      app.gpio.input(3);
      assert.throws(() => i2c.device(0x76), { code: 'Busy', message: /GPIO3/ });
      app.gpio.input(2);
    });

    test('closing waits for unfinished calls and sequences, and refuses later ones', async (t) => {
      const { app, i2c, chip, wires } = await openChip(t);
      void chip.writeUint8(0, 1);
      void chip.exclusive(async (mine) => mine.writeUint8(0, (await mine.readUint8(0)) + 1));
      void chip.writeUint8(0, 3);
      await app.close();
      assert.deepEqual(wires.take(), [
        '76 write 2 0001',
        '76 write 1 00 read 1 01',
        '76 write 2 0002',
        '76 write 2 0003',
      ]);
      await assert.rejects(chip.read(1), { code: 'OutOfOrder' });
      assert.throws(() => chip.readSync(1), { code: 'OutOfOrder' });
      assert.throws(() => i2c.device(0x76), { code: 'OutOfOrder' });
    });

    test('subscribers see every attempt, in bytes of their own', async (t) => {
      const { app, i2c, chip, wires } = await openChip(t, { 4: [7] }, { retries: 1 });
      const events = i2c.subscribe();
      wires.nak(0x76, 1);
      (await chip.readBlock(4, 1)).fill(0);
      chip.writeUint8Sync(5, 6);
      await app.close();
      const seen = [];
      for await (const { bus, address, write, read, error, timestamp } of events) {
        assert.ok(bus === 1 && address === 0x76 && timestamp > 0);
        seen.push([[...write], read && [...read], error]);
      }
      assert.deepEqual(seen, [
        [[4], null, 'NoAcknowledge'],
        [[4], [7], null],
        [[5, 6], null, null],
      ]);
    });
  });
}
