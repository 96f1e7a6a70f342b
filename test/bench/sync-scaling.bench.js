// What ten times the timers, waiters or modules cost.
import { AppInstance, defineModule, systemClock } from 'gopi';
import { Channel, Mutex, select } from 'gopi/sync';
import { VirtualClock } from 'gopi/testing';
import { timer } from 'gopi/timer';
import { target } from './measure.js';
import { checkCount, inTurns } from './turns.js';

// Work in proportion gives 10, a heap's logarithm and the caches add some, and a search for each item gives 100.
const MOST = 20;

const open = (options) => AppInstance.open({ name: 'bench', env: {}, configFile: false, ...options });
/** Every index below `count`, once, in a scattered order. The step is a prime. */
const scattered = (count) => Array.from({ length: count }, (_, index) => (index * 7919) % count);

/** Makes timers, cancels every other one, and lets the rest fire. */
async function runTimers(count, clock, pass) {
  const app = await open({ modules: [timer], clock });
  let fired = 0;
  const finished = new Promise((resolve) => app.timer.listen(() => ++fired === count / 2 && resolve()));
  const timers = scattered(count).map((index) => app.timer.timeout((index / count) * 5));
  for (const index of scattered(count)) if (index % 2) timers[index].cancel();
  await Promise.all([pass?.(), finished]);
  await app.close();
}

async function abortInAnyOrder(count, wait) {
  const controllers = Array.from({ length: count }, () => new AbortController());
  const reason = new Error('Cancelled');
  let aborted = 0;
  const waits = controllers.map(({ signal }) => wait({ signal, timeout: 60_000 }).catch(() => aborted++));
  for (const index of scattered(count)) controllers[index].abort(reason);
  await Promise.all(waits);
  checkCount(aborted, count);
}

// Even the smaller number outgrows V8's young generation. A step across that line doubles the cost of any object.
const WORK = {
  'timers, on the system clock': [10_000, (count) => runTimers(count, systemClock)],
  'timers, on a virtual clock': [
    10_000,
    (count) => {
      const clock = new VirtualClock();
      return runTimers(count, clock, () => clock.advance(5));
    },
  ],
  'waiters for a mutex, on one signal': [
    10_000,
    async (count) => {
      const mutex = new Mutex(0);
      const { signal } = new AbortController();
      await Promise.all(Array.from({ length: count }, () => mutex.withLock((lock) => lock.value++, { signal })));
      checkCount(mutex.tryLock().value, count);
    },
  ],
  'waiters for a mutex, aborted in any order': [
    5000,
    (count) => {
      const mutex = new Mutex();
      mutex.tryLock();
      return abortInAnyOrder(count, (options) => mutex.lock(options));
    },
  ],
  'selects, aborted in any order': [
    5000,
    (count) => {
      const cases = { receive: new Channel(), send: new Channel().sending(1) };
      return abortInAnyOrder(count, (options) => select(cases, options));
    },
  ],
  'modules, opened and closed': [
    100,
    async (count) => {
      const modules = [];
      let closed = 0;
      for (let index = 0; index < count; index++) {
        const requires = index > 0 ? [modules[index - 1], modules[index >> 1]] : [];
        modules.push(defineModule({ name: `bench/m${index}`, requires, open: () => ({ close: () => closed++ }) }));
      }
      await (await open({ modules })).close();
      checkCount(closed, count);
    },
  ],
};

for (const [name, [few, run]] of Object.entries(WORK)) {
  // Ten small runs against one large, so that both make as much garbage and last long enough to time.
  const { small, large } = await inTurns(
    10 * few,
    {
      async small() {
        for (let repeat = 0; repeat < 10; repeat++) await run(few);
      },
      large: run,
    },
    { rounds: 3, warmUps: 1 },
  );
  const ratio = (10 * large) / small;
  const total = (count, each) => `${count.toLocaleString('en')} take ${((count * each) / 1e6).toFixed(1)} ms`;
  console.log(`\n${name}: ${total(few, small)}, ${total(10 * few, large)}, ${ratio.toFixed(1)}x`);
  target(`ten times as many cost under ${MOST} times as much`, ratio < MOST);
}
