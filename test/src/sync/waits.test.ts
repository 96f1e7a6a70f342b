// What every wait has in common.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import * as sync from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { turn } from '../../support/async.js';
import { assertNoLeaks, range, states, watch } from './support.js';

const { Channel, Condition, Mutex, OncePerKey, RWMutex, Semaphore, WaitGroup, pool, retry, select, tee } = sync;

function locked(Class, method, ...args) {
  return (clock) => {
    const mutex = new Class(0, { clock });
    const lock = mutex.tryLock();
    return [(options) => mutex[method](...args, options), () => lock.release()];
  };
}

function exhausted(method, ...args) {
  return (clock) => {
    const semaphore = new Semaphore(1, { clock });
    const permit = semaphore.tryAcquire();
    return [(options) => semaphore[method](...args, options), () => permit.release()];
  };
}

function onChannel(begin, unblock = (channel) => channel.trySend(1)) {
  return (clock) => {
    const channel = new Channel({ clock });
    return [(options) => begin(channel, options, clock), () => unblock(channel)];
  };
}

// Each gives a call that has to wait, and what lets it through.
const WAITS = {
  lock: locked(Mutex, 'lock'),
  withLock: locked(Mutex, 'withLock', () => 1),
  readLock: locked(RWMutex, 'readLock'),
  withReadLock: locked(RWMutex, 'withReadLock', () => 1),
  acquire: exhausted('acquire'),
  withPermit: exhausted('withPermit', () => 1),
  send: onChannel(
    (channel, options) => channel.send(1, options),
    (channel) => channel.tryReceive(),
  ),
  receive: onChannel((channel, options) => channel.receive(options)),
  values: onChannel((channel, options) => channel.values(options).next()),
  select: onChannel((channel, options) => select({ channel }, options)),
  "a pool's receive": onChannel((channel, options, clock) => pool(channel, String, { clock }).receive(options)),
  "a tee's receive": onChannel((channel, options, clock) => tee(channel, 1, { clock })[0].receive(options)),
  retry: onChannel((channel, options, clock) => retry((context) => channel.receive(context), { ...options, clock })),
  get: onChannel((channel, options, clock) =>
    new OncePerKey((_key, context) => channel.receive(context), { clock }).get('key', options),
  ),
  "a wait group's wait"(clock) {
    const group = new WaitGroup({ clock });
    group.add();
    return [(options) => group.wait(options), () => group.done()];
  },
  "a condition's wait"(clock) {
    const condition = new Condition({ clock });
    return [(options) => condition.wait(options), () => condition.notifyOne()];
  },
  waitFor(clock) {
    const condition = new Condition({ clock });
    let tests = 0;
    return [(options) => condition.waitFor(() => tests++ > 0, options), () => condition.notifyAll()];
  },
};

for (const [name, make] of Object.entries(WAITS)) {
  describe(name, () => {
    async function begin() {
      const clock = new VirtualClock();
      const controller = new AbortController();
      const [wait, unblock] = make(clock);
      const outcome = watch(wait({ signal: controller.signal, timeout: '1s', started() {} }));
      await clock.advance(999);
      assert.equal(outcome.state, 'waiting');
      return { clock, controller, unblock, outcome };
    }

    test('goes through, aborts or times out, and leaves no listener or timer', async () => {
      const [passed, aborted, late] = [await begin(), await begin(), await begin()];
      passed.unblock();
      aborted.controller.abort('enough');
      await late.clock.advance(1);
      assert.equal(passed.outcome.state, 'resolved');
      assert.equal(aborted.outcome.error, 'enough');
      assert.equal(late.outcome.error.code, 'DeadlineExceeded');
      assert.match(late.outcome.error.message, /gave up after 1s/);
      for (const { clock, controller } of [passed, aborted, late]) assertNoLeaks(clock, controller.signal);
    });

    test('refuses bad options, and a signal that has aborted', async () => {
      const call = (options) => make(new VirtualClock())[0](options);
      await assert.rejects(call({ timeOut: 1 }), { code: 'BadParameter', message: /Did you mean timeout/ });
      await assert.rejects(call({ timeout: -1 }), { code: 'BadParameter' });
      await assert.rejects(call({ signal: new AbortController() }), { message: /controller\.signal/ });
      await assert.rejects(call({ signal: AbortSignal.abort(new Error('too late')) }), /too late/);
    });
  });
}

