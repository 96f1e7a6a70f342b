// The server's side, with a client that speaks the protocol by hand and so need not keep the driver's promises.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { hardwareService } from 'gopi/remote';
import { Channel } from 'gopi/sync';
import { simulated, VirtualClock } from 'gopi/testing';
import { loadMethods } from '../../../modules/rpc/methods.js';
import { hardwareProtocol } from '../../../modules/remote/protocol.js';
import { openApp } from '../../support/apps.js';
import { drain, take, until } from '../../support/async.js';
import { fc } from '../../support/property.js';
import { framed, openServer, rawClient, stubOf } from '../../support/rpc.js';

const SHARES = '-share.gpio=17,GPIO26-GPIO27 -share.pwm=18 -share.i2c=1 -share.spi=0.1 -share.input=mouse'.split(' ');
const lamp = (pin, onClose) => ({ pins: [pin], config: { direction: 'output', bits: 1 }, onClose: [onClose] });

async function openBoard(t, options) {
  const app = await openServer(
    t,
    [hardwareService],
    ['-sim', '-input.open=false', '-share.timeout=1m', ...SHARES],
    options,
  );
  const stub = await stubOf(t, app, hardwareProtocol);
  const join = () => {
    const requests = new Channel({ capacity: 1000 });
    const replies = stub.session(requests);
    let id = 0;
    const news = [];
    async function ask(operation, args = {}) {
      await requests.send({ id: ++id, [operation]: args });
      for (;;) {
        const [reply] = await take(replies, 1);
        news.push(...reply.news);
        if (reply.failure) throw Object.assign(new Error(reply.failure.message), { code: reply.failure.code });
        if (reply.id === id) return reply.bytes ?? JSON.parse(reply.json || 'null');
      }
    }
    return { ask, replies, news };
  };
  return { app, join, wires: simulated(app.gpio) };
}

test('a client reaches only what is shared', async (t) => {
  const { app, join, wires } = await openBoard(t);
  const { ask } = join();
  const { handle } = await ask('spiOpen', { bus: 0 });
  wires.drive(5, 1);
  for (const [operation, args, message] of [
    ['gpioRequest', { ...lamp(27, 'low'), pins: [27, 22] }, /GPIO22 is not shared. Add 22 to -share.gpio/],
    ['gpioRequest', lamp(18, 'low'), /GPIO18/],
    ['gpioMultiplex', { pin: 5, pull: 'up' }, /GPIO5/],
    ['pwmOpen', { pin: 19 }, /-share.pwm/],
    ['i2cOpen', { bus: 0 }, /-share.i2c/],
    ['spiOpen', { bus: 1 }, /-share.spi/],
    ['spiSelect', { handle, chipSelect: 0, bitsPerWord: 8 }, /SPI 0.0/],
  ]) {
    await assert.rejects(ask(operation, args), { code: 'PermissionDenied', message });
  }
  await assert.rejects(ask('spiRun', { handle, chipSelect: 0, bitsPerWord: 8 }), { code: 'OutOfOrder' });
  assert.deepEqual([wires.level(27), (await ask('gpioInspect', { pin: 5 })).level], [0, null]);
  for (const type of ['keyboard', 'mouse']) simulated(app.input).plug({ type });
  const opened = [];
  for (const { path } of [...(await ask('inputList')), { path: '/dev/null' }]) {
    await ask('inputOpen', { path }).then(
      ({ info }) => opened.push(info.types[0]),
      ({ code }) => assert.equal(code, 'NotFound'),
    );
  }
  assert.deepEqual([...new Set(opened)], ['mouse']);
});

test('without the token no method answers, streams included, and no pin moves', async (t) => {
  const env = { GOPI_RPC_TOKEN: 'a'.repeat(16) };
  const app = await openServer(t, [hardwareService], ['-sim', '-input.open=false', ...SHARES], { env });
  const levels = [];
  simulated(app.gpio).listen(({ level }) => levels.push(level));
  const send = rawClient(t, app.rpcServer.address);
  const [hardware] = loadMethods(hardwareProtocol);
  const bytes = hardware.request.encode({ id: 1, gpioRequest: lamp(27, 'keep') });
  const post = (path, token) => send(path, framed(bytes), token && { authorization: `Bearer ${token}` });
  for (const { path } of app.rpcServer.protocols.flatMap(loadMethods)) {
    assert.deepEqual([path, await post(path), await post(path, 'b'.repeat(16))], [path, '16', '16']);
  }
  assert.deepEqual(levels, []);
  assert.deepEqual([await post(hardware.path, env.GOPI_RPC_TOKEN), levels], ['0', [1]]);
});

