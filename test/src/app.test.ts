import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { AppInstance, defineModule, flag } from 'gopi';
import { VirtualClock } from 'gopi/testing';
import { openApp } from '../support/apps.js';
import { turn } from '../support/async.js';
import { fc } from '../support/property.js';

const never = () => new Promise(() => {});

function recorded(history, name, extra = {}) {
  return defineModule({
    name,
    open() {
      history.push(`open ${name}`);
      return { close: () => history.push(`close ${name}`) };
    },
    run: () => history.push(`run ${name}`),
    ...extra,
  });
}

describe('modules', () => {
  test('open in order, run their hooks, and close in reverse after the tasks', async (t) => {
    const history = [];
    const app = await openApp(t, { modules: [recorded(history, 'b', { requires: [recorded(history, 'a')] })] });
    const running = app.run({
      main: () =>
        app
          .waitForSignal()
          .then(turn)
          .then(() => history.push('main ends')),
    });
    await turn();
    await Promise.all([app.close(), app.close(), running]);
    assert.deepEqual(history, ['open a', 'open b', 'run a', 'run b', 'main ends', 'close b', 'close a']);
  });

  test('get their flags and the drivers that they require, and appear on the app', async (t) => {
    const plain = defineModule({ name: 'acme/plain', open: () => 'plain' });
    const sensor = defineModule({ name: 'acme/sensor', type: 'sensor', open: async () => ({ value: 20 }) });
    const heater = defineModule({
      name: 'acme/heater',
      type: 'heater',
      requires: ['sensor', plain],
      flags: { target: flag.uint(19, '') },
      open: ({ sensor, flags, module }) => ({ gap: flags.target - sensor.value, plain: module(plain), module }),
    });
    const app = await openApp(t, { modules: [heater, sensor], args: ['-target=23'] });
    assert.deepEqual([app.heater.gap, app.heater.plain], [3, 'plain']);
    for (const reference of [sensor, 'sensor', 'acme/sensor']) assert.equal(app.module(reference), app.sensor);
    assert.equal(app.module('gpio'), undefined);
    assert.throws(() => app.heater.module('logger'), /Add that to its requires/);
  });

  test('whichever fails to open or run, exactly those that opened are closed, in reverse', async (t) => {
    await fc.assert(
      fc.asyncProperty(fc.nat(5), fc.constantFrom('open', 'run'), fc.boolean(), async (culprit, stage, rejects) => {
        const history = [];
        const failure = new Error('broken');
        const broken = () => (rejects ? Promise.reject(failure) : assert.fail(failure));
        const modules = [0, 1, 2, 3, 4, 5].map((id) =>
          recorded(history, `m${id}`, id === culprit ? { [stage]: broken } : {}),
        );
        await assert.rejects(openApp(t, { modules }), failure);
        const of = (verb) => history.filter((line) => line.startsWith(verb)).map((line) => line.split(' ')[1]);
        assert.equal(of('open').length, stage === 'open' ? culprit : 6);
        assert.deepEqual(of('close'), of('open').reverse());
      }),
      { numRuns: 60 },
    );
  });

  test('an open that runs out of time is named, told, and closed if it ever finishes', async (t) => {
    const clock = new VirtualClock();
    const history = [];
    const open = async ({ signal }) => {
      await clock.sleep('1m');
      return { close: () => history.push(`closed late, aborted: ${signal.aborted}`) };
    };
    const opening = openApp(t, { clock, modules: [defineModule({ name: 'slow', open })] });
    const refusal = assert.rejects(opening, { code: 'DeadlineExceeded', message: /"slow" did not open within 15s/ });
    await Promise.all([refusal, clock.advance('1m')]);
    assert.deepEqual(history, ['closed late, aborted: true']);
  });

  test('an abort during the open rolls back', async (t) => {
    const history = [];
    const controller = new AbortController();
    const waiting = defineModule({ name: 'waiting', open: ({ clock, signal }) => clock.sleep('1h', { signal }) });
    const opening = openApp(t, { signal: controller.signal, modules: [recorded(history, 'a'), waiting] });
    await turn();
    controller.abort();
    await assert.rejects(opening, { name: 'AbortError' });
    assert.deepEqual(history, ['open a', 'close a']);
  });

  test('a close that fails or hangs is logged and halted, and the rest still close', async (t) => {
    const clock = new VirtualClock();
    const history = [];
    const faulty = (name, close) =>
      defineModule({ name, open: () => ({ close }), halt: () => history.push(`halt ${name}`) });
    const modules = [recorded(history, 'a'), faulty('hangs', never), faulty('throws', () => assert.fail('jammed'))];
    const app = await openApp(t, { clock, modules });
    await Promise.all([app.close(), clock.advance('5s')]);
    assert.deepEqual(history.slice(2), ['halt throws', 'halt hangs', 'close a']);
    assert.match(
      app.log.join('\n'),
      /Closing throws failed: jammed\n.*module hangs: stopping\n.*Closing hangs failed: .* within 5s/s,
    );
  });

  test('await using closes the app, and a driver can be a disposable', async () => {
    const history = [];
    const modules = [Symbol.dispose, Symbol.asyncDispose].map((method, id) =>
      defineModule({ name: `m${id}`, open: ({ signal }) => ({ [method]: () => history.push([id, signal.aborted]) }) }),
    );
    {
      await using app = await AppInstance.open({ modules, configFile: false });
      assert.equal(app.signal.aborted, false);
    }
    assert.deepEqual(history, [
      [1, true],
      [0, true],
    ]);
  });

  test('a logger must fit its type, and an option must exist', async () => {
    const modules = [defineModule({ name: 'mute', type: 'logger', open: () => ({ info() {} }) })];
    await assert.rejects(AppInstance.open({ modules, configFile: false }), /"mute" is not a Logger. Add fatal, error/);
    await assert.rejects(AppInstance.open({ module: [] }), /Did you mean modules\?/);
  });

  test('an embedded app takes no signals, and leaves no listener behind', async (t) => {
    const counts = () =>
      ['SIGINT', 'SIGTERM', 'SIGHUP', 'uncaughtException', 'exit'].map((name) => process.listenerCount(name));
    const before = counts();
    const app = await openApp(t, { modules: [defineModule({ name: 'pins', halt() {} })] });
    assert.deepEqual(counts().slice(0, 4), before.slice(0, 4));
    await app.close();
    assert.deepEqual(counts(), before);
  });
});

