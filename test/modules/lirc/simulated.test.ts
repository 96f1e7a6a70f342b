import assert from 'node:assert/strict';
import { test } from 'node:test';
import { encode, lirc } from 'gopi/lirc';
import { simulated, VirtualClock } from 'gopi/testing';
import { lircContract } from '../../contract/lirc.js';
import { openApp } from '../../support/apps.js';
import { gather } from '../../support/async.js';
import { CODES, racingClock, spell } from '../../support/infrared.js';

const [NEC] = CODES;
const open = (t, clock, ...args) => openApp(t, { modules: [lirc], args: ['-sim', ...args], clock });

lircContract('simulator', async (t, kinds) => {
  const app = await open(t, racingClock(t));
  const room = simulated(app.lirc);
  room.setDevices(...kinds);
  room.setLoopback(true);
  const sent = gather(room, (write) => `${write.carrierHz} ${write.dutyPercent} ${write.pulsesMicros.length}`);
  const outside = {
    shine: (pulsesMicros, carrierHz) => room.press({ pulsesMicros, carrierHz }),
    overflow: () => room.overflow(),
    setDevices: (...next) => room.setDevices(...next),
    sent: () => sent,
  };
  return { app, lirc: app.lirc, outside };
});

test("repeats keep to the protocol's period, the same press waits longer, and then nothing is pending", async (t) => {
  const clock = new VirtualClock();
  const app = await open(t, clock);
  const starts = gather(app.lirc.sent, ({ timestamp }) => Math.round(timestamp));
  app.lirc.frames.subscribe();
  const sends = [app.lirc.send(NEC, { repeats: 2 }), app.lirc.send(NEC), app.lirc.send(CODES[1])];
  await clock.advance('2s');
  await Promise.all(sends);
  assert.deepEqual([starts, clock.pending], [[0, 108, 216, 428, 536], 0]);
});

test('each appliance has its own toggle bit', async (t) => {
  const app = await open(t, racingClock(t));
  simulated(app.lirc).setLoopback(true);
  const toggles = gather(app.lirc.frames, ({ code }) => Number(code.toggle));
  for (const scancode of [0x0001, 0x1001, 0x0001, 0x0002, 0x1001]) await app.lirc.send({ protocol: 'rc5', scancode });
  await app.lirc.send({ protocol: 'rc5', scancode: 0x1001, toggle: true });
  assert.deepEqual(toggles, [0, 0, 1, 0, 1, 1]);
});

test('an abort ends a hold or a wait for its turn, and later sends go on', async (t) => {
  const clock = new VirtualClock();
  const app = await open(t, clock);
  const sent = gather(app.lirc.sent, ({ pulsesMicros }) => pulsesMicros.length);
  const [holder, waiter] = [new AbortController(), new AbortController()];
  const holding = assert.rejects(app.lirc.send(NEC, { repeats: 99, signal: holder.signal }), { name: 'AbortError' });
  const waiting = assert.rejects(app.lirc.send(CODES[3], { signal: waiter.signal }), { name: 'AbortError' });
  const last = app.lirc.pulseSend([500]);
  waiter.abort();
  await waiting;
  await clock.advance(150);
  holder.abort();
  await clock.advance('1s');
  await Promise.all([holding, last]);
  assert.deepEqual(sent, [67, 3, 1]);
});

test('sends that pile up are refused at a limit', async (t) => {
  const app = await open(t, new VirtualClock());
  const waiting = Promise.allSettled(Array.from({ length: 256 }, () => app.lirc.pulseSend([500])));
  await assert.rejects(app.lirc.pulseSend([500]), { code: 'Busy', message: /256/ });
  await app.close();
  assert.equal((await waiting).at(-1).reason.code, 'OutOfOrder');
});

test('bad arguments are named, and nothing is sent', async (t) => {
  const app = await open(t, racingClock(t));
  const sent = gather(app.lirc.sent);
  for (const [what, options, message] of [
    [[500], {}, /a code, .* or a signal/],
    [{ protocol: 'jvc', scancode: 1 }, {}, /"jvc".*nec, necx/],
    [NEC, { repeat: 1 }, /Did you mean repeats/],
    [NEC, { repeats: 1001 }, /0 to 1000/],
    [{ pulsesMicros: [500], carrierHz: 38 }, {}, /carrier in hertz cannot be 38/],
    [{ pulsesMicros: new Array(1025).fill(100) }, {}, /1024 lengths.*no gap of 6 ms/],
  ]) {
    await assert.rejects(app.lirc.send(what, options), { code: 'BadParameter', message });
  }
  assert.deepEqual(sent, []);
});

test('flags name the devices, and a wrong one stops the app from opening', async (t) => {
  const app = await open(t, undefined, '-lirc.in=1', '-lirc.out=/dev/lirc0');
  assert.deepEqual([app.lirc.receiver.path, app.lirc.transmitter.path], ['/dev/lirc1', '/dev/lirc0']);
  await assert.rejects(open(t, undefined, '-lirc.in=0'), { message: /lirc0 cannot receive.*Leave out -lirc.in/ });
  await assert.rejects(open(t, undefined, '-lirc.out=7'), { code: 'NotFound' });
});

test('a script presses buttons and stops the app', async (t) => {
  const clock = new VirtualClock();
  const app = await open(t, clock, '-lirc.script=1s NEC:0x408+1 1s 900,450,900 stop');
  const frames = gather(app.lirc.frames, ({ code, timestamp }) => `${Math.round(timestamp)} ${spell(code)}`);
  await app.run({
    async main(app, { signal }) {
      await clock.advance('3s');
      assert.ok(signal.aborted);
    },
  });
  assert.deepEqual(frames, ['1000 nec:0x408', '1108 nec:0x408', '2108 null']);
});

test('a simulated press reaches listeners before the call returns', async (t) => {
  const app = await open(t, new VirtualClock());
  const codes = gather(app.lirc.frames, ({ code }) => code);
  void simulated(app.lirc).press(encode(NEC));
  assert.deepEqual(codes, [NEC]);
});
