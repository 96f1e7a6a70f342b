import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { defineModule, flag, optional } from 'gopi';
import { gpio } from 'gopi/gpio';
import { VirtualClock } from 'gopi/testing';
import { openApp } from '../support/apps.js';
import { turn } from '../support/async.js';
import { scratchFile } from '../support/files.js';
import { fc } from '../support/property.js';

/** bus, a sensor on it, a display of the sensor, and a lamp by itself. Those named in `broken` fail to open. */
function house() {
  const [history, broken] = [[], new Set()];
  const make = (name, ...requires) =>
    defineModule({
      name: `house/${name}`,
      type: name,
      requires,
      open(context) {
        if (broken.has(name)) throw new Error(`no ${name}`);
        history.push(`+${name}`);
        return { context, close: () => history.push(`-${name}`) };
      },
    });
  const bus = make('bus');
  const sensor = make('sensor', bus);
  return {
    history,
    broken,
    bus,
    sensor,
    panel: make('panel', sensor),
    lamp: make('lamp'),
    since: () => history.splice(0).join(' '),
  };
}
const states = (app) =>
  app
    .status()
    .modules.slice(1)
    .map(({ state }) => state)
    .join(' ');

describe('health', () => {
  test('problems are raised and resolved by id, each change is one event and one line, and the worst sets the level', async (t) => {
    const { lamp } = house();
    const app = await openApp(t, { modules: [lamp] });
    const { health } = app.lamp.context;
    const events = [];
    app.health.listen(({ type, module, problem }) =>
      events.push([type, module, problem?.severity, app.health.level].join()),
    );
    app.health.raise('disk', 'hint', 'Half full');
    for (const severity of ['warning', 'warning', 'error']) health.raise('bulb', severity, 'Dim');
    assert.deepEqual(
      app.status().modules[1].problems.map(({ id, severity }) => [id, severity]),
      [['bulb', 'error']],
    );
    health.resolve('bulb');
    health.resolve('bulb');
    assert.deepEqual(events, [
      'raised,,hint,hint',
      'raised,house/lamp,warning,warning',
      'raised,house/lamp,error,error',
      'resolved,house/lamp,error,hint',
    ]);
    assert.deepEqual(app.log, [
      'info Half full',
      'warn house/lamp: Dim',
      'error house/lamp: Dim',
      'info house/lamp: Resolved: Dim',
    ]);
    assert.throws(() => health.raise('bulb', 'fatal', ''), { code: 'BadParameter' });
    assert.deepEqual(JSON.parse(JSON.stringify(app.status())).modules, app.status().modules);
  });

  test("a module's problems end with it, and its old context can raise no more", async (t) => {
    const { lamp } = house();
    const app = await openApp(t, { modules: [lamp] });
    const { health } = app.lamp.context;
    const seen = [];
    app.health.listen(({ type, state }) => seen.push(state ?? type));
    health.raise('bulb', 'error', 'Dim');
    await app.restartModule(lamp);
    health.raise('bulb', 'error', 'Dim');
    assert.deepEqual(
      [seen, app.health.level],
      [['raised', 'stopping', 'resolved', 'stopped', 'starting', 'running'], 'ok'],
    );
  });

  test('a flood of problems is bounded, and keeps the worst', async (t) => {
    const app = await openApp(t);
    app.health.raise('fire', 'error', 'Fire');
    for (let id = 0; id < 500; id++) app.health.raise(`p${id}`, 'hint', 'x');
    assert.deepEqual([app.status().problems.length, app.health.level], [100, 'error']);
  });
});

