import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { RegisterChip } from 'gopi/i2c';
import { simulated } from 'gopi/testing';
import { FUNC, IOCTL, layoutsFor, MESSAGE_READS, SMBUS } from '../../../modules/i2c/uapi.js';
import { adviceFor } from '../../../modules/i2c/wiring.js';
import { WORD_BYTES } from '../../../native/index.js';
import { turn } from '../../support/async.js';
import { evaluateInC, needsLinux, structFacts } from '../../support/headers.js';
import { fc } from '../../support/property.js';
import { simulatedI2c } from '../../support/simulated-buses.js';

async function openChip(t, contents) {
  const bed = await simulatedI2c(t);
  bed.wires.attach(0x76, contents);
  return { ...bed, chip: bed.i2c.device(0x76), world: simulated(bed.i2c) };
}

const HEADERS = ['linux/i2c.h', 'linux/i2c-dev.h'];

function layoutFacts(word) {
  const { i2c_smbus_ioctl_data, ...plain } = layoutsFor(word);
  const { form, ...smbus } = i2c_smbus_ioctl_data;
  return Object.assign(
    { 'offsetof(struct i2c_smbus_ioctl_data, size)': form },
    ...Object.entries({ ...plain, i2c_smbus_ioctl_data: smbus }).map(([name, layout]) => structFacts(name, layout)),
  );
}

test("the structs and numbers are those of the kernel's headers", { skip: needsLinux }, (t) => {
  const prefixed = (prefix, values) => Object.entries(values).map(([name, value]) => [prefix + name, value]);
  const numbers = [...prefixed('I2C_', IOCTL), ...prefixed('I2C_FUNC_', FUNC), ...prefixed('I2C_SMBUS_', SMBUS)];
  const facts = { ...Object.fromEntries(numbers), I2C_M_RD: MESSAGE_READS, ...layoutFacts(WORD_BYTES) };
  assert.deepEqual(evaluateInC(t, HEADERS, Object.keys(facts)), facts);
});

const needsX64 = needsLinux || (process.arch !== 'x64' && 'needs a compiler with -m32');

test('the structs are right for a 32-bit process too', { skip: needsX64 }, () => {
  const options = ['-m32', '-ffreestanding', '-fsyntax-only', '-I/usr/include/x86_64-linux-gnu', '-xc', '-'];
  const claims = Object.entries(layoutFacts(4)).map(([fact, value]) => `_Static_assert(${fact} == ${value}, "");`);
  const input = ['stddef.h', ...HEADERS].map((header) => `#include <${header}>\n`).join('') + claims.join('\n');
  const { status, stderr } = spawnSync('cc', options, { input, encoding: 'utf8' });
  assert.deepEqual([status, stderr], [0, '']);
});

test('a missing bus gets the config.txt line for its board', () => {
  const line = (bus, soc) => /dt\S+/.exec(adviceFor(bus, { soc }).whenMissing)[0];
  assert.deepEqual(
    [line(1, 'BCM2712'), line(0, 'BCM2837'), line(3, 'BCM2711'), line(3, 'BCM2712'), line(3, 'BCM2837')],
    ['dtparam=i2c_arm=on', 'dtparam=i2c_vc=on', 'dtoverlay=i2c3', 'dtoverlay=i2c3-pi5', 'dtoverlay=i2c-gpio,bus=3'],
  );
});

