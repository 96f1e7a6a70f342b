// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { i2cContract } from '../contract/i2c.js';
import { npmDrivers } from '../contract/npm-drivers.js';
import { peer } from '../peers/index.js';
import { take, until } from '../support/async.js';
import { gopi, program, startNode } from '../support/programs.js';
import { rigI2c } from '../support/rig-buses.js';
import { board, tool, withoutRoot } from '../support/rig.js';
import { ioctlThreads } from '../support/threads.js';

const on =
  (backend) =>
  (t, args = []) =>
    rigI2c(t, [`-i2c.backend=${backend}`, ...args]);

i2cContract('i2c-dev', on('i2c-dev'));
i2cContract('i2c-bus', on('i2c-bus'), { lacks: ['long writeRead', 'waiting'] });
npmDrivers('i2c-dev', rigI2c);

for (const backend of ['i2c-dev', 'i2c-bus']) {
  describe(`I2C on the kernel, through ${backend}`, () => {
    const open = on(backend);

    test('a missing default bus stops only its own use, and the error has the fix', async (t) => {
      const { i2c, wires } = await open(t, ['-i2c.bus=0']);
      wires.attach(0x76, { 0: [1] });
      assert.equal(await i2c.device(0x76, { bus: 1 }).readUint8(0), 1);
      assert.throws(() => i2c.device(0x76), { code: 'NotFound', message: /i2c_vc=on.*config\.txt.*1, 3, 4.*-sim/ });
    });

    test('without permission, the error names the group', async (t) => {
      const { i2c } = await open(t);
      await withoutRoot(() => assert.throws(() => i2c.device(0x76), { code: 'PermissionDenied', message: /-aG i2c/ }));
    });

    test('a controller with only SMBus does what it can, and refuses the rest', async (t) => {
      const { i2c, wires } = await open(t, ['-i2c.bus=4']);
      wires.attach(0x76, {}, 4);
      const chip = i2c.device(0x76);
      await chip.writeBlock(0, [1, 2, 3]);
      chip.writeUint16BESync(3, 0x0405);
      await chip.writeUint8(5, 6);
      assert.deepEqual(await chip.readBlock(0, 6), Uint8Array.of(1, 2, 3, 4, 5, 6));
      chip.writeSync([2]);
      assert.deepEqual(await chip.read(1), Uint8Array.of(3));
      wires.take();
      await assert.rejects(chip.read(2), { code: 'NotImplemented', message: /controller of bus 4/ });
      assert.deepEqual([await i2c.detect(0x76), wires.take()], [true, ['476 read 1 04']]);
    });

    test('a chip that holds the clock too long is a timeout, which also ends a scan', async (t) => {
      const { i2c, wires } = await open(t);
      wires.attach(0x76);
      board('stretch 76 5000');
      await assert.rejects(i2c.device(0x76).read(1), { code: 'DeadlineExceeded', address: 0x76, message: /baudrate/ });
      await assert.rejects(i2c.scan({ first: 0x75 }), { code: 'DeadlineExceeded' });
    });

    test('an app gives back every descriptor and thread', async (t) => {
      const before = readdirSync('/proc/self/fd');
      const { app, i2c } = await open(t);
      await assert.rejects(i2c.device(0x76).read(1));
      await i2c.scan({ bus: 3, last: 0x10 });
      await app.close();
      assert.deepEqual(readdirSync('/proc/self/fd'), before);
      await until(() => ioctlThreads().length === 0);
    });
  });
}