describe('modules at run time', () => {
  test('a restart takes its dependents along, and gives the app the new drivers', async (t) => {
    const { since, panel, lamp } = house();
    const app = await openApp(t, { modules: [panel, lamp] });
    const old = app.sensor;
    since();
    await app.restartModule('sensor');
    assert.equal(since(), '-panel -sensor +sensor +panel');
    assert.deepEqual(
      [app.sensor === old, app.panel.context.sensor === app.sensor, old.context.signal.aborted],
      [false, true, true],
    );
    assert.deepEqual(
      app.status().modules.map(({ restarts }) => restarts),
      [0, 0, 1, 1, 0],
    );
  });

  test('what is stopped stays so, says so when used, and starts with what it needs', async (t) => {
    const { since, bus, panel } = house();
    const app = await openApp(t, { modules: [panel] });
    await Promise.all([app.stopModule(panel), app.stopModule(bus)]);
    assert.throws(() => app.sensor, { code: 'OutOfOrder', message: /house\/sensor is not running/ });
    assert.deepEqual([app.module(bus), app.status().degraded], [undefined, false]);
    await app.startModule(bus);
    assert.equal(states(app), 'running running stopped');
    await app.stopModule(bus);
    since();
    await app.startModule(panel);
    assert.equal(since(), '+bus +sensor +panel');
  });

  test('a restart that fails rejects, is an error, and is tried again', async (t) => {
    const { broken, panel } = house();
    const clock = new VirtualClock();
    const app = await openApp(t, { modules: [panel], clock });
    broken.add('sensor');
    await assert.rejects(app.restartModule('bus'), /no sensor/);
    assert.deepEqual([states(app), app.health.level, app.signal.aborted], ['running failed stopped', 'error', false]);
    broken.clear();
    await clock.advance('1s');
    assert.deepEqual([states(app), app.health.level], ['running running running', 'ok']);
  });

  test('the logger, an unknown module and a closed app are refused', async (t) => {
    const { lamp } = house();
    const app = await openApp(t, { modules: [lamp] });
    await assert.rejects(app.stopModule('logger'), { code: 'BadParameter' });
    await assert.rejects(app.startModule('pump'), { code: 'NotFound' });
    await app.close();
    await assert.rejects(app.startModule(lamp), { name: 'AbortError' });
  });

  test('an optional module that cannot open leaves the app degraded, and comes when it can', async (t) => {
    const { since, broken, panel, lamp } = house();
    const clock = new VirtualClock();
    broken.add('bus');
    const app = await openApp(t, { modules: [optional(panel, { initial: '10s', jitter: 0 }), lamp], clock });
    await clock.advance('35s');
    const { degraded, health, modules } = app.status();
    assert.deepEqual(
      [app.panel, degraded, health, states(app)],
      [undefined, true, 'warning', 'failed stopped stopped running'],
    );
    assert.deepEqual(modules[1].lastError, { message: 'no bus', timestamp: 30_000 });
    assert.deepEqual(app.log, ['warn house/bus: Did not open, and will be tried again: no bus']);
    broken.clear();
    await clock.advance('35s');
    assert.deepEqual([since(), app.status().degraded, clock.pending], ['+lamp +bus +sensor +panel', false, 0]);
    assert.ok(app.panel.context);
  });

  test('what a module took before its open failed is free for the next attempt, and closes after the driver', async (t) => {
    const clock = new VirtualClock();
    let attempts = 0;
    const flaky = defineModule({
      name: 'flaky',
      type: 'flaky',
      requires: [gpio],
      open({ gpio, use }) {
        const power = use(gpio.output(17, { initial: 1 }));
        if (++attempts < 3) throw new Error('no answer');
        return { close: () => power.write(0) };
      },
    });
    const app = await openApp(t, { modules: [optional(flaky), gpio], args: ['-sim'], clock });
    await clock.advance('5s');
    assert.deepEqual([attempts, app.gpio.info(17).owner], [3, 'test']);
    await app.stopModule(flaky);
    assert.deepEqual([app.gpio.info(17).owner, app.log.filter((line) => line.startsWith('error'))], [null, []]);
  });

  test('a restart that nobody awaits can fail without an uncaught error', async (t) => {
    const { broken, lamp } = house();
    const app = await openApp(t, { modules: [optional(lamp)] });
    broken.add('lamp');
    app.restartModule(lamp);
    await turn();
    assert.equal(app.status().degraded, true);
    await assert.rejects(app.stopModule(undefined), { code: 'BadParameter' });
  });

  test('a module that the app needs is never optional', async (t) => {
    const { broken, bus, sensor, panel } = house();
    await assert.rejects(openApp(t, { modules: [optional(sensor), panel] }), /"house\/sensor" cannot be optional/);
    assert.throws(() => defineModule({ name: 'a', requires: [optional(bus)] }), /Only an app's list/);
    broken.add('bus');
    await assert.rejects(openApp(t, { modules: [optional(sensor), bus] }), /no bus/);
  });

  test('in any graph, with failures at every stage and any changes, exactly what opened is closed, dependents first', async () => {
    const fault = fc.constantFrom(...Array(8).fill('none'), 'open', 'slow', 'late', 'run', 'close', 'hang', 'worker');
    const spec = fc.record({
      needs: fc.array(fc.nat(), { maxLength: 2 }),
      faults: fc.array(fault, { minLength: 1, maxLength: 3 }),
    });
    const change = fc.record({
      verb: fc.constantFrom('stopModule', 'startModule', 'restartModule'),
      target: fc.nat(),
      wait: fc.nat(1500),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.array(spec, { minLength: 1, maxLength: 6 }),
        fc.nat(6),
        fc.array(change, { maxLength: 5 }),
        async (specs, essentialCount, changes) => {
          const clock = new VirtualClock();
          const [live, violations, closeOrder] = [new Set(), [], []];
          const modules = [];
          let unclosed = 0;
          for (const [id, { needs, faults }] of specs.entries()) {
            const required = id === 0 ? [] : needs.map((n) => n % id);
            let attempt = 0;
            const open = async ({ workers }) => {
              const fault = faults[attempt++ % faults.length];
              if (live.has(id) || !required.every((other) => live.has(other))) violations.push(`open ${id}`);
              if (fault === 'open') throw new Error('open');
              if (fault === 'slow' || fault === 'late') await clock.sleep(fault === 'late' ? 150 : 50);
              if (fault === 'worker')
                workers.start('w', ({ signal }) => clock.sleep(700, { signal }).then(assert.fail));
              unclosed++;
              if (fault === 'late') return { close: () => unclosed-- };
              live.add(id);
              const close = () => {
                const dependents = [...live].filter((other) => modules[other].requires.includes(modules[id]));
                if (!live.delete(id) || dependents.length > 0) violations.push(`close ${id}`);
                unclosed--;
                closeOrder.push(id);
                return fault === 'close'
                  ? Promise.reject(new Error('close'))
                  : fault === 'hang' && new Promise(() => {});
              };
              return { fault, close };
            };
            const run = ({ fault }) => assert.notEqual(fault, 'run');
            modules.push(
              defineModule({ name: `m${id}`, requires: required.map((other) => modules[other]), open, run }),
            );
          }
          const listed = modules.map((module, id) => (id < essentialCount ? module : optional(module)));
          const opening = openApp(
            { after() {} },
            { modules: listed, clock, startTimeout: 100, stopTimeout: 100 },
          ).catch(() => undefined);
          await clock.advance(2000);
          const app = await opening;
          for (const { verb, target, wait } of app ? changes : []) {
            app[verb](modules[target % modules.length]).catch(() => {});
            await clock.advance(wait);
          }
          // Lets changes under way end, so that what closes from here on is the app's own close.
          app?.stop();
          await clock.advance('1m');
          const closedEarlier = closeOrder.length;
          const stillOpen = [...live].sort((a, b) => b - a);
          await Promise.all([app?.close(), clock.advance('1m')]);
          assert.deepEqual(closeOrder.slice(closedEarlier), stillOpen);
          assert.deepEqual([violations, unclosed, clock.pending], [[], 0, 0]);
          if (!app)
            assert.deepEqual(
              closeOrder.filter((id) => id < essentialCount),
              closeOrder.filter((id) => id < essentialCount).toSorted((a, b) => b - a),
            );
        },
      ),
      { numRuns: 400 },
    );
  });
});

describe('reloading flags', () => {
  async function open(t, section, options = {}) {
    const configFile = scratchFile(t, JSON.stringify({ test: section }));
    const heard = [];
    const chime = defineModule({
      name: 'chime',
      flags: { tune: flag.string('ding', '', { reloadable: true }) },
      reload: (_, changed) => heard.push(changed),
    });
    const flags = { volume: flag.uint(5, '', { reloadable: true, max: 10 }), pin: flag.uint(17, '') };
    const app = await openApp(t, { configFile, flags, modules: [chime], ...options });
    const reload = (next) => (
      writeFileSync(configFile, typeof next === 'string' ? next : JSON.stringify({ test: next })),
      app.reload()
    );
    return { app, heard, reload };
  }

  test('takes new values, tells the app and the module, and puts a removed one back to its default', async (t) => {
    const { app, heard, reload } = await open(t, { volume: 1 });
    const events = [];
    app.reloads.listen(({ changed }) => events.push(changed));
    assert.deepEqual(await reload({ volume: 2, tune: 'dong', pin: 4 }), ['tune', 'volume']);
    assert.deepEqual([app.flags.volume, app.flags.tune, app.flags.pin], [2, 'dong', 17]);
    assert.ok(app.log.includes('warn Restart the app to change -pin.'));
    await reload({ volume: 2 });
    await app.reload();
    await reload({});
    assert.deepEqual(
      [events, heard],
      [
        [['tune', 'volume'], ['tune'], ['volume']],
        [['tune'], ['tune']],
      ],
    );
    assert.deepEqual([app.flags.volume, app.flagSet.supplied], [5, []]);
  });

  test('a bad value, a mistyped name or a broken file keeps the old, with a warning until it is mended', async (t) => {
    const { app, reload } = await open(t, { volume: 1 });
    assert.deepEqual(await reload({ volume: 11, tune: 'dong' }), ['tune']);
    assert.match(app.status().problems[0].message, /"volume" in "test" cannot be 11/);
    for (const content of [{ volmue: 3, tune: 'dong' }, '{"test": ', '', '{"tset": {}}'])
      assert.deepEqual(await reload(content), []);
    assert.deepEqual([app.flags.volume, app.flags.tune, app.health.level], [1, 'dong', 'warning']);
    await reload({ volume: 3 });
    assert.deepEqual([app.flags.volume, app.health.level], [3, 'ok']);
  });

  test('a module that refuses a value, even later, keeps the old one', async (t) => {
    const picky = defineModule({
      name: 'picky',
      flags: { tune: flag.string('ding', '', { reloadable: true }) },
      reload: async () => assert.fail('no such tune'),
    });
    const { app, reload } = await open(t, {}, { modules: [picky] });
    assert.deepEqual([await reload({ tune: 'dong', volume: 1 }), app.flags.tune], [['volume'], 'ding']);
    assert.match(app.status().problems[0].message, /picky refused -tune: no such tune/);
  });

  test('the command line and the environment still win', async (t) => {
    const { app, reload } = await open(t, {}, { args: ['-volume=9'], env: { GOPI_TUNE: 'buzz' } });
    assert.deepEqual([await reload({ volume: 2, tune: 'dong' }), app.flags.volume, app.flags.tune], [[], 9, 'buzz']);
  });
});

describe('a module that observes', () => {
  const noting = (steps, name, hooks = {}) =>
    defineModule({
      name,
      open: () => (steps.push(`open ${name}`), { close: () => steps.push(`close ${name}`) }),
      ...hooks,
    });

  test('opens first and closes last wherever it is listed, and hears of each module before its dependents open', async (t) => {
    const steps = [];
    const bus = noting(steps, 'bus');
    const observe = async (_, app) => {
      await turn();
      app.health.listen(({ module, state }) => state === 'running' && steps.push(`saw ${module}`));
    };
    const app = await openApp(t, {
      modules: [noting(steps, 'chip', { requires: [bus] }), noting(steps, 'eye', { observe })],
    });
    await app.close();
    assert.equal(steps.join(), 'open eye,saw eye,open bus,saw bus,open chip,saw chip,close chip,close bus,close eye');
  });

  test('is closed, and nothing else opens, when its hook fails', async (t) => {
    const steps = [];
    const modules = [noting(steps, 'bus'), noting(steps, 'eye', { observe: () => Promise.reject(new Error('Blind')) })];
    await assert.rejects(openApp(t, { modules }), /Blind/);
    assert.deepEqual(steps, ['open eye', 'close eye']);
  });
});
