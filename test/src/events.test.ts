import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, test } from 'node:test';
import { Merger, Publisher } from 'gopi';
import { memoryLogger } from '../support/apps.js';
import { drain, turn } from '../support/async.js';
import { fc } from '../support/property.js';

function loggedPublisher() {
  const { logger, lines } = memoryLogger();
  return { publisher: new Publisher({ name: 'bell', logger }), lines };
}

describe('a publisher', () => {
  test('buffers from the call to subscribe, replays nothing, and can be read to the end after close', async () => {
    const publisher = new Publisher();
    publisher.emit('before');
    const events = publisher.subscribe();
    for (const event of [1, undefined, 3]) publisher.emit(event);
    publisher.close();
    publisher.emit('after');
    assert.deepEqual(await drain(events), [1, undefined, 3]);
    assert.deepEqual(await drain(publisher.subscribe()), []);
  });

  test('an abort ends iteration without an error, and leaves no listener', async () => {
    const publisher = new Publisher();
    const controller = new AbortController();
    const { signal } = controller;
    const waiting = drain(publisher.subscribe({ signal }));
    const unread = publisher.subscribe({ signal });
    publisher.listen(() => {}, { signal });
    publisher.emit(1);
    controller.abort();
    assert.deepEqual([await waiting, await drain(unread), await drain(publisher.subscribe({ signal }))], [[1], [], []]);
    assert.deepEqual([publisher.subscriberCount, getEventListeners(signal, 'abort').length], [0, 0]);
  });

  test('every way of leaving lets go of a signal that lives on', async () => {
    const publisher = new Publisher();
    const { signal } = new AbortController();
    const events = publisher.subscribe({ signal });
    publisher.emit(1);
    for await (const event of events) if (event === 1) break;
    publisher.listen(() => {}, { signal })();
    {
      using scoped = publisher.subscribe({ signal });
      assert.equal(scoped.dropped, 0);
    }
    assert.equal(publisher.subscriberCount, 0);
    publisher.listen(() => {}, { signal });
    publisher.subscribe({ signal });
    publisher.close();
    assert.equal(getEventListeners(signal, 'abort').length, 0);
  });

  test('a slow subscriber loses its oldest events, is logged once, and harms no other', async () => {
    const { publisher, lines } = loggedPublisher();
    const [slow, roomy] = [publisher.subscribe({ capacity: 2 }), publisher.subscribe()];
    for (let event = 1; event <= 5; event++) publisher.emit(event);
    publisher.close();
    assert.deepEqual([await drain(slow), slow.dropped], [[4, 5], 3]);
    assert.deepEqual([await drain(roomy), roomy.dropped], [[1, 2, 3, 4, 5], 0]);
    assert.equal(lines.length, 1);
    assert.match(lines[0], /^warn bell: a subscriber is 2 events behind/);
  });

  test('a listener that throws or rejects is logged and harms no other', async () => {
    const { publisher, lines } = loggedPublisher();
    const seen = [];
    publisher.listen(() => assert.fail('thrown'));
    publisher.listen(async () => assert.fail('rejected'));
    publisher.listen((event) => seen.push(event));
    publisher.emit(1);
    await turn();
    assert.deepEqual(seen, [1]);
    assert.deepEqual(lines, ['error bell: a listener failed: thrown', 'error bell: a listener failed: rejected']);
  });

  test('a listener can leave, or add another, during a delivery', () => {
    const publisher = new Publisher();
    const seen = [];
    const cancelFirst = publisher.listen(() => {
      cancelFirst();
      cancelSecond();
      publisher.listen((event) => seen.push(`late ${event}`));
    });
    const cancelSecond = publisher.listen((event) => seen.push(`second ${event}`));
    publisher.emit(1);
    publisher.emit(2);
    assert.deepEqual(seen, ['late 2']);
  });

  test('an event emitted by a listener comes after the present one, for everybody', () => {
    const publisher = new Publisher();
    const seen = [];
    publisher.listen((event) => event < 3 && publisher.emit(event + 1));
    publisher.listen((event) => seen.push(event));
    publisher.emit(1);
    assert.deepEqual(seen, [1, 2, 3]);
  });

  test('an endless echo is cut off and reported', () => {
    const { publisher, lines } = loggedPublisher();
    publisher.listen((event) => publisher.emit(event));
    publisher.emit(1);
    assert.match(lines.join(), /Look for a loop/);
  });

  test('a full queue gives up expendable events first, and keeps the order of the rest', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.boolean(), { size: 'max', maxLength: 60 }),
        fc.integer({ min: 1, max: 20 }),
        async (kinds, capacity) => {
          const publisher = new Publisher({ logger: memoryLogger().logger, isExpendable: (index) => kinds[index] });
          const events = publisher.subscribe({ capacity });
          const expected = [];
          for (const index of kinds.keys()) {
            publisher.emit(index);
            if (expected.push(index) > capacity)
              expected.splice(
                Math.max(
                  0,
                  expected.findIndex((each) => kinds[each]),
                ),
                1,
              );
          }
          publisher.close();
          assert.deepEqual(await drain(events), expected);
        },
      ),
    );
  });

  test('a source that fails throws from each subscription, after what it had queued', async () => {
    const publisher = new Publisher();
    const failure = new Error('unplugged');
    const [waiting, behind] = [drain(publisher.subscribe()), publisher.subscribe()];
    publisher.emit(1);
    await turn();
    publisher.close(failure);
    await assert.rejects(waiting, failure);
    assert.equal((await behind.next()).value, 1);
    await assert.rejects(behind.next(), failure);
    assert.equal((await behind.next()).done, true);
  });

  test('a mistyped option is refused', () => {
    assert.throws(() => new Publisher().subscribe({ singal: 1 }), /Did you mean signal\?/);
    assert.throws(() => new Publisher().listen(() => {}, { capacity: 1 }), { code: 'BadParameter' });
  });

  test('a bad capacity or listener is refused', () => {
    for (const capacity of [0, 1.5, Infinity]) {
      assert.throws(() => new Publisher().subscribe({ capacity }), { code: 'BadParameter' });
    }
    assert.throws(() => new Publisher().listen(undefined), { code: 'BadParameter' });
  });

  test('under any mix of emits and reads, order holds and delivered plus dropped equals sent', async () => {
    const steps = fc.array(fc.constantFrom('emit', 'emit', 'read'), { maxLength: 200, size: 'max' });
    await fc.assert(
      fc.asyncProperty(steps, fc.integer({ min: 1, max: 40 }), async (plan, capacity) => {
        const { publisher } = loggedPublisher();
        const events = publisher.subscribe({ capacity });
        const reads = [];
        let sent = 0;
        for (const step of plan) {
          if (step === 'emit') publisher.emit(++sent);
          else reads.push(events.next());
        }
        publisher.close();
        const early = (await Promise.all(reads)).filter(({ done }) => !done).map(({ value }) => value);
        const delivered = [...early, ...(await drain(events))];
        assert.equal(delivered.length + events.dropped, sent);
        assert.ok(delivered.every((value, index) => index === 0 || value > delivered[index - 1]));
        assert.equal(delivered.at(-1) ?? 0, sent);
      }),
    );
  });
});

describe('a merger', () => {
  test('takes sources at any time, each once, and lets them go', async () => {
    const [a, b] = [new Publisher(), new Publisher()];
    const merger = new Merger().merge(a, a);
    const events = merger.subscribe();
    a.emit('a1');
    merger.merge(b);
    b.emit('b1');
    merger.unmerge(a);
    a.emit('a2');
    merger.close();
    assert.deepEqual(await drain(events), ['a1', 'b1']);
    assert.equal(b.subscriberCount, 0);
  });

  test("counts its sources' losses, and forgets a source that closes", () => {
    const source = new Publisher();
    let listens = 0;
    const counted = { listen: (...args) => (listens++, source.listen(...args)) };
    const merger = new Merger().merge(counted);
    const events = merger.subscribe();
    source.countDropped(7);
    source.close();
    merger.merge(counted).merge(counted);
    assert.deepEqual([events.dropped, listens], [7, 3]);
  });

  test('refuses itself, and anything once closed', () => {
    const merger = new Merger();
    assert.throws(() => merger.merge(merger), { code: 'BadParameter' });
    merger.close();
    assert.throws(() => merger.merge(new Publisher()), { code: 'OutOfOrder' });
  });
});
