// Mutex and the pool against async-mutex and p-limit.
import { pathToFileURL } from 'node:url';
import { Mutex, pool } from 'gopi/sync';
import { peer } from '../peers/index.js';
import { compare, target } from './measure.js';
import { checkCount, inTurns } from './turns.js';

const { Mutex: PeerMutex } = peer('async-mutex');
const { default: pLimit } = await import(pathToFileURL(peer.resolve('p-limit')));

/** Shares `count` steps among `tasks` loops, which use four locks. Each step adds one to `total.value`. */
const contend = (tasks, makeLock, step) => async (count) => {
  const locks = Array.from({ length: 4 }, makeLock);
  const total = { value: 0 };
  const loop = async (_, task) => {
    for (let index = 0; index < count / tasks; index++) await step(locks[task & 3], total);
  };
  await Promise.all(Array.from({ length: tasks }, loop));
  checkCount(total.value, count);
};

const { signal } = new AbortController();
const FORMS = {
  'Lock and release': {
    async theirs(mutex, total) {
      const release = await mutex.acquire();
      total.value++;
      release();
    },
    async ours(mutex, total, options) {
      const lock = await mutex.lock(options);
      total.value++;
      lock.release();
    },
  },
  'A callback under a lock': {
    theirs: (mutex, total) => mutex.runExclusive(async () => total.value++),
    ours: (mutex, total, options) => mutex.withLock(async () => total.value++, options),
  },
};

for (const [form, { theirs, ours }] of Object.entries(FORMS)) {
  for (const tasks of [4, 400]) {
    const figures = await inTurns(40_000, {
      'async-mutex': contend(tasks, () => new PeerMutex(), theirs),
      Mutex: contend(tasks, () => new Mutex(), ours),
      'Mutex, with a signal': contend(
        tasks,
        () => new Mutex(),
        (mutex, total) => ours(mutex, total, { signal }),
      ),
    });
    compare(`${form}, with ${tasks / 4} after each lock`, 'ns', figures);
    target('Mutex is no slower than async-mutex', figures.Mutex <= figures['async-mutex']);
  }
}

const items = Array.from({ length: 20_000 }, (_, index) => index);
// Items take different numbers of turns, so that they finish out of order.
async function work(item) {
  for (let turn = 0; turn < item % 3; turn++) await undefined;
  return item;
}
const collect = (options) => async (count) => {
  const results = [];
  for await (const result of pool(items, work, options)) results.push(result);
  checkCount(results.length, count);
};

for (const limit of [4, 100]) {
  const figures = await inTurns(items.length, {
    'p-limit': async (count) => checkCount((await pLimit(limit).map(items, work)).length, count),
    'pool, ordered': collect({ limit, signal }),
    'pool, unordered': collect({ limit, signal, ordered: false }),
  });
  compare(`An item of ${items.length.toLocaleString('en')}, ${limit} at a time`, 'ns', figures);
  target('the pool is no slower than p-limit', Math.max(...Object.values(figures)) === figures['p-limit']);
}