test("a pin or a bus has one client, and one client cannot use another's handles", async (t) => {
  const { join } = await openBoard(t);
  const [first, second] = [join(), join()];
  const handle = await first.ask('gpioRequest', { ...lamp(27, 'low'), owner: 'lamp\n' });
  await first.ask('i2cOpen', { bus: 1 });
  assert.match((await second.ask('gpioInspect', { pin: 27 })).owner, /^lamp\? at 127.0.0.1:/);
  await assert.rejects(second.ask('gpioRequest', lamp(27, 'low')), { code: 'Busy' });
  await assert.rejects(second.ask('i2cOpen', { bus: 1 }), { code: 'Busy' });
  await assert.rejects(second.ask('gpioWrite', { handle, bits: 0, mask: 1 }), { code: 'OutOfOrder' });
  await first.replies.return();
  await until(() => second.ask('i2cOpen', { bus: 1 }).catch(() => false));
});

test("a silent client's outputs reach their close state after -share.timeout, and not before", async (t) => {
  const clock = new VirtualClock();
  const { app, join, wires } = await openBoard(t, { clock });
  const { ask, replies } = join();
  await ask('gpioRequest', lamp(27, 'low'));
  await ask('gpioRequest', lamp(26, 'keep'));
  const handle = await ask('pwmOpen', { pin: 18, onClose: '0.25' });
  await clock.advance('50s');
  await ask('pwmApply', { handle, periodNs: 1000, pulseNs: 900, polarity: 'normal' });
  const state = () => [wires.level(27), wires.level(26), simulated(app.pwm).waveform(18).dutyCycle];
  await clock.advance('59s');
  assert.deepEqual(state(), [1, 1, 0.9]);
  await clock.advance('1.1s');
  assert.deepEqual(state(), [0, 1, 0.25]);
  await assert.rejects(drain(replies), /silent for longer than -share.timeout/);
});

test('edges that outrun a client are bounded and counted', async (t) => {
  const { join, wires } = await openBoard(t);
  const { ask, news } = join();
  await ask('gpioRequest', { pins: [17], config: { direction: 'input', edge: 'both' } });
  for (let count = 1; count <= 5000; count++) wires.drive(17, count % 2);
  await ask('readings');
  assert.deepEqual(
    news.map(({ numbers, lost }) => [numbers.length / 4, lost, numbers.at(-1)]),
    [[1024, 3976, 5000]],
  );
});

test('no request, however wrong, ends the session or touches a pin that is not shared', async (t) => {
  const { app, join, wires } = await openBoard(t);
  const [{ ask }, touched] = [join(), new Set()];
  wires.listen(({ pin }) => touched.add(pin));
  const number = fc.oneof(fc.constantFrom(0, 1, 2, 3, 8, 17, 18, 27), fc.nat(2 ** 32 - 1));
  const word = fc.constantFrom('', 'input', 'output', 'up', 'both', 'low', 'normal', '1', '\0');
  const numbers =
    'handle pin bus address read bits mask chipSelect mode bitsPerWord length maxSpeedHz periodNs pulseNs';
  const flat = Object.fromEntries(numbers.split(' ').map((name) => [name, number]));
  const args = fc.record({
    ...flat,
    pins: fc.array(number, { maxLength: 2 }),
    config: fc.record({ direction: word, bits: number, inputMask: number }),
    segments: fc.array(fc.record(flat), { maxLength: 2 }),
    polarity: word,
  });
  const operations =
    'close gpioRequest gpioWrite gpioRead gpioConfigure i2cOpen i2cRun spiOpen spiSelect spiRun pwmOpen pwmApply';
  const survives = async (operation, given) =>
    void (await ask(operation, given).catch(({ code, message }) =>
      assert.ok(code || /EREMOTEIO/.test(message), message),
    ));
  await fc.assert(fc.asyncProperty(fc.constantFrom(...operations.split(' ')), args, survives), { numRuns: 300 });
  assert.deepEqual(
    [...touched].filter((pin) => ![17, 26, 27].includes(pin)),
    [],
  );
  assert.deepEqual(
    app.log.filter((line) => /^(warn|error)/.test(line)),
    [],
  );
});

test('mistakes in the flags name the fix', async (t) => {
  for (const [arg, message] of [
    ['-verbose', /Nothing is shared/],
    ['-share.gpio=27-17', /pins and ranges/],
    ['-share.gpio=99', /no GPIO99/],
    ['-share.i2c=one', /numbers of buses/],
  ]) {
    await assert.rejects(openServer(t, [hardwareService], ['-sim', arg]), { code: 'BadParameter', message });
  }
  const remote = (...args) => openApp(t, { modules: [gpio], args, env: { HOME: '/nonexistent' } });
  await assert.rejects(remote('-sim', '-remote=localhost'), /-sim and -remote/);
  await assert.rejects(remote(`-remote=${(await openServer(t, [])).rpcServer.address}`), /shares no hardware/);
});
