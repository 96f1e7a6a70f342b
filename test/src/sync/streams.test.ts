import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Channel, pool, select, tee } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { drain, turn } from '../../support/async.js';
import { fc } from '../../support/property.js';
import { assertNoLeaks, maybe, moment, range, watch } from './support.js';

/** Counts up to `length`, and notes how far it was read and whether it cleaned up. */
function counter(length = Infinity, isAsync = false) {
  const source = { taken: 0, ended: false, items: undefined };
  function* count() {
    try {
      while (source.taken < length) yield source.taken++;
    } finally {
      source.ended = true;
    }
  }
  async function* countLater() {
    yield* count();
  }
  source.items = isAsync ? countLater() : count();
  return source;
}

function* failAfter(length) {
  yield* range(length);
  throw new Error('unplugged');
}

describe('a pool', () => {
  test('gives results in order, or as they finish', async () => {
    const clock = new VirtualClock();
    const work = (delay) => clock.sleep(delay).then(() => delay);
    const both = [true, false].map((ordered) => drain(pool([30, 10, 20], work, { ordered })));
    await clock.advance(30);
    assert.deepEqual(
      [await both[0], await both[1]],
      [
        [30, 10, 20],
        [10, 20, 30],
      ],
    );
  });

  for (const isAsync of [false, true]) {
    test(`reads an endless ${isAsync ? 'async ' : ''}source only as its results are read, and ends it`, async () => {
      const source = counter(Infinity, isAsync);
      const results = pool(source.items, (item) => item, { limit: 2, capacity: 3 });
      await turn();
      assert.equal(source.taken, 5);
      assert.deepEqual(await select({ results }), { name: 'results', value: 0, done: false });
      await turn();
      assert.equal(source.taken, 6);
      for await (const result of results) if (result === 2) break;
      assert.deepEqual([source.ended, results.tryReceive().done], [true, true]);
    });
  }

  test('throws the first failure once the other workers have ended', async () => {
    const clock = new VirtualClock();
    const results = pool(range(9), async (item, { signal }) => {
      if (item === 1) await clock.sleep(1).then(() => assert.fail('broken'));
      if (item > 1) await clock.sleep('1h', { signal }).finally(() => clock.sleep(5));
      return item;
    });
    assert.equal((await results.receive()).value, 0);
    const rest = watch(drain(results));
    await clock.advance(5);
    assert.equal(rest.state, 'waiting');
    await clock.advance(1);
    assert.equal(rest.error.message, 'broken');
  });

  test('starts nothing after work that throws at once', async () => {
    const source = counter();
    await assert.rejects(drain(pool(source.items, () => assert.fail('broken'))), /broken/);
    assert.deepEqual([source.taken, source.ended], [1, true]);
  });

  test('finishes the items before a failure of the source', async () => {
    const results = pool(failAfter(2), (item) => turn().then(() => item));
    assert.deepEqual([(await results.receive()).value, (await results.receive()).value], [0, 1]);
    await assert.rejects(results.receive(), /unplugged/);
  });

  test('closes while its source is silent, and takes nothing more from a channel', async () => {
    const channel = new Channel({ capacity: 1 });
    async function* silent() {
      yield await new Promise(() => {});
    }
    for (const source of [channel, silent()]) {
      await using results = pool(source, String);
      await turn();
      assert.equal(results.tryReceive(), undefined);
    }
    channel.trySend(1);
    assert.equal(channel.size, 1);
  });

  test('takes nothing if its signal has aborted', async () => {
    const source = counter();
    await assert.rejects(drain(pool(source.items, String, { signal: AbortSignal.abort(new Error('late')) })), /late/);
    assert.equal(source.taken, 0);
  });

  test('refuses bad input', () => {
    assert.throws(() => pool(5, String), /an iterable or an async iterable/);
    assert.throws(() => pool([], 'work'), /a function/);
    for (const options of [{ limit: 0 }, { capacity: -1 }, { ordered: 'yes' }, { signal: 1 }]) {
      assert.throws(() => pool([], String, options), { code: 'BadParameter' });
    }
  });

  const plans = fc.record({
    delays: fc.array(fc.nat(4), { maxLength: 12 }),
    options: fc.record({ limit: fc.integer({ min: 1, max: 4 }), capacity: fc.nat(3), ordered: fc.boolean() }),
    isAsync: fc.boolean(),
    pause: fc.nat(2),
    failing: maybe(fc.nat(20)),
    abortAt: maybe(fc.nat(30)),
  });

  test('on any schedule keeps its limits, and gives every result or an error', () =>
    fc.assert(
      fc.asyncProperty(plans, async ({ delays, options, isAsync, pause, failing, abortAt }) => {
        const clock = new VirtualClock();
        const controller = new AbortController();
        if (abortAt !== undefined) clock.after(abortAt, () => controller.abort(new Error('aborted')));
        const source = counter(delays.length, isAsync);
        const [read, finished] = [[], []];
        let running = 0;
        async function work(item, context) {
          try {
            assert.ok(++running <= options.limit);
            await clock.sleep(delays[item], context);
            if (item === failing) throw new Error('broken');
            finished.push(item);
            return item;
          } finally {
            running--;
          }
        }
        async function consume() {
          for await (const result of pool(source.items, work, { ...options, signal: controller.signal })) {
            read.push(result);
            await clock.sleep(pause);
            assert.ok(source.taken - read.length <= options.limit + options.capacity);
          }
        }
        const outcome = watch(consume().finally(() => assert.equal(running, 0)));
        await clock.advance('1s');
        if (outcome.state === 'resolved') assert.equal(read.length, delays.length);
        else assert.match(outcome.error.message, /^(aborted|broken)$/);
        assert.deepEqual(read, options.ordered ? range(read.length) : finished);
        assert.ok(source.ended);
        assertNoLeaks(clock, controller.signal);
      }),
    ));
});

