import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, test } from 'node:test';
import { defineModule } from 'gopi';
import { VirtualClock } from 'gopi/testing';
import { openApp } from '../support/apps.js';
import { fc } from '../support/property.js';

async function open(t, options) {
  const clock = new VirtualClock();
  const app = await openApp(t, { clock, ...options });
  const times = [];
  return { app, clock, times, stamp: () => void times.push(clock.now()) };
}
const broken = () => assert.fail('EIO');
const untilAborted = ({ signal }) => new Promise((resolve) => signal.addEventListener('abort', resolve));

describe('a worker', () => {
  test('runs once, and is then no longer listed', async (t) => {
    const { app, clock, times, stamp } = await open(t);
    const worker = app.workers.start('once', () => clock.sleep(5).then(stamp), { restart: true });
    assert.deepEqual(
      app.status().workers.map(({ name, state }) => [name, state]),
      [['once', 'running']],
    );
    await Promise.all([worker.done, clock.advance('1h')]);
    assert.deepEqual([times, app.status().workers, app.signal.aborted], [[5], [], false]);
  });

  test('restarts after waits that double, and at its limit fails the app', async (t) => {
    const { app, clock, times, stamp } = await open(t);
    const restart = { initial: '1s', max: '5s', jitter: 0, limit: 4 };
    app.workers.start('poll', () => (stamp(), broken()), { restart });
    const outcome = app.run({ main: () => app.waitForSignal() }).catch((error) => error);
    await clock.advance('4s');
    const { health, workers, problems } = app.status();
    assert.deepEqual([health, problems[0].message], ['warning', 'Worker "poll" failed, and restarts in 4s: EIO']);
    assert.deepEqual(workers, [
      {
        name: 'poll',
        kind: 'worker',
        state: 'waiting',
        runs: 3,
        restarts: 2,
        failures: 3,
        lastError: { message: 'EIO', timestamp: 3000 },
      },
    ]);
    await clock.advance('1h');
    assert.deepEqual(times, [0, 1000, 3000, 7000, 12_000]);
    const { message, cause } = await outcome;
    assert.deepEqual(
      [message, cause.message, app.status().failed],
      ['Worker "poll" failed after 4 restarts: EIO', 'EIO', true],
    );
  });

  test('has jitter by default, which only shortens a wait', async (t) => {
    const { app, clock, times, stamp } = await open(t);
    for (let count = 0; count < 20; count++) app.workers.start('poll', () => (stamp(), broken()), { restart: true });
    await clock.advance('1s');
    assert.ok(new Set(times.slice(20)).size > 10 && times.slice(20).every((time) => time >= 800));
    assert.equal(times.length, 40);
  });

  test('that fails now and then for months never reaches its limit, and is healthy in between', async (t) => {
    const { app, clock } = await open(t);
    const daily = ({ signal }) => app.clock.sleep('24h', { signal }).then(broken);
    app.workers.start('poll', daily, { restart: { limit: 1 } });
    await clock.advance(`${100 * 24 + 1}h`);
    assert.deepEqual([app.signal.aborted, app.health.level, app.status().workers[0].restarts], [false, 'ok', 100]);
  });

  test('that fails with nobody running the app is still heard of', async (t) => {
    const { app, clock } = await open(t);
    app.workers.start('poll', broken);
    await clock.advance(0);
    assert.equal(app.signal.aborted, true);
    await app.close();
    assert.deepEqual(app.log, ['error Worker "poll" failed: EIO']);
  });

  test("ends before its module's driver closes, and the app's end before any module", async (t) => {
    const history = [];
    const lingering = (name) => (context) => untilAborted(context).then(() => history.push(name));
    const make = (name) =>
      defineModule({
        name,
        open({ workers }) {
          workers.start('worker', lingering(`${name} worker`));
          workers.job('job', lingering(`${name} job`), { delay: 0 });
          return { close: () => history.push(`${name} closed`) };
        },
      });
    const { app, clock } = await open(t, { modules: [make('a'), make('b')] });
    app.workers.start('own', lingering('own'));
    await clock.advance(0);
    await app.close();
    assert.deepEqual(history, ['own', 'b worker', 'b job', 'b closed', 'a worker', 'a job', 'a closed']);
    await app.workers.start('late', broken).done;
    assert.equal(app.status().failed, false);
  });

  test('of a module whose open fails is stopped too', async (t) => {
    let ended = false;
    const module = defineModule({
      name: 'a',
      open: ({ workers }) => (
        workers.start('w', (context) => untilAborted(context).then(() => (ended = true))),
        broken()
      ),
    });
    await assert.rejects(open(t, { modules: [module] }), /EIO/);
    assert.equal(ended, true);
  });

  test('that will not stop is named, and the status is logged', async (t) => {
    const module = defineModule({
      name: 'sensor',
      open: ({ workers }) => void workers.start('deaf', () => new Promise(() => {})),
    });
    const { app, clock } = await open(t, { modules: [module] });
    await Promise.all([app.close(), clock.advance('5s')]);
    assert.match(
      app.log.join('\n'),
      /module sensor: stopping\nwarn {5}worker deaf: running.*\nerror sensor: The work of "deaf" did not stop within 5s/,
    );
  });

  test('with bad options is refused, and leaves nothing', async (t) => {
    const { app, clock } = await open(t);
    const { workers } = app;
    const calls = [
      ...[{ restart: { limit: -1 } }, { restart: { retries: 1 } }, { restart: { initial: 0 } }, { restarts: true }].map(
        (options) => () => workers.start('w', broken, options),
      ),
      ...[{ every: 0 }, { delay: 'soon' }, { everyAsleep: 1 }, { priority: 'high' }].map(
        (options) => () => workers.job('j', broken, options),
      ),
      () => workers.start(broken),
    ];
    for (const call of calls) assert.throws(call, { code: 'BadParameter' });
    assert.deepEqual([app.status().workers, clock.pending], [[], 0]);
  });
});

