import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineModule, Publisher } from 'gopi';
import { hardware } from 'gopi/hardware';
import { metrics } from 'gopi/metrics';
import { simulated, VirtualClock } from 'gopi/testing';
import { History } from '../../../modules/metrics/history.js';
import { openApp } from '../../support/apps.js';
import { drain } from '../../support/async.js';
import { fc } from '../../support/property.js';

async function open(t, { args = ['-sim'], board = hardware } = {}) {
  const clock = new VirtualClock();
  const app = await openApp(t, { modules: [board, metrics], clock, args });
  const find = (name) => app.metrics.list().find((metric) => metric.name === name);
  return { app, clock, find };
}

test('a metric has its type, its latest sample and its history', async (t) => {
  const { app, clock } = await open(t);
  const attic = app.metrics.float('attic', { type: 'celsius', rate: 'minute' });
  assert.deepEqual([attic.value, attic.unit, attic.history()], [null, '°C', []]);
  attic.record(-2);
  attic.record(4);
  await clock.advance('2.5s');
  attic.record(7);
  attic.history()[0].max = 99;
  assert.deepEqual(attic.history(), [
    { timestamp: 0, count: 2, min: -2, mean: 1, max: 4 },
    { timestamp: 2000, count: 1, min: 7, mean: 7, max: 7 },
  ]);
  await clock.advance('1m');
  assert.deepEqual([attic.value, attic.history()], [7, []]);
  const names = app.metrics.list('celsius').map(({ name }) => name);
  assert.deepEqual(names, ['gopi_cpu_temperature_celsius', 'attic']);
  const unkept = app.metrics.uint('unkept', { rate: 'none' });
  unkept.record(1);
  assert.deepEqual(unkept.history(), []);
});

test('a history sums up exactly the samples of its last steps', () => {
  const layouts = fc.constantFrom(['minute', 60, 1e3], ['hour', 60, 6e4], ['day', 96, 9e5]);
  const samples = fc.array(fc.tuple(fc.nat(40), fc.integer()), { size: 'large', maxLength: 200 });
  fc.assert(
    fc.property(layouts, samples, ([rate, steps, stepMs], samples) => {
      const history = new History(rate);
      const byStep = new Map();
      let now = 0;
      for (const [tenths, value] of samples) {
        now += (tenths * stepMs) / 10;
        history.add(now, value);
        const step = Math.floor(now / stepMs);
        byStep.set(step, [...(byStep.get(step) ?? []), value]);
      }
      const kept = [...byStep].filter(([step]) => step > Math.floor(now / stepMs) - steps);
      const points = history.points(now);
      assert.deepEqual(
        points.map(({ timestamp, count, min, max }) => [timestamp, count, min, max]),
        kept.map(([step, values]) => [step * stepMs, values.length, Math.min(...values), Math.max(...values)]),
      );
      for (const [index, [, values]] of kept.entries()) {
        assert.ok(Math.abs(points[index].mean - values.reduce((a, b) => a + b) / values.length) < 1e-3);
      }
    }),
  );
});

test('every sample is an event, until the close', async (t) => {
  const { app, clock } = await open(t);
  const events = app.metrics.subscribe();
  const rings = app.metrics.counter('rings');
  rings.add();
  await clock.advance(5);
  rings.add(2);
  await app.close();
  assert.deepEqual(await drain(events), [
    { metric: rings, value: 1, timestamp: 0 },
    { metric: rings, value: 3, timestamp: 5 },
  ]);
  assert.throws(() => rings.add(), { code: 'OutOfOrder' });
  assert.throws(() => app.metrics.uint('late'), { code: 'OutOfOrder' });
});

test('bad input is refused, and changes nothing', async (t) => {
  const { metrics } = (await open(t)).app;
  const [uint, float, counter] = [metrics.uint('u'), metrics.float('f'), metrics.counter('c')];
  const calls = [
    ...[-1, 0.5, '1'].map((value) => () => uint.record(value)),
    ...[NaN, Infinity, null].map((value) => () => float.record(value)),
    ...[-1, NaN, '1'].map((value) => () => counter.add(value)),
    ...[' ', 5, 'x'.repeat(201), 'Gopi load1'].map((name) => () => metrics.float(name)),
    ...[{ type: 'kelvin' }, { rate: 'week' }, { unit: 'V' }, { help: 1 }].map((bad) => () => metrics.float('x', bad)),
    ...[{ le: '' }, { 'a b': '' }, { a: 1 }, new Map()].map((labels) => () => metrics.float('x', { labels })),
    () => metrics.list('none'),
  ];
  for (const call of calls) assert.throws(call, { code: 'BadParameter' }, String(call));
  assert.deepEqual([uint.value, float.value, counter.value], [null, null, 0]);
  await assert.rejects(open(t, { args: ['-sim', '-metrics.period=0'] }), /1s or more/);
});

