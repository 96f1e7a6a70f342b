import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { defineModule, Publisher } from 'gopi';
import { gpio } from 'gopi/gpio';
import { metrics } from 'gopi/metrics';
import { VirtualClock } from 'gopi/testing';
import { openApp } from '../support/apps.js';
import { ask, openInspected } from '../support/inspector.js';
import { fc } from '../support/property.js';

const check = (input) => spawnSync('scripts/promtool', ['check', 'metrics'], { input, encoding: 'utf8' });

function assertAccepted(text) {
  const { status, stdout, stderr } = check(text);
  assert.equal(status, 0, stdout + stderr);
}

test('promtool rejects a name against its conventions', () => {
  const { status, stdout, stderr } = check('# HELP wait_ms a\n# TYPE wait_ms gauge\nwait_ms 1\n');
  assert.match(stdout + stderr, /abbreviated units/);
  assert.notEqual(status, 0);
});

test('promtool accepts the built-in metrics, simulated and real', async (t) => {
  for (const args of [['-sim'], []]) {
    const clock = new VirtualClock();
    const app = await openApp(t, { modules: [metrics], clock, args });
    new Publisher({ name: 'gpio', logger: app.logger }).countDropped(3);
    await clock.advance('10s');
    assert.match(app.metrics.prometheus(), /gopi_load15 .*gopi_dropped_events_total/s);
    assertAccepted(app.metrics.prometheus());
  }
});

test("promtool accepts the inspector's /metrics", async (t) => {
  const app = await openInspected(t, [gpio, defineModule({ name: 'a"b\\c' })]);
  app.gpio.output(27).write(1);
  const { text } = await ask(app.inspector.url, '/metrics');
  assert.match(text, /gopi_load1 .*gopi_module_running.*gopi_pin_edges_total/s);
  assertAccepted(text);
});

test('promtool accepts any name, help and label', async (t) => {
  const app = await openApp(t, { modules: [metrics], args: ['-sim'] });
  const awkward = `total count sum bucket gauge counter summary histogram untyped s ms us ns sec b kb mb gb tb pb m h d
    kilo milli seconds celsius kelvin kelvins minutes hours days weeks inches miles yards bits pounds ounces calories
    fahrenheit rankine milliseconds kilometres mibibytes centigrams megabits tankLevel 5 a:b`.split(/\s+/);
  const marks = fc.constantFrom('\\', '"', '\n', '\r', '\t', ' ', '#', '{', '}', '\0', '\uD800', 'n');
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: marks }));
  const words = fc.array(fc.constantFrom(...awkward), { minLength: 1, maxLength: 4 }).map((list) => list.join(' '));
  const cases = fc.record({
    kind: fc.constantFrom('float', 'counter'),
    name: fc.oneof(words, words, text).filter((name) => name.trim() !== ''),
    type: fc.constantFrom('pure', 'pure', 'celsius', 'seconds'),
    help: text,
    labels: fc.record({ room: text, b_2: text }),
    value: fc.double({ noNaN: true, noDefaultInfinity: true }),
  });
  for (const { kind, name, value, ...options } of fc.sample(cases, 2000)) {
    try {
      const metric = app.metrics[kind](name, options);
      if (kind === 'counter') metric.add(Math.abs(value));
      else metric.record(value);
    } catch (error) {
      assert.equal(error.code, 'Busy');
    }
  }
  assert.ok(app.metrics.list().length > 1000);
  assertAccepted(app.metrics.prometheus());
});
