import assert from 'node:assert/strict';
import { once } from 'node:events';
import { describe, test } from 'node:test';
import { defineModule } from 'gopi';
import { display } from 'gopi/display';
import { gpio } from 'gopi/gpio';
import { hardware } from 'gopi/hardware';
import { i2c, RegisterChip } from 'gopi/i2c';
import { input } from 'gopi/input';
import { inspector } from 'gopi/inspector';
import { lirc } from 'gopi/lirc';
import { metrics } from 'gopi/metrics';
import { recorder } from 'gopi/recorder';
import { simulated, VirtualClock } from 'gopi/testing';
import { Guard } from '../../../modules/inspector/server/guard.js';
import { openApp } from '../../support/apps.js';
import { turn, until } from '../../support/async.js';
import { act, ask, open, openInspected, watchPage } from '../../support/inspector.js';
import { recordingOf } from '../../support/recordings.js';
import { fc } from '../../support/property.js';

const PATHS = ['/', '/metrics', '/healthz', '/page/events', '/page/screen', '/page/actions', '/other'];

describe("the inspector's server", () => {
  test('is dormant without its flag', async (t) => {
    const clock = new VirtualClock();
    const app = await openApp(t, { modules: [inspector, recorder], clock });
    assert.deepEqual([app.inspector.url, app.recorder.recording, app.recorder.replay], [null, false, null]);
    assert.deepEqual([app.registry.modules.length, clock.pending], [3, 0]);
  });

  test('serves a page that names no other place, on loopback, under a new token each time', async (t) => {
    const [app, other] = [await openInspected(t), await openInspected(t)];
    assert.match(app.inspector.url, /^http:\/\/127\.0\.0\.1:\d+\/\?token=[\da-f]{32}$/);
    assert.notEqual(new URL(app.inspector.url).search, new URL(other.inspector.url).search);
    const { status, headers, text } = await ask(app.inspector.url, '/');
    assert.deepEqual([status, headers['content-type']], [200, 'text/html; charset=utf-8']);
    assert.match(headers['content-security-policy'], /^default-src 'none'; script-src 'sha256-[^ ]+';/);
    assert.deepEqual([...new Set(text.match(/https?:\/\/[^"']+/g))], ['http://www.w3.org/2000/svg']);
  });

  test('needs the token on every path, in the query or as a bearer', async (t) => {
    const { url } = (await openInspected(t)).inspector;
    const token = new URL(url).searchParams.get('token');
    for (const path of PATHS)
      for (const query of ['?', '?token=', `?token=${token.slice(1)}`, `?token=${token}0`])
        assert.equal((await ask(url, path + query)).status, 401, path + query);
    assert.equal((await ask(url, '/healthz?', { headers: { authorization: `Bearer ${token}` } })).status, 200);
  });

  test('refuses another Host or Origin, though the token is right', async (t) => {
    const app = await openInspected(t, [gpio]);
    const { url } = app.inspector;
    const { host, port } = new URL(url);
    const press = async (headers) => (await act(url, { type: 'pin', pin: 17, held: true }, { headers })).status;
    for (const name of ['site.example', `127.0.0.1.site.example:${port}`, 'localhost@site.example', '192.0.2.1'])
      assert.equal(await press({ host: name }), 403, name);
    for (const origin of ['http://site.example', 'null', 'http://127.0.0.1:1', `http://${host}.site.example`])
      assert.equal(await press({ origin }), 403, origin);
    assert.equal(simulated(app.gpio).level(17), 0);
    // As through "ssh -L 9000:localhost:PORT".
    assert.equal(await press({ host: 'localhost:9000', origin: 'http://localhost:9000' }), 204);
    assert.equal(simulated(app.gpio).level(17), 1);
  });

  test('on the network goes by any address, and by no name that a stranger could own', () => {
    const guard = new Guard('0.0.0.0', '');
    const allows = (host) => !guard.check({ host }, new URLSearchParams({ token: guard.token }));
    fc.assert(
      fc.property(
        fc.ipV4(),
        fc.ipV6(),
        fc.domain(),
        (v4, v6, name) => allows(`${v4}:80`) && allows(`[${v6}]`) && !allows(name) && !allows(`${v4}.${name}`),
      ),
    );
  });

  test('takes a lasting token, and says what is wrong with its flags', async (t) => {
    const { url } = (await openInspected(t, [], ['-inspect.token=0123456789abcdef'])).inspector;
    assert.equal((await ask(url, '/healthz?token=0123456789abcdef')).status, 200);
    await assert.rejects(openInspected(t, [], ['-inspect.token=short']), /16 to 256/);
    await assert.rejects(openInspected(t, [], ['-inspect.host=']), /-inspect\.host cannot be/);
    await assert.rejects(openInspected(t, [], [`-inspect.port=${new URL(url).port}`]), {
      code: 'Busy',
      message: /in use/,
    });
  });

  test('answers an action with any value in any field, and lives on', async (t) => {
    const app = await openInspected(t, [gpio, input, lirc, display]);
    const { url } = app.inspector;
    simulated(app.module(i2c)).attach(0x48, new RegisterChip());
    const valid = [
      { type: 'pin', pin: 17, held: true },
      { type: 'key', key: 'KEY_A', down: true },
      { type: 'touch', x: 1, y: 1, down: true },
      { type: 'infrared', code: 'nec:1' },
      { type: 'sensor', id: 'board', name: 'underVoltage', value: true },
      { type: 'registers', id: 'i2c-1-72', first: 0, bytes: [1] },
    ];
    for (const action of valid) {
      assert.equal((await act(url, action)).status, 204);
      for (const field of Object.keys(action))
        assert.match(String((await act(url, { ...action, [field]: {} })).status), /^40[04]$/, field);
    }
    const property = fc.asyncProperty(
      fc.constantFrom(...valid),
      fc.nat(3),
      fc.jsonValue({ maxDepth: 1 }),
      async (action, index, value) => {
        const field = Object.keys(action)[index];
        assert.match(String((await act(url, field ? { ...action, [field]: value } : value)).status), /^(204|40[04])$/);
      },
    );
    await fc.assert(property, { numRuns: 40 });
    assert.match((await ask(url, '/page/actions', { method: 'POST', body: '{' })).text, /not JSON/);
    assert.match((await act(url, 'x'.repeat(5000))).text, /over 4096 bytes/);
    assert.deepEqual([(await ask(url, '/page/actions')).status, (await ask(url, '/x')).status], [405, 404]);
    assert.equal(app.signal.aborted, false);
  });

  test('refuses to work a board while a replay is compared', async (t) => {
    const replay = `-replay=${recordingOf(t, [
      { t: 1e6, type: 'start' },
      { t: 2e6, type: 'end' },
    ])}`;
    const press = async (...flags) =>
      act((await openInspected(t, [gpio, recorder], [replay, ...flags])).inspector.url, {
        type: 'pin',
        pin: 4,
        held: true,
      });
    assert.match((await press()).text, /being replayed/);
    assert.equal((await press('-replay.compare=false')).status, 204);
  });

  test('/healthz is 503 while the app starts, has an error or stops', async (t) => {
    const health = async (url) => {
      const { status, text } = await ask(url, '/healthz');
      const { state, health, problems } = JSON.parse(text);
      return [status, state, health, ...problems.map(({ id }) => id)].join(' ');
    };
    const slow = defineModule({
      name: 'test/slow',
      type: 'first',
      requires: [inspector, gpio],
      open: ({ inspector }) => health(inspector.url),
    });
    const app = await openInspected(t, [slow]);
    const seen = [app.first];
    for (const step of [
      () => {},
      () => app.health.raise('a', 'warning', ''),
      () => app.health.raise('a', 'error', ''),
      () => (app.health.resolve('a'), app.stop()),
    ]) {
      step();
      seen.push(await health(app.inspector.url));
    }
    assert.deepEqual(seen, [
      '503 starting ok',
      '200 running ok',
      '200 running warning a',
      '503 running error a',
      '503 stopping ok',
    ]);
  });

  test("/metrics has the app's own, and the machine's also where the app lists no metrics", async (t) => {
    const [plain, measured] = [await openInspected(t, [gpio]), await openInspected(t, [metrics])];
    const lamp = plain.gpio.output(27);
    for (const level of [1, 0, 1]) lamp.write(level);
    measured.metrics.uint('rings').record(4);
    const [first, second] = await Promise.all([plain, measured].map((app) => ask(app.inspector.url, '/metrics')));
    for (const line of [
      'gopi_cpu_temperature_celsius 45',
      'gopi_health 0',
      'gopi_module_running{module="hw/gpio"} 1',
      'gopi_pin_edges_total{pin="27"} 3',
    ])
      assert.ok(first.text.split('\n').includes(line), line);
    await plain.restartModule(hardware);
    simulated(plain.hardware).temperatureCelsius = 80;
    await until(async () =>
      /^gopi_cpu_temperature_celsius 80$/m.test((await ask(plain.inspector.url, '/metrics')).text),
    );
    assert.match(second.text, /^rings 4$/m);
    assert.equal(second.text.match(/^gopi_load1 /gm).length, 1);
  });

  test('takes 16 tabs, and ends them and frees its port when the app closes', async (t) => {
    const app = await openInspected(t, [gpio]);
    const { url } = app.inspector;
    app.gpio.output(27, { initial: 1, onClose: 'low' });
    const page = await watchPage(t, url);
    const others = await Promise.all(Array.from({ length: 15 }, () => open(url, '/page/events')));
    assert.match((await ask(url, '/page/events')).text, /16 tabs are open/);
    for (const other of others) other.on('error', () => {}).resume();
    await Promise.all([once(page.response, 'end'), app.close()]);
    await turn();
    assert.deepEqual([page.levels(27).at(-1), page.pin(27).level, page.state.app.node.state], [0, 0, 'stopped']);
    await until(() =>
      ask(url, '/').then(
        () => false,
        ({ code }) => code === 'ECONNREFUSED',
      ),
    );
  });
});