test('a signal in place of the options is refused', async () => {
  await assert.rejects(new Mutex().lock(new AbortController().signal), /Use \{ signal \}/);
});

test('whatever takes a clock refuses a bad one, and unknown options', () => {
  const makers = [
    (options) => new Mutex(0, options),
    (options) => new Semaphore(1, options),
    (options) => new Channel(options),
    (options) => new WaitGroup(options),
    (options) => new Condition(options),
    (options) => new OncePerKey(String, options),
    (options) => pool([], String, options),
    (options) => tee([], 2, options),
  ];
  for (const make of makers) {
    for (const options of [{ clock: Date }, { colour: 1 }, 5])
      assert.throws(() => make(options), { code: 'BadParameter' });
  }
});

test('time limits run on the system clock by default', async () => {
  await assert.rejects(new Channel().receive({ timeout: 1 }), { code: 'DeadlineExceeded' });
});

describe('a wait group', () => {
  test('wakes everyone at zero, even if the count rises again at once', async () => {
    const group = new WaitGroup();
    await group.wait();
    group.add(2);
    const waits = range(2).map(() => watch(group.wait()));
    group.done();
    await turn();
    assert.deepEqual(states(...waits), ['waiting', 'waiting']);
    group.done();
    group.add();
    await turn();
    assert.deepEqual([...states(...waits), group.count], ['resolved', 'resolved', 1]);
  });

  test('cannot go below zero', () => {
    assert.throws(() => new WaitGroup().done(), { code: 'OutOfOrder' });
    assert.throws(() => new WaitGroup().add(-1), { code: 'BadParameter' });
  });
});

describe('a condition', () => {
  test('keeps no notice, and wakes in order, passing over a waiter that aborted', async () => {
    const condition = new Condition();
    assert.equal(condition.notifyOne(), false);
    const controller = new AbortController();
    controller.signal.addEventListener('abort', () => condition.notifyOne());
    const waits = [controller.signal, undefined, undefined, undefined].map((signal) =>
      watch(condition.wait({ signal })),
    );
    controller.abort();
    await turn();
    assert.deepEqual(states(...waits), ['rejected', 'resolved', 'waiting', 'waiting']);
    assert.equal(condition.notifyAll(), 2);
  });

  test('runs tests inside the notice, so that a test can claim what it finds', async () => {
    const condition = new Condition();
    const jobs = ['first'];
    const claim = () => condition.waitFor(() => jobs.shift());
    assert.equal(await claim(), 'first');
    const waits = [condition.waitFor(() => false), claim(), claim()].map(watch);
    jobs.push('second');
    assert.equal(condition.notifyAll(), 1);
    jobs.push('third');
    assert.equal(condition.notifyOne(), true);
    await turn();
    assert.deepEqual(
      waits.map(({ value }) => value),
      [undefined, 'second', 'third'],
    );
  });

  test('survives tests that throw, notify or abort others', async () => {
    const condition = new Condition();
    const controller = new AbortController();
    let armed = false;
    const waits = [
      condition.waitFor(() => armed && assert.fail('broken')),
      condition.waitFor(() => armed && condition.notifyAll()),
      condition.waitFor(() => armed && controller.abort()),
      condition.wait({ signal: controller.signal }),
      condition.wait(),
    ].map(watch);
    armed = true;
    assert.equal(condition.notifyAll(), 1);
    await turn();
    assert.deepEqual(states(...waits), ['rejected', 'rejected', 'waiting', 'rejected', 'resolved']);
    assert.equal(waits[1].error.code, 'OutOfOrder');
    await assert.rejects(
      condition.waitFor(async () => false),
      /Make it synchronous/,
    );
  });
});
