import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, test } from 'node:test';
import { formatDuration, parseDuration, systemClock } from 'gopi';
import { VirtualClock } from 'gopi/testing';
import { fc } from '../support/property.js';

describe('durations', () => {
  test("follow Go's syntax", () => {
    const cases = { '750ms': 750, '1h2m': 3_720_000, '1.5s': 1500, '.5s': 500, '0': 0, '-2m': -120_000, '+1s': 1000 };
    for (const [text, ms] of Object.entries({ ...cases, '250us': 0.25, '250µs': 0.25, '1500ns': 0.0015 })) {
      assert.equal(parseDuration(text), ms, text);
    }
  });

  test('refuse anything else, with an example', () => {
    for (const bad of ['', '5', 's', '5 s', 'abc 5s', '5s junk', '1h-5m', '1d', '--1s', '1e3s', NaN, null, {}]) {
      assert.throws(() => parseDuration(bad), { code: 'BadParameter', message: /750ms/ }, String(bad));
    }
  });

  test('print as Go prints them', () => {
    assert.deepEqual([0, 0.0005, 0.25, 750, 1500, 10_000, 60_000, 3_720_500, -90_000].map(formatDuration), [
      '0s',
      '500ns',
      '250µs',
      '750ms',
      '1.5s',
      '10s',
      '1m0s',
      '1h2m0.5s',
      '-1m30s',
    ]);
  });

  test('survive printing and parsing', () => {
    fc.assert(
      fc.property(fc.integer({ min: -1e15, max: 1e15 }), (ns) => parseDuration(formatDuration(ns / 1e6)) === ns / 1e6),
    );
  });
});

describe('the system clock', () => {
  test('never calls back early, nor from inside the call', async () => {
    for (const delay of [0, 0.3, 1.7, 3]) {
      const deadline = systemClock.now() + delay;
      let returned = false;
      const fired = new Promise((resolve) =>
        systemClock.at(deadline, () => resolve([returned, systemClock.now() >= deadline])),
      );
      returned = true;
      assert.deepEqual(await fired, [true, true]);
    }
  });

  test('waits out a delay of over 24.8 days in several timeouts', (t) => {
    const DAY = 86_400_000;
    let now = 0;
    const armed = [];
    t.mock.method(process, 'hrtime', () => [now / 1000, 0]);
    t.mock.method(globalThis, 'setTimeout', (wake, delay) => armed.push({ wake, delay }));
    let fired = 0;
    systemClock.after(60 * DAY, () => fired++);
    for (const { wake, delay } of armed) {
      assert.equal(fired, 0);
      assert.ok(delay < 2 ** 31);
      now += delay;
      wake();
    }
    assert.deepEqual([fired, armed.length, Math.round(now / DAY)], [1, 3, 60]);
  });

  test('does not follow the wall clock', (t) => {
    const before = systemClock.now();
    t.mock.timers.enable({ apis: ['Date'], now: 0 });
    assert.equal(systemClock.date().getTime(), 0);
    assert.ok(systemClock.now() >= before);
  });
});

describe('the virtual clock', () => {
  test('fires any set of timers in order, at their own times, less the cancelled', async () => {
    const plans = fc.array(fc.record({ delay: fc.nat(50), cancelled: fc.boolean() }), { maxLength: 40 });
    await fc.assert(
      fc.asyncProperty(plans, async (timers) => {
        const clock = new VirtualClock();
        const fired = [];
        const cancels = timers.map(({ delay }, id) => clock.after(delay, () => fired.push([id, clock.now()])));
        timers.forEach(({ cancelled }, id) => cancelled && (cancels[id](), cancels[id]()));
        await clock.advance(50);
        const expected = timers.flatMap(({ delay, cancelled }, id) => (cancelled ? [] : [[id, delay]]));
        assert.deepEqual(
          fired,
          expected.sort((a, b) => a[1] - b[1]),
        );
        assert.equal(clock.pending, 0);
      }),
    );
  });

  test('lets a loop of sleeps run through one advance', async () => {
    const clock = new VirtualClock();
    const times = [];
    void (async () => {
      for (;;) times.push(await clock.sleep('1h').then(() => clock.now() / 3_600_000));
    })();
    await clock.advance('3h30m');
    assert.deepEqual(times, [1, 2, 3]);
  });

  test('refuses two advances at once, and an endless one', async () => {
    const clock = new VirtualClock();
    const first = clock.advance(1);
    await assert.rejects(clock.advance(1), { code: 'OutOfOrder' });
    await first;
    await assert.rejects(clock.advance(Infinity), { code: 'BadParameter' });
  });

  test('a sleep rejects with the reason of an abort, and leaves no timer or listener', async () => {
    const clock = new VirtualClock();
    const controller = new AbortController();
    const { signal } = controller;
    await Promise.all([clock.sleep(5, { signal }), clock.advance(5)]);
    assert.equal(getEventListeners(signal, 'abort').length, 0);
    const sleeps = Array.from({ length: 50 }, () => clock.sleep(5, { signal }).catch((reason) => reason));
    assert.equal(getEventListeners(signal, 'abort').length, 1);
    controller.abort('enough');
    assert.deepEqual(new Set(await Promise.all(sleeps)), new Set(['enough']));
    await assert.rejects(clock.sleep(5, { signal }), (reason) => reason === 'enough');
    assert.equal(clock.pending, 0);
  });
});