describe('a job', () => {
  test('runs once after a delay, on a beat, or only when triggered', async (t) => {
    const { app, clock } = await open(t);
    const runs = [];
    const add = (name, options) => app.workers.job(name, () => runs.push(`${name}@${clock.now()}`), options);
    const [once, , , manual] = [
      add('once', { delay: 15 }),
      add('beat', { every: 20 }),
      add('early', { delay: 1, every: 30 }),
      add('manual'),
    ];
    await clock.advance(25);
    for (const job of [manual, manual, once]) job.trigger();
    await clock.advance(20);
    assert.deepEqual(runs, ['early@1', 'once@15', 'beat@20', 'manual@25', 'early@31', 'beat@40']);
    assert.deepEqual(
      app.status().workers.map(({ name }) => name),
      ['beat', 'early', 'manual'],
    );
  });

  test('that overruns skips beats, and triggers during a run make one more', async (t) => {
    const { app, clock, times, stamp } = await open(t);
    const job = app.workers.job('slow', ({ signal }) => (stamp(), clock.sleep(25, { signal })), { every: 10 });
    await clock.advance(45);
    job.trigger();
    job.trigger();
    await clock.advance(60);
    assert.deepEqual(times, [10, 40, 65, 100]);
  });

  test('waits for a turn by priority, then by age, across modules', async (t) => {
    const module = defineModule({ name: 'other', type: 'other', open: ({ workers }) => workers });
    const { app, clock } = await open(t, { jobLimit: 2, modules: [module] });
    const starts = [];
    for (const [name, priority] of Object.entries({ low: -1, first: 0, second: 0, urgent: 5, gone: 9 })) {
      const workers = name === 'urgent' ? app.other : app.workers;
      const job = workers.job(name, () => (starts.push(`${name}@${clock.now()}`), clock.sleep(10)), { priority });
      job.trigger();
      if (name === 'gone') job.cancel();
    }
    await clock.advance(30);
    assert.deepEqual(starts, ['urgent@0', 'first@0', 'second@10', 'low@10']);
  });

  test('that fails is a warning until it next succeeds, and never fails the app', async (t) => {
    const { app, clock } = await open(t);
    let working = false;
    app.workers.job('sample', () => working || broken(), { every: 10 });
    await clock.advance(500);
    assert.deepEqual([app.health.level, app.log], ['warning', ['warn Job "sample" failed: EIO']]);
    working = true;
    await clock.advance(10);
    const [{ runs, failures }] = app.status().workers;
    assert.deepEqual([app.health.level, runs, failures, app.status().lastError.message], ['ok', 51, 50, 'EIO']);
  });

  test('that hangs is told, reported, and holds up no other', async (t) => {
    const { app, clock, times, stamp } = await open(t, { jobLimit: 1 });
    let finish, runSignal;
    app.workers.job('hangs', ({ signal }) => ((runSignal = signal), new Promise((resolve) => (finish = resolve))), {
      every: 10,
      timeout: 50,
    });
    app.workers.job('waits', stamp, { delay: 20 });
    await clock.advance(200);
    assert.deepEqual([times, runSignal.reason.code, app.status().workers[0].runs], [[60], 'DeadlineExceeded', 1]);
    assert.deepEqual(app.log, ['warn Job "hangs" failed: It took over 50ms.']);
    finish();
  });

  test('that triggers itself leaves the event loop free, and namesakes keep their own warnings', async (t) => {
    const app = await openApp(t);
    app.workers.job('sample', broken).trigger();
    const job = app.workers.job('sample', () => job.trigger());
    job.trigger();
    await app.clock.sleep(10);
    assert.equal(app.health.level, 'warning');
    assert.throws(() => app.workers.job('j', broken, { every: 1, signal: new AbortController() }), /controller.signal/);
    assert.equal(app.status().workers.length, 2);
  });

  test('pauses or slows in sleep mode, can still be triggered, and catches up on waking', async (t) => {
    const { app, clock } = await open(t);
    const runs = { pauses: [], slows: [], once: [] };
    const add = (name, options) => app.workers.job(name, () => runs[name].push(clock.now()), options);
    const [pauses] = [
      add('pauses', { every: 10 }),
      add('slows', { every: 10, everyAsleep: 40 }),
      add('once', { delay: 30 }),
    ];
    await clock.advance(15);
    app.sleepMode = true;
    await clock.advance(45);
    assert.equal(app.status().workers[0].state, 'paused');
    pauses.trigger();
    await clock.advance(35);
    app.sleepMode = false;
    await clock.advance(10);
    assert.deepEqual(runs, { pauses: [10, 60, 95, 100], slows: [10, 50, 90, 100], once: [30] });
  });

  test('under any schedule never overlaps itself, keeps to the limit, honours each trigger, and leaks nothing', async (t) => {
    const spec = fc.record({
      every: fc.option(fc.integer({ min: 1, max: 9 }), { nil: undefined }),
      takes: fc.nat(9),
      fails: fc.boolean(),
      priority: fc.nat(2),
    });
    const step = fc.record({
      action: fc.constantFrom('trigger', 'trigger', 'cancel', 'abort', 'sleep', 'wake'),
      target: fc.nat(),
      wait: fc.nat(6),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.array(spec, { minLength: 1, maxLength: 5 }),
        fc.array(step),
        fc.integer({ min: 1, max: 3 }),
        async (specs, steps, jobLimit) => {
          const { app, clock } = await open(t, { jobLimit });
          const [active, owed, violations] = [new Set(), new Set(), []];
          const controllers = specs.map(() => new AbortController());
          const jobs = specs.map(({ every, takes, fails, priority }, id) => {
            const task = async ({ signal }) => {
              if (active.has(id) || active.size >= jobLimit || signal.aborted) violations.push(id);
              active.add(id);
              owed.delete(id);
              await clock.sleep(takes);
              active.delete(id);
              if (fails) broken();
            };
            return app.workers.job(`j${id}`, task, { every, priority, signal: controllers[id].signal });
          });
          const ended = new Set();
          for (const { action, target, wait } of steps) {
            const id = target % jobs.length;
            if (action === 'trigger') owed.add(id);
            if (action === 'cancel' || action === 'abort') ended.add(id);
            if (action === 'trigger' || action === 'cancel') jobs[id][action]();
            else if (action === 'abort') controllers[id].abort();
            else app.sleepMode = action === 'sleep';
            await clock.advance(wait);
          }
          app.sleepMode = true;
          await clock.advance(200);
          assert.deepEqual([violations, [...owed].filter((id) => !ended.has(id)), clock.pending], [[], [], 0]);
          await Promise.all([app.close(), ...jobs.map(({ done }) => done)]);
          assert.deepEqual(
            [controllers.flatMap(({ signal }) => getEventListeners(signal, 'abort')), app.health.level],
            [[], 'ok'],
          );
        },
      ),
    );
  });
});