test('metrics that Prometheus would confuse are refused, and a close frees the name and the room', async (t) => {
  const { metrics } = (await open(t)).app;
  const first = metrics.uint('tank level', { labels: { a: '1', b: '2' } });
  assert.throws(() => metrics.uint('tank level', { labels: { b: '2', a: '1', c: '' } }), /exists already/);
  assert.throws(() => metrics.uint('tankLevel'), { code: 'Busy', message: /both be tank_level/ });
  assert.throws(() => metrics.float('tank level'), { code: 'Busy' });
  for (let id = 1; id < 2000; id++) metrics.uint('many', { labels: { id: String(id) } });
  assert.throws(() => metrics.uint('more'), /limit of 2000/);
  first.close();
  metrics.uint('tankLevel');
  first.close();
  assert.throws(() => metrics.uint('more'), /limit of 2000/);
});

test('the machine is sampled every period', async (t) => {
  const { app, clock, find } = await open(t);
  Object.assign(simulated(app.hardware), { temperatureCelsius: 71.5, loadAverage: [3, 2, 1] });
  await clock.advance('9s');
  assert.equal(find('gopi_cpu_temperature_celsius').value, 45);
  await clock.advance('1s');
  assert.deepEqual(Object.fromEntries(app.metrics.list().map(({ name, value }) => [name, value])), {
    gopi_host_uptime_seconds: 10,
    gopi_app_uptime_seconds: 10,
    gopi_load1: 3,
    gopi_load5: 2,
    gopi_load15: 1,
    gopi_cpu_temperature_celsius: 71.5,
    gopi_event_loop_delay_seconds: 0,
  });
  clock.setDate(new Date(0));
  assert.deepEqual(
    [app.metrics.uptimeApp(), app.metrics.uptimeHost(), app.metrics.loadAverage()],
    [1e4, 1e4, [3, 2, 1]],
  );
  app.metrics.close();
  assert.equal(clock.pending, 0);
});

test('a stall between samples shows as event-loop delay, and a long one gives one sample', async (t) => {
  const { app, clock, find } = await open(t);
  const delays = [];
  app.metrics.listen(({ metric, value }) => metric === find('gopi_event_loop_delay_seconds') && delays.push(value));
  await clock.advance('2s');
  clock.stall('3.5s');
  await clock.advance('14.5s');
  clock.stall('45s');
  await clock.advance('5s');
  assert.deepEqual(delays, [2.5, 0, 44, 0]);
});

test('dropped events are counted by source', async (t) => {
  const { app, clock } = await open(t);
  const publisher = new Publisher({ name: 'door "A"', logger: app.logger });
  publisher.subscribe({ capacity: 1 });
  for (const total of [4, 9]) {
    for (let event = 0; event < 5; event++) publisher.emit(event);
    await clock.advance('10s');
    assert.ok(app.metrics.prometheus().includes(`\ngopi_dropped_events_total{source="door \\"A\\""} ${total}\n`));
  }
});

test('a reading that fails or goes is left out until it is back', async (t) => {
  const driver = { uptime: () => 1, loadAverage: () => assert.fail('no /proc'), temperatureCelsius: () => 50 };
  const board = defineModule({ name: 'test/board', type: 'hardware', open: () => driver });
  const { app, clock, find } = await open(t, { board, args: [] });
  driver.temperatureCelsius = () => null;
  await clock.advance('20s');
  assert.doesNotMatch(app.metrics.prometheus(), /load|temperature/);
  assert.deepEqual(app.log, ['warn gopi_load1 is left out: no /proc']);
  driver.temperatureCelsius = () => 60;
  await clock.advance('10s');
  assert.equal(find('gopi_cpu_temperature_celsius').value, 60);
});

test("users' text stays text in Prometheus's format", async (t) => {
  const { metrics } = (await open(t)).app;
  const builtIn = metrics.prometheus();
  const help = 'a "b" \\\n# TYPE c';
  metrics.float('Air', { type: 'celsius', help, labels: { room: '"} 1\nx{a="\\' } }).record(-1.5);
  metrics.counter('rings');
  metrics.float('Air', { type: 'celsius', labels: { room: '温\uD800' } }).record(1e21);
  metrics.uint('never sampled');
  assert.deepEqual(metrics.prometheus().slice(builtIn.length).split('\n'), [
    String.raw`# HELP air_celsius a "b" \\\n# TYPE c`,
    '# TYPE air_celsius gauge',
    String.raw`air_celsius{room="\"} 1\nx{a=\"\\"} -1.5`,
    'air_celsius{room="温\uFFFD"} 1e+21',
    '# HELP rings_total rings',
    '# TYPE rings_total counter',
    'rings_total 0',
    '',
  ]);
});

// Dashboards depend on these.
test('any name has a fixed form for Prometheus', async (t) => {
  const { metrics } = (await open(t)).app;
  const cases = [
    ['uint', 'tankLevel', 'tank_level'],
    ['uint', 'Küche: Tür', 'kuche_tur'],
    ['uint', '温度', 'u6e29_u5ea6'],
    ['uint', '1-wire devices', 'app_1_wire_devices'],
    ['uint', 'queue count', 'queuecount'],
    ['float', 'wait ms', 'waitms'],
    ['float', 'hours run', 'apphours_run'],
    ['counter', 'rings_total', 'rings_total'],
    ['counter', '???', 'app_total'],
  ];
  for (const [kind, name, exposed] of cases) {
    using metric = metrics[kind](name);
    (metric.record ?? metric.add).call(metric, 1);
    assert.equal(metrics.prometheus().split('\n').at(-2), `${exposed} 1`);
  }
});
