import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { OncePerKey, SharedSignal } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { assertNoLeaks, range, watch } from './support.js';

/** A run takes 10 ms, and gives its key and number. After an abort it takes 5 ms to end. */
function slowOnce(options = {}) {
  const clock = new VirtualClock();
  const runs = [];
  async function task(key, { signal }) {
    const number = runs.push(signal);
    await clock.sleep(10, { signal }).catch(() => clock.sleep(5).then(() => signal.throwIfAborted()));
    if (key === 'bad') throw new Error(`broken ${number}`);
    return `${key}${number}`;
  }
  const once = new OncePerKey(task, { clock, ...options });
  async function getAll(...keys) {
    const calls = keys.map((key) => watch(once.get(key)));
    await clock.advance(10);
    return calls.map(({ value, error }) => value ?? error?.message);
  }
  return { clock, runs, once, getAll };
}

describe('once per key', () => {
  test('shares and keeps a result, and shares but drops a failure', async () => {
    const { once, getAll } = slowOnce();
    assert.equal(once.tryGet('a'), undefined);
    assert.deepEqual(await getAll('a', 'a', 'bad', 'bad'), ['a1', 'a1', 'broken 2', 'broken 2']);
    assert.deepEqual(await getAll('a', 'bad'), ['a1', 'broken 3']);
    assert.equal(once.tryGet('a'), 'a1');
  });

  test('keeps a result for keepFor, without a timer', async () => {
    const { clock, getAll } = slowOnce({ keepFor: 15 });
    assert.deepEqual([await getAll('a'), await getAll('a'), await getAll('a')].flat(), ['a1', 'a1', 'a1']);
    assertNoLeaks(clock);
    assert.deepEqual(await getAll('a'), ['a2']);
    const flights = slowOnce({ keepFor: 0 });
    assert.deepEqual([await flights.getAll('a', 'a'), await flights.getAll('a')], [['a1', 'a1'], ['a2']]);
  });

  test('does not keep the result of a run that was forgotten', async () => {
    const { once, getAll } = slowOnce();
    const first = getAll('a');
    once.forget('a');
    assert.deepEqual([await first, await getAll('a')], [['a1'], ['a2']]);
    once.forget('a');
    assert.deepEqual(await getAll('a'), ['a3']);
  });

  test('aborts a run when its last caller gives up, and starts the next only after it has ended', async () => {
    const { clock, runs, once } = slowOnce();
    for (const timeout of [1, 2]) watch(once.get('a', { timeout }));
    await clock.advance(1);
    assert.equal(runs[0].aborted, false);
    await clock.advance(1);
    assert.equal(runs[0].aborted, true);
    const late = watch(once.get('a'));
    await clock.advance(4);
    assert.equal(runs.length, 1);
    await clock.advance(11);
    assert.equal(late.value, 'a2');
  });

  test('keeps a result that came after everyone gave up', async () => {
    const clock = new VirtualClock();
    const once = new OncePerKey(() => clock.sleep(5).then(() => 'opened'), { clock });
    const call = watch(once.get('a', { timeout: 1 }));
    await clock.advance(5);
    assert.deepEqual([call.state, once.tryGet('a')], ['rejected', 'opened']);
  });

  test('refuses a new key when full, until one has expired', async () => {
    const { getAll } = slowOnce({ capacity: 1, keepFor: 5 });
    assert.match((await getAll('a', 'b'))[1], /holds 1 keys already/);
    assert.match((await getAll('b'))[0], /holds 1 keys already/);
    assert.deepEqual(await getAll('b'), ['b2']);
  });
});

describe('a shared signal', () => {
  test('aborts with the reason of its last member', () => {
    const [a, b] = range(2).map(() => new AbortController());
    const shared = new SharedSignal([AbortSignal.abort(), a.signal]);
    shared.join(b.signal);
    a.abort('a');
    assert.equal(shared.signal.aborted, false);
    b.abort('b');
    assert.equal(shared.signal.reason, 'b');
    assert.equal(new SharedSignal([a.signal]).signal.reason, 'a');
  });

  test('aborts when the last member leaves or it is closed, and keeps no listener', () => {
    const { signal } = new AbortController();
    const [left, closed] = [new SharedSignal(), new SharedSignal([signal])];
    const [first, second] = [left.join(signal), left.join(signal)];
    first();
    first();
    assert.equal(left.signal.aborted, false);
    second();
    closed[Symbol.dispose]();
    closed.join(signal);
    assert.deepEqual([left.signal.reason.name, closed.signal.reason.name], ['AbortError', 'AbortError']);
    assertNoLeaks(new VirtualClock(), signal);
  });

  test('refuses what is no signal', () => {
    assert.throws(() => new SharedSignal(new AbortController().signal), /an array of signals/);
    assert.throws(() => new SharedSignal().join(undefined), { code: 'BadParameter' });
  });
});