describe('a tee', () => {
  test('goes at the pace of the slowest, until that one closes', async () => {
    const source = counter(10);
    const [fast, slow] = tee(source.items, 2, { capacity: 3 });
    const all = drain(fast);
    await turn();
    assert.equal(source.taken, 3);
    await slow.receive();
    assert.equal(source.taken, 4);
    await slow.close();
    assert.deepEqual(await all, range(10));
  });

  test('gives each reader the failure of the source, after the items', async () => {
    const feeds = tee(failAfter(1), 2);
    for (const feed of feeds) assert.equal((await feed.receive()).value, 0);
    for (const feed of feeds) await assert.rejects(feed.receive(), /unplugged/);
  });

  test('on abort ends the source and fails the readers', async () => {
    const source = counter();
    const controller = new AbortController();
    const feeds = tee(source.items, 2, { signal: controller.signal });
    await turn();
    controller.abort(new Error('aborted'));
    await assert.rejects(drain(feeds[0]), /aborted/);
    assert.ok(source.ended);
  });

  test('refuses bad input', () => {
    assert.throws(() => tee([], 0), /from 1 to 1024/);
    assert.throws(() => tee([], 2, { capacity: 0 }), { code: 'BadParameter' });
  });

  const readers = fc.array(fc.record({ pause: fc.nat(3), last: maybe(moment) }), { minLength: 1, maxLength: 4 });

  test('on any schedule gives each reader every item until it leaves', () =>
    fc.assert(
      fc.asyncProperty(readers, fc.integer({ min: 1, max: 3 }), fc.boolean(), async (plans, capacity, isAsync) => {
        const clock = new VirtualClock();
        const { signal } = new AbortController();
        const source = counter(9, isAsync);
        const outcomes = tee(source.items, plans.length, { capacity, signal }).map(async (feed, index) => {
          const { pause, last = 8 } = plans[index];
          const read = [];
          for await (const item of feed) {
            read.push(item);
            await clock.sleep(pause);
            assert.ok(source.taken - read.length <= capacity);
            if (item === last) break;
          }
          assert.deepEqual(read, range(last + 1));
        });
        const all = watch(Promise.all(outcomes));
        await clock.advance('1s');
        assert.ifError(all.error);
        assert.deepEqual([all.state, source.ended], ['resolved', true]);
        assertNoLeaks(clock, signal);
      }),
    ));
});