test('bad input is refused with its fix, before anything is sent', async (t) => {
  const { i2c, chip, wires } = await openChip(t);
  assert.throws(() => i2c.device(0xec), { code: 'BadParameter', message: /7 bits.*means 0x76/ });
  for (const options of [{ bus: -1 }, { retries: 0.5 }, { force: 1 }, { retry: 1 }, null])
    assert.throws(() => i2c.device(0x76, options), { code: 'BadParameter' });
  for (const options of [{ first: 9, last: 8 }, { last: 0x80 }, { from: 1 }])
    await assert.rejects(i2c.scan(options), { code: 'BadParameter' });
  const cases = [
    [/register cannot be 256.*writeRead/, 'readUint8', 256],
    [/register cannot be "1"/, 'writeBlock', '1', [1]],
    [/register cannot be undefined/, 'writeBlock', undefined, [1]],
    [/0 to 255/, 'writeUint8', 0, -1],
    [/-128 to 127/, 'writeInt8', 0, 128],
    [/0 to 65535/, 'writeUint16BE', 0, 1.5],
    [/-32768 to 32767/, 'writeInt16LE', 0, 32768],
    [/1 to 8192/, 'read', 0],
    [/1 to 8192/, 'readBlock', 0, 8193],
    [/8193 bytes is over/, 'writeBlock', 0, new Uint8Array(8192)],
    [/byte cannot be 256/, 'write', [1, 256]],
    [/Uint8Array/, 'write', 'text'],
    [/Uint8Array/, 'writeRead', new Uint16Array(1), 1],
    [/at least one byte/, 'write', []],
    [/within mask/, 'updateBits', 0, 0xf0, 3],
  ];
  for (const [message, method, ...args] of cases) {
    await assert.rejects(chip[method](...args), { code: 'BadParameter', message });
    assert.throws(() => chip[`${method}Sync`](...args), { code: 'BadParameter', message });
  }
  assert.deepEqual(wires.take(), []);
});

test('a bus holds 4,096 unfinished calls, also behind a sequence, and then refuses more', async (t) => {
  const { i2c, chip } = await openChip(t);
  const calls = [chip.exclusive(turn), ...Array.from({ length: 4095 }, () => chip.read(1))];
  await assert.rejects(i2c.device(0x40).read(1), { code: 'Busy', message: /4096 calls/ });
  await Promise.all(calls);
  assert.equal((await chip.read(1)).length, 1);
});

test('a sequence holds up only its own chip, and a misuse of it is an error', async (t) => {
  const { i2c, chip, wires } = await openChip(t);
  wires.attach(0x40, { 0: [4] });
  let kept;
  const result = await chip.exclusive(async (mine) => {
    kept = mine;
    await assert.rejects(chip.read(1), { code: 'OutOfOrder', message: /wait forever/ });
    assert.throws(() => chip.readSync(1), { code: 'Busy' });
    await mine.exclusive((nested) => nested.writeUint8Sync(0, 1));
    return i2c.device(0x40).readUint8(0);
  });
  await assert.rejects(kept.read(1), { code: 'OutOfOrder' });
  await assert.rejects(
    chip.exclusive(() => Promise.reject(new Error('mine'))),
    /mine/,
  );
  assert.deepEqual([result, chip.readUint8Sync(0)], [4, 1]);
});

test('whatever tasks do at once, a chip sees their calls in order and no sequence is broken into', async (t) => {
  const { i2c, wires } = await simulatedI2c(t);
  for (const address of [0x10, 0x11]) wires.attach(address);
  const step = fc.record({
    kind: fc.constantFrom('promise', 'sync', 'sequence', 'failure', 'turn', 'reopen'),
    handle: fc.nat(3),
  });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), async (steps) => {
    const open = (handle) => i2c.device(0x10 + (handle % 2));
    const [handles, calls, expected] = [[0, 1, 2, 3].map(open), [], { 10: [], 11: [] }];
    for (const [index, { kind, handle }] of steps.entries()) {
      const chip = handles[handle];
      const expect = (...values) => expected[10 + (handle % 2)].push(...values);
      if (kind === 'turn') await turn();
      if (kind === 'failure') calls.push(assert.rejects(i2c.device(0x12).read(1)));
      if (kind === 'reopen') [handles[handle]] = [open(handle), calls.push(chip.close())];
      if (kind === 'promise') {
        calls.push(chip.write([index]));
        expect(index);
      }
      if (kind === 'sequence') {
        expect(index, 100 + index);
        calls.push(
          chip.exclusive(async (mine) => void [await mine.write([index]), await turn(), mine.write([100 + index])]),
        );
      }
      if (kind === 'sync') {
        try {
          chip.writeSync([index]);
          expect(index);
        } catch (error) {
          assert.equal(error.code, 'Busy');
        }
      }
    }
    await Promise.all([...calls, ...handles.map((chip) => chip.close())]);
    const seen = { 10: [], 11: [] };
    for (const row of wires.take()) seen[row.slice(0, 2)].push(parseInt(row.slice(-2), 16));
    assert.deepEqual(seen, expected);
  });
  await fc.assert(property);
});

