import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import { defineStore } from 'gopi/store';
import { Contents } from '../../../modules/store/contents.js';
import { openApp } from '../../support/apps.js';
import { fc } from '../../support/property.js';
import { openStore } from '../../support/store.js';

const inMemory = async (t, defaults) => (await openStore(t, ':memory:', { defaults })).store;

test('a key has its default until it is updated, and an unknown key is an error', async (t) => {
  const store = await inMemory(t);
  assert.equal(store.fetch('count'), 0);
  const result = store.update('count', (count) => count + 2);
  assert.deepEqual([result, store.fetch('count')], [2, 2]);
  assert.throws(() => store.fetch('cuont'), { code: 'NotFound', message: /count/ });
  assert.throws(() => store.update('toString', () => 1), { code: 'NotFound' });
  assert.throws(() => store.update('count', 3), { code: 'BadParameter', message: /a function/ });
});

test('nothing that a caller holds is the stored value', async (t) => {
  const defaults = { list: [[1]] };
  const store = await inMemory(t, defaults);
  defaults.list[0].push('default');
  store.fetch('list')[0].push('fetched');
  let given;
  store.update('list', (list) => (given = [...list, [2]]))[0].push('returned');
  given[0].push('given');
  const spoil = (list) => {
    list.pop();
    throw new Error('halfway');
  };
  assert.throws(() => store.update('list', spoil), /halfway/);
  assert.deepEqual(store.fetch('list'), [[1], [2]]);
});

test('what JSON cannot hold is refused with its path, and the value stays', async (t) => {
  const store = await inMemory(t);
  const cycle = { next: {} };
  cycle.next.next = cycle;
  const deep = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));
  const cases = [
    [undefined, /^data cannot be stored: it is undefined/],
    [{ a: [1, { 'b c': NaN }] }, /^data\.a\[1\]\["b c"\] cannot be stored: JSON has no NaN/],
    [[Infinity], /^data\[0\] .* Infinity/],
    [{ a: undefined }, /^data\.a .* undefined/],
    [new Array(2), /^data\[0\] .* undefined/],
    [{ at: new Date() }, /^data\.at .* toISOString/],
    [{ n: 1n }, /^data\.n .* bigint/],
    [{ toJSON() {} }, /^data\.toJSON .* function/],
    [new Map(), /no Map/],
    [new Uint8Array(1), /no Uint8Array/],
    [new (class Point {})(), /no Point/],
    [{ [Symbol()]: 1 }, /symbol for a key/],
    [Object.assign([1], { extra: 2 }), /named members/],
    [cycle, /^data\.next\.next .* contains itself/],
    [deep(101), /nested over 100 deep/],
  ];
  store.update('data', () => deep(100));
  for (const [value, message] of cases) {
    assert.throws(() => store.update('data', () => value), { code: 'BadParameter', message });
  }
  assert.throws(() => store.update('data', async () => assert.fail()), /not async/);
  assert.deepEqual(store.fetch('data'), deep(100));
  await assert.rejects(inMemory(t, { since: new Date() }), { message: /^since cannot be stored/ });
  await assert.rejects(inMemory(t, [1]), { message: /defaults cannot be/ });
});

test('shared parts, objects of another realm and a key named __proto__ are plain data', async (t) => {
  const store = await inMemory(t);
  const shared = runInNewContext('({ a: [1] })');
  store.update('data', () => [shared, shared, JSON.parse('{"__proto__":{"b":2}}')]);
  assert.equal(JSON.stringify(store.fetch('data')), '[{"a":[1]},{"a":[1]},{"__proto__":{"b":2}}]');
});

test('the size limit covers all keys together, and shrinking one makes room', async (t) => {
  const store = await inMemory(t);
  const half = 'é'.repeat(4 * 2 ** 20);
  store.update('data', () => half);
  assert.throws(() => store.update('count', () => half), { message: /"count" .* 16 MiB/ });
  store.update('data', () => null);
  assert.equal(store.update('count', () => half).length, half.length);
});

test('an update inside an update of the same key is refused, and so is one after the close', async (t) => {
  const store = await inMemory(t);
  assert.throws(() => store.update('count', () => store.update('count', () => 1)), { code: 'OutOfOrder' });
  store.update('count', () => store.update('data', () => 7));
  await store.close();
  assert.throws(() => store.update('count', () => 1), { code: 'OutOfOrder' });
  assert.equal(store.fetch('count'), 7);
});

test('a store of another type has its own property and flags', async (t) => {
  const modules = [defineStore({ defaults: { a: 1 } }), defineStore({ type: 'tally', defaults: { a: 2 } })];
  const app = await openApp(t, { modules, args: ['-tally.path=:memory:'] });
  assert.deepEqual([app.store.fetch('a'), app.tally.fetch('a')], [1, 2]);
  await assert.rejects(openApp(t, { modules, args: ['-tally.period=10ms'] }), /-tally.period cannot be "10ms"/);
});

test("the file's text is what JSON.stringify would write", () => {
  fc.assert(
    fc.property(fc.dictionary(fc.string(), fc.jsonValue()), fc.boolean(), (values, indent) => {
      const expected = JSON.stringify({ version: 1, values }, null, indent ? 2 : 0);
      assert.equal(new Contents(indent, values).toText(), `${expected}\n`);
    }),
  );
});