describe('tasks', () => {
  async function runOnVirtualClock(t, tasks, duration = '1m') {
    const clock = new VirtualClock();
    const app = await openApp(t, { clock });
    const outcome = app.run(tasks).catch((error) => error);
    await clock.advance(duration);
    assert.equal(clock.pending, 0);
    return outcome;
  }

  for (const [waitForStart, expected] of [
    [true, 2000],
    [false, 0],
  ]) {
    test(`with waitForStart ${waitForStart}, main starts at ${expected} ms`, async (t) => {
      let mainStart;
      const error = await runOnVirtualClock(t, {
        waitForStart,
        background: {
          async starts(app, { started, signal }) {
            await app.clock.sleep('1s', { signal });
            started();
            await app.waitForSignal();
          },
          returns: (app, { signal }) => app.clock.sleep('2s', { signal }),
        },
        main: (app) => (mainStart = app.clock.now()),
      });
      assert.deepEqual([mainStart, error], [expected, undefined]);
    });
  }

  test("main's error comes first, then the others as they finish", async (t) => {
    const failAfter =
      (delay, message) =>
      async (app, { started }) => {
        started?.();
        await app.clock.sleep(delay);
        throw new Error(message);
      };
    const background = { late: failAfter(20, 'late'), early: failAfter(10, 'early') };
    const { errors } = await runOnVirtualClock(t, { background, main: failAfter(30, 'main') });
    assert.deepEqual(
      errors.map(({ message }) => message),
      ['main', 'early', 'late'],
    );
  });

  test('a task that fails before it has started keeps main from running', async (t) => {
    const error = await runOnVirtualClock(t, {
      background: { broken: () => assert.fail('no sensor') },
      main: () => assert.fail('main ran'),
    });
    assert.equal(error.message, 'no sensor');
  });

  test('a task that never starts, or never stops, is named', async (t) => {
    const background = { fine: () => {}, shy: (app) => app.waitForSignal() };
    const late = await runOnVirtualClock(t, { background, main() {} });
    assert.match(late.message, /^Task "shy" did not start within 15s. Call started\(\)/);
    const stuck = await runOnVirtualClock(t, { background: { a: never, b: never }, waitForStart: false, main() {} });
    assert.deepEqual(
      [stuck.code, stuck.message.split('.')[0]],
      ['DeadlineExceeded', 'Tasks "a", "b" did not stop within 5s'],
    );
  });

  test("somebody else's AbortError is a failure", async (t) => {
    const error = await runOnVirtualClock(t, { main: () => AbortSignal.abort().throwIfAborted() });
    assert.equal(error.name, 'AbortError');
  });

  test('without main, the app runs until its background tasks have returned', async (t) => {
    const ends = [];
    const waiter = (delay) => async (app) => ends.push(await app.waitForSignal(delay));
    await runOnVirtualClock(t, { background: { short: waiter('1s'), long: waiter('50s') } });
    assert.deepEqual(ends, [false, false]);
  });

  test('stop wakes every waiter', async (t) => {
    const app = await openApp(t);
    const waiters = [app.waitForSignal(), app.waitForSignal('1h')];
    await app.run({ main: () => (app.stop(), app.waitForSignal()) });
    assert.deepEqual(await Promise.all(waiters), [true, true]);
  });

  test('an app needs a task, and runs once', async (t) => {
    const app = await openApp(t);
    await assert.rejects(app.run({}), { code: 'NoTasks' });
    await app.run({ main() {} });
    await assert.rejects(app.run({ main() {} }), { code: 'OutOfOrder' });
  });

  test('under any schedule, run ends with every task ended and every failure reported', async (t) => {
    const plan = fc.record({ startAt: fc.nat(9), endAt: fc.option(fc.nat(9)), linger: fc.nat(3), fails: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(
        fc.array(plan, { maxLength: 5 }),
        fc.nat(9),
        fc.boolean(),
        async (plans, mainFor, waitForStart) => {
          let [alive, thrown] = [0, 0];
          const taskFor =
            ({ startAt, endAt, linger, fails }) =>
            async (app, { started }) => {
              alive++;
              await app.waitForSignal(startAt);
              started();
              await app.waitForSignal(endAt ?? Infinity);
              await app.clock.sleep(linger);
              alive--;
              if (fails) throw new Error(`failure ${++thrown}`);
            };
          const background = Object.fromEntries(plans.map((each, id) => [`t${id}`, taskFor(each)]));
          const main = (app, { signal }) => app.clock.sleep(mainFor, { signal });
          const error = await runOnVirtualClock(t, { background, waitForStart, main });
          assert.equal(alive, 0);
          assert.equal(error ? (error.errors?.length ?? 1) : 0, plans.filter(({ fails }) => fails).length);
        },
      ),
    );
  });
});