test("a listener's call waits for the transfer that it heard of, and its Sync call is refused", async (t) => {
  const { app, i2c, chip, wires } = await openChip(t);
  let later;
  const cancel = i2c.listen(() => {
    cancel();
    later = chip.write([9]);
    chip.writeSync([8]);
  });
  chip.updateBitsSync(0, 1, 1);
  await later;
  assert.deepEqual(wires.take(), ['76 write 1 00 read 1 00', '76 write 2 0001', '76 write 1 09']);
  assert.match(app.log.join(), /listener failed.*promise form/);
});

test('polling a simulated chip lets timers run', async (t) => {
  const { chip } = await openChip(t);
  let fired = false;
  void setTimeout(1).then(() => (fired = true));
  let polls = 0;
  while (!fired && polls++ < 100_000) await chip.readUint8(0);
  assert.ok(fired);
});

test("users' own chips can have behaviour, be busy, answer short and fail", async (t) => {
  const { i2c, world } = await openChip(t);
  class Counter extends RegisterChip {
    readRegister(register) {
      return this.registers[register]++;
    }
  }
  world.attach(0x20, new Counter({ 3: [7] }));
  assert.deepEqual([await i2c.device(0x20).readUint8(3), await i2c.device(0x20).readUint8(3)], [7, 8]);

  const own = world.attach(0x21, { ready: false, acknowledge: () => own.ready, read: () => [1], write: assert.fail });
  const chip = i2c.device(0x21, { retries: 3 });
  await assert.rejects(chip.read(2), { code: 'NoAcknowledge' });
  own.ready = true;
  assert.deepEqual(await chip.read(2), Uint8Array.of(1, 0xff));
  await assert.rejects(chip.write([1]), { code: 'AppError', message: /simulated chip on I2C 0x21/ });
  own.write = () => chip.readSync(1);
  await assert.rejects(chip.write([1]), /middle of a transfer/);

  assert.throws(() => world.attach(0x21, own), { code: 'Busy' });
  assert.throws(() => world.attach(0x22, {}), { code: 'BadParameter' });
  assert.throws(() => new RegisterChip({ 255: [1, 2] }), { code: 'BadParameter' });
});

test("i2c-bus's interface checks its arguments, copies what it sends, and calls back as i2c-bus does", async (t) => {
  const { app, i2c, chip, wires } = await openChip(t, { 0: [0x34, 0x12] });
  await chip.close();
  const bus = i2c.i2cBus();
  const buffer = Buffer.alloc(3, 0xee);
  const results = (method, ...args) => new Promise((done) => bus[method](...args, (...given) => done(given)));
  assert.deepEqual(await results('readWord', 0x76, 0), [null, 0x1234]);
  assert.deepEqual(await results('readI2cBlock', 0x76, 0, 2, buffer), [null, 2, Buffer.of(0x34, 0x12, 0xee)]);
  assert.deepEqual(await results('sendByte', 0x76, 1), [null]);
  assert.deepEqual(await results('scan', 0x76), [null, [0x76]]);
  await assert.rejects(promisify(bus.receiveByte).call(bus, 0x40), { code: 'NoAcknowledge', address: 0x40 });

  wires.attach(0x7c, { 0xec: [0x00, 0xa5, 0x90] });
  assert.deepEqual(bus.deviceIdSync(0x76), { manufacturer: 10, product: 0x590, name: 'Fujitsu Semiconductor' });

  wires.take();
  assert.throws(() => bus.readByte(0x76, 0), { code: 'BadParameter' });
  assert.throws(() => bus.i2cWrite(0x76, 4, buffer, assert.fail), /buffer's 3 bytes/);
  assert.throws(() => bus.readI2cBlockSync(0x76, 0, 33, Buffer.alloc(40)), /1 to 32/);
  await assert.rejects(bus.promisifiedBus().readBlock(0x76, 0, buffer), { code: 'NotImplemented' });
  const written = results('i2cWrite', 0x76, 2, buffer);
  buffer.fill(0);
  bus.closeSync();
  assert.deepEqual([wires.take(), app.hardware.pinOwner(2), (await written)[1]], [['76 write 2 3412'], null, 2]);
  assert.equal(bus.readByteSync(0x76, 0x34), 0x12);
});
