import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Mutex, RWMutex, Semaphore } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { turn } from '../../support/async.js';
import { fc } from '../../support/property.js';
import { abortTimes, assertNoLeaks, gaveUp, moment, patience, scheduleAborts, states, watch } from './support.js';

describe('a mutex', () => {
  test('gives its value only to the holder, and is released by using', async () => {
    const mutex = new Mutex(1);
    let stale;
    {
      using lock = await mutex.lock();
      lock.value++;
      stale = lock;
      assert.equal(mutex.tryLock(), undefined);
    }
    assert.throws(() => stale.value, { code: 'OutOfOrder' });
    assert.throws(() => (stale.value = 9), { code: 'OutOfOrder' });
    assert.equal(mutex.tryLock().value, 2);
    stale.release();
    assert.equal(mutex.tryLock(), undefined);
  });

  test('is held until a callback has finished, well or badly', async () => {
    const mutex = new Mutex('value');
    const result = mutex.withLock(async (lock) => {
      await turn();
      return [lock.value, mutex.tryLock()];
    });
    assert.deepEqual(await result, ['value', undefined]);
    await assert.rejects(
      mutex.withLock(() => assert.fail('broken')),
      /broken/,
    );
    await assert.rejects(mutex.withLock('callback'), { code: 'BadParameter' });
    assert.ok(mutex.tryLock());
  });

  test('does not mistake its options for its value', () => {
    assert.throws(() => new Mutex({ clock: new VirtualClock() }), /value comes before its options/);
  });
});

describe('a read-write mutex', () => {
  test('is shared by readers, who cannot replace the value', async () => {
    const mutex = new RWMutex(1);
    using reader = mutex.tryReadLock();
    assert.equal(await mutex.withReadLock(({ value }) => value), 1);
    assert.throws(() => (reader.value = 2), /read lock cannot/);
    assert.equal(mutex.tryLock(), undefined);
  });

  test('holds readers behind a writer, until it gives up', async () => {
    const mutex = new RWMutex();
    const controller = new AbortController();
    const { signal } = controller;
    mutex.tryReadLock();
    const waits = [mutex.lock({ signal }), mutex.readLock({ signal }), mutex.readLock()].map(watch);
    await turn();
    assert.deepEqual([mutex.tryReadLock(), waits[2].state], [undefined, 'waiting']);
    controller.abort();
    await turn();
    assert.deepEqual(states(...waits), ['rejected', 'rejected', 'resolved']);
  });
});

describe('a semaphore', () => {
  test('counts weights, and takes each back once', async () => {
    const semaphore = new Semaphore(5);
    const permit = await semaphore.acquire({ weight: 3 });
    assert.equal(semaphore.tryAcquire({ weight: 3 }), undefined);
    assert.equal(await semaphore.withPermit(() => semaphore.available), 1);
    await assert.rejects(
      semaphore.withPermit(() => assert.fail('broken')),
      /broken/,
    );
    permit.release();
    permit[Symbol.dispose]();
    assert.equal(semaphore.available, 5);
  });

  test('refuses a weight that it could never give', async () => {
    await assert.rejects(new Semaphore(2).acquire({ weight: 3 }), /from 1 to 2/);
    assert.throws(() => new Semaphore(2).tryAcquire({ weight: 0 }), { code: 'BadParameter' });
    assert.throws(() => new Semaphore(0), { code: 'BadParameter' });
  });
});

const SIZE = 100;
const KINDS = {
  mutex(clock) {
    const mutex = new Mutex(0, { clock });
    return { weigh: () => SIZE, take: (_, options) => mutex.lock(options), takeAll: () => mutex.tryLock() };
  },
  'read-write mutex'(clock) {
    const mutex = new RWMutex(0, { clock });
    return {
      weigh: (number) => (number % 3 ? 1 : SIZE),
      take: (weight, options) => (weight === 1 ? mutex.readLock(options) : mutex.lock(options)),
      takeAll: () => mutex.tryLock(),
    };
  },
  semaphore(clock) {
    const semaphore = new Semaphore(SIZE, { clock });
    return {
      weigh: (number) => number,
      take: (weight, options) => semaphore.acquire({ ...options, weight }),
      takeAll: () => semaphore.tryAcquire({ weight: SIZE }),
    };
  },
};

const users = fc.array(
  fc.record({ start: moment, hold: fc.nat(3), number: fc.integer({ min: 1, max: SIZE }), patience }),
);

for (const [kind, make] of Object.entries(KINDS)) {
  test(`on any schedule a ${kind} is fair, is never overdrawn, and strands nobody`, () =>
    fc.assert(
      fc.asyncProperty(users, abortTimes, async (plans, times) => {
        const clock = new VirtualClock();
        const { weigh, take, takeAll } = make(clock);
        const { signals, optionsFor } = scheduleAborts(clock, times);
        const waiting = new Set<{ weight: number }>();
        let held = 0;
        const outcomes = plans.map(async ({ start, hold, number, patience }) => {
          await clock.sleep(start);
          const [me, options] = [{ weight: weigh(number) }, optionsFor(patience)];
          waiting.add(me);
          let permit;
          try {
            permit = await take(me.weight, options);
          } catch (error) {
            waiting.delete(me);
            return assert.ok(gaveUp(error, options), error);
          }
          assert.equal([...waiting][0], me, 'Nobody is passed');
          assert.ok(!options.signal?.aborted, 'An aborted waiter gets nothing');
          waiting.delete(me);
          held += me.weight;
          assert.ok(held <= SIZE);
          await clock.sleep(hold);
          held -= me.weight;
          permit.release();
        });
        const all = watch(Promise.all(outcomes));
        do {
          await clock.advance(1);
          assert.ifError(all.error);
          const [first] = waiting;
          assert.ok(!first || held + first.weight > SIZE, 'Nobody waits for what is free');
        } while (clock.pending > 0);
        assert.equal(all.state, 'resolved');
        assert.ok(takeAll());
        assertNoLeaks(clock, ...signals);
      }),
    ));
}
