import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VirtualClock } from 'gopi/testing';
import { timer } from 'gopi/timer';
import { openApp } from '../../support/apps.js';
import { drain, take } from '../../support/async.js';
import { fc } from '../../support/property.js';

async function open(t) {
  const clock = new VirtualClock();
  const app = await openApp(t, { modules: [timer], clock });
  const events = [];
  app.timer.listen((event) => events.push(event));
  return { app, clock, events, times: () => events.map(({ timestamp }) => timestamp) };
}

test('a timeout fires once with its user info, and then holds nothing', async (t) => {
  const { app, clock, events } = await open(t);
  const handle = app.timer.timeout('4s', { userInfo: { door: 'front' } });
  const own = drain(handle.subscribe());
  await clock.advance('1m');
  const summary = events.map(({ type, timestamp, counter, userInfo }) => [type, timestamp, counter, userInfo]);
  assert.deepEqual(summary, [['timer', 4000, 1, { door: 'front' }]]);
  assert.deepEqual([await own, handle.active, clock.pending], [events, false, 0]);
});

test('an immediate firing reaches a subscriber who comes just after, and each event keeps its own count', async (t) => {
  const { app, clock } = await open(t);
  app.timer.interval('2s', { immediate: true });
  const events = app.timer.subscribe();
  await clock.advance('4s');
  const seen = (await take(events, 3)).map(({ timestamp, counter }) => `${counter}@${timestamp}`);
  assert.deepEqual(seen, ['1@0', '2@2000', '3@4000']);
});

test('an interval stays on its beat whatever stalls the event loop, and never bunches up', async (t) => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 50 }), fc.array(fc.nat(120)), async (period, stalls) => {
      const { app, clock, times } = await open(t);
      app.timer.interval(period);
      for (const stall of stalls) {
        clock.stall(stall);
        await clock.advance(0);
      }
      await clock.advance(period);
      assert.equal(times().at(-1) % period, 0);
      assert.equal(new Set(times().map((time) => Math.floor(time / period))).size, times().length);
    }),
    { numRuns: 60 },
  );
});

test('a period that is no whole number does not drift', async (t) => {
  const { app, clock, times } = await open(t);
  app.timer.interval(0.1);
  await clock.advance(100);
  assert.deepEqual([times().length, times().at(-1)], [1000, 100]);
});

test('a backoff fires at once, then doubles its gap up to the limit', async (t) => {
  const { app, clock, times } = await open(t);
  app.timer.backoff('50ms', '300ms');
  await clock.advance('1s');
  assert.deepEqual(times(), [0, 50, 150, 350, 650, 950]);
});

test('a timer is cancelled from its event, its handle, its signal or the close', async (t) => {
  const { app, clock, events } = await open(t);
  const controller = new AbortController();
  app.timer.backoff(10, 20, { userInfo: 'event' }).listen(({ counter, cancel }) => counter === 2 && cancel());
  const handle = app.timer.interval(10, { userInfo: 'handle' });
  app.timer.interval(10, { userInfo: 'signal', signal: controller.signal });
  app.timer.timeout(0, { userInfo: 'never', signal: AbortSignal.abort() });
  app.timer.timeout('1h', { userInfo: 'never' });
  await clock.advance(10);
  handle.cancel();
  controller.abort();
  await clock.advance('1m');
  assert.deepEqual(events.map(({ userInfo }) => userInfo).sort(), ['event', 'event', 'handle', 'signal']);
  await app.close();
  assert.equal(clock.pending, 0);
  assert.throws(() => app.timer.timeout(1), { code: 'OutOfOrder' });
});

test('a delay of months works, and a step of the wall clock changes nothing', async (t) => {
  const { app, clock, times } = await open(t);
  app.timer.timeout('2400h');
  for (const year of [2031, 1970]) {
    clock.setDate(new Date(Date.UTC(year, 0)));
    await clock.advance('1200h');
  }
  assert.deepEqual(times(), [2400 * 3_600_000]);
});

test('on the system clock, a delay of months does not fire at once', async (t) => {
  const app = await openApp(t, { modules: [timer] });
  const events = app.timer.subscribe();
  app.timer.timeout('2400h', { userInfo: 'long' });
  app.timer.timeout(10, { userInfo: 'short' });
  assert.equal((await take(events, 1))[0].userInfo, 'short');
});

test('bad times and options are refused', async (t) => {
  const { app } = await open(t);
  const { timer } = app;
  const calls = [
    ...[() => timer.interval(0), () => timer.interval(Infinity), () => timer.timeout(-1), () => timer.timeout('soon')],
    ...[() => timer.backoff(0, 10), () => timer.backoff(10, 10), () => timer.interval(1, { immediately: true })],
  ];
  for (const call of calls) assert.throws(call, { code: 'BadParameter' }, String(call));
});