describe('I2C on the kernel', () => {
  test("slow calls hold up no timer, edge, other bus or work in libuv's pool", async (t) => {
    const { app, i2c, wires } = await rigI2c(t);
    for (const bus of [1, 3]) wires.attach(0x76, {}, bus);
    board('stretch 76 900');
    let slowOnesEnded = 0;
    const slow = Array.from({ length: 8 }, () =>
      i2c
        .device(0x76)
        .read(1)
        .then(() => slowOnesEnded++),
    );
    const edges = app.gpio.input(17, { edge: 'both' }).subscribe();
    t.after(() => board('float 17'));
    board('burst 17 4 1000');
    await Promise.all([setTimeout(5), take(edges, 4), stat('/'), i2c.device(0x76, { bus: 3 }).read(1)]);
    assert.equal(slowOnesEnded, 0);
    await Promise.all(slow);
  });

  test("an idle bus's thread is never scheduled", async (t) => {
    const { i2c } = await rigI2c(t);
    await assert.rejects(i2c.device(0x76).read(1));
    await setTimeout(20);
    const [id] = ioctlThreads();
    const switches = () => readFileSync(`/proc/self/task/${id}/status`, 'utf8').match(/ctxt_switches.*/g);
    const before = switches();
    await setTimeout(2000);
    assert.deepEqual(switches(), before);
  });

  test('a worker that is terminated during a slow call ends cleanly, and gives back its bus', async (t) => {
    const { wires } = await rigI2c(t);
    wires.attach(0x76);
    board('stretch 76 900');
    const source = `(async () => {
      const { AppInstance } = await import(${JSON.stringify(resolve('dist/index.js'))});
      const { i2c } = await import(${JSON.stringify(resolve('dist/i2c.js'))});
      const app = await AppInstance.open({ modules: [i2c], args: [], configFile: false });
      app.i2c.device(0x76).readBlock(0, 100);
      require('node:worker_threads').parentPort.postMessage('started');
    })()`;
    const worker = new Worker(source, { eval: true, execArgv: [] });
    await once(worker, 'message');
    await worker.terminate();
    assert.match(wires.take().join(), /^76 write 1 00 read 100/);
    assert.doesNotMatch(tool('ls', '-l', `/proc/${process.pid}/fd`), /i2c/);
    await until(() => ioctlThreads().length === 0);
  });

  test("the adapter's answers and traffic are those of the real i2c-bus, in all three forms", async (t) => {
    const { i2c, wires } = await rigI2c(t);
    const calls = () => [
      ['writeByte', 1, 0xab],
      ['writeWord', 2, 0x1234],
      ['writeI2cBlock', 4, 2, Buffer.of(5, 6, 7)],
      ['writeBlock', 8, 2, Buffer.of(8, 9)],
      ['i2cWrite', 3, Buffer.of(12, 1, 2, 3)],
      ['readByte', 1],
      ['readWord', 2],
      ['readI2cBlock', 4, 3, Buffer.alloc(4, 0xee)],
      ['sendByte', 8],
      ['receiveByte'],
      ['i2cRead', 2, Buffer.alloc(3, 0xee)],
      ['i2cRead', 0, Buffer.alloc(1)],
      ['writeQuick', 0],
      ['writeQuick', 1],
      ['deviceId'],
    ];
    const forms = [
      (bus, method, args) => [bus[`${method}Sync`](...args)].map((result) => (result === bus ? 'this' : result)),
      (bus, method, args) => new Promise((done) => bus[method](...args, (...results) => done(results))),
      (bus, method, args) => bus.promisifiedBus()[method](...args),
    ];
    async function transcript(bus) {
      const rows = [];
      for (const form of forms) {
        wires.attach(0x26);
        // On x86, i2c-bus misreads an id with a byte over 0x7f.
        wires.attach(0x7c, { 0x4c: [0x00, 0x55, 0x10] });
        for (const [method, ...args] of calls())
          rows.push([method, await form(bus, method, [0x26, ...args]), args, wires.take()]);
        rows.push(await form(bus, 'scan', [0x20, 0x28]));
        wires.take();
      }
      rows.push(Object.keys(bus.i2cFuncsSync()).sort());
      bus.closeSync();
      return rows;
    }
    assert.deepEqual(await transcript(i2c.i2cBus()), await transcript(peer('i2c-bus').openSync(1)));
  });

  test('gopi i2c detect prints what i2cdetect prints, from the same probes', async (t) => {
    const { wires } = await rigI2c(t);
    for (let address = 0; address < 0x80; address++) if (address % 7 !== 3) wires.attach(address);
    wires.occupy(0x68);
    const trimmed = (text) => text.trim().replace(/ +$/gm, '');
    const theirs = [trimmed(tool('i2cdetect', '-y', '1')), wires.take()];
    assert.deepEqual([trimmed((await gopi(t, 'i2c', 'detect')).stdout), wires.take()], theirs);
  });

  test('gopi i2c set and get, and the thermometer, agree with i2c-tools', async (t) => {
    const { wires } = await rigI2c(t);
    wires.attach(0x48);
    await gopi(t, 'i2c', 'set', '0x48', '0x10', '0x1234', '-type=uint16le');
    assert.equal(tool('i2cget', '-y', '1', '0x48', '0x10', 'w'), '0x1234');
    tool('i2cset', '-y', '1', '0x48', '0', '0xe7', '0x80', 'i');
    assert.equal((await gopi(t, 'i2c', 'get', '0x48', '0', '-length=2')).stdout, '0xe7 0x80\n');
    assert.equal((await startNode(t, [program('i2c-thermometer'), '-count=1']).finished).stdout, '-24.50 °C\n');
  });
});
