import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { inspect } from 'node:util';
import { gpio } from 'gopi/gpio';
import { input } from 'gopi/input';
import { metrics } from 'gopi/metrics';
import { mqtt } from 'gopi/mqtt';
import { simulated, VirtualClock } from 'gopi/testing';
import { flags } from '../../../modules/mqtt/flags.js';
import { Outbox } from '../../../modules/mqtt/outbox.js';
import { readSettings } from '../../../modules/mqtt/settings.js';
import { checkFilter, matches, nameFrom } from '../../../modules/mqtt/topics.js';
import { mqttContract } from '../../contract/mqtt.js';
import { openApp } from '../../support/apps.js';
import { turn, until } from '../../support/async.js';
import { scratchFile } from '../../support/files.js';
import { startScript } from '../../support/programs.js';
import { fc } from '../../support/property.js';

async function start(t, args = [], modules = []) {
  const clock = new VirtualClock();
  const app = await openApp(t, { modules: [gpio, ...modules, mqtt], clock, args: ['-sim', '-mqtt.id=pi', ...args] });
  const broker = simulated(app.mqtt);
  const traffic = [];
  broker.listen((message) => traffic.push(message));
  return {
    app,
    clock,
    broker,
    sent: (pattern) => traffic.filter(({ topic }) => pattern.test(topic)).map(({ text }) => text),
    publish: (topic, text, retain = false) => broker.publish(topic, text, { retain }),
    retained: (topic) => broker.retained(topic),
    cut: () => broker.cut(),
    restore: () => (broker.restore(), clock.advance('1m')),
  };
}

describe('the simulated broker', () => mqttContract(start));

describe('the bridge', () => {
  test('every edge is published in order while connected, and only the latest level after an outage', async (t) => {
    const { app, sent, cut, restore } = await start(t);
    const door = app.gpio.input(17, { pull: 'down', edge: 'both' });
    app.mqtt.input('door', door);
    const pulse = async () => {
      for (const level of [1, 0, 1, 0]) simulated(app.gpio).drive(17, level);
      await turn();
    };
    await app.mqtt.flush();
    await pulse();
    cut();
    await pulse();
    await restore();
    await app.mqtt.flush();
    assert.equal(sent(/input\/door$/).join(), 'OFF,ON,OFF,ON,OFF,OFF');
    door.close();
    assert.ok(app.mqtt.input('door', app.gpio.input(17, { edge: 'both' })), 'closing the pin frees the name');
  });

  test("an output publishes the app's writes, survives a failing pin, and obeys nothing once closed", async (t) => {
    const { app, publish, retained } = await start(t);
    const pins = [app.gpio.output(27), app.gpio.output(22)];
    const [lamp] = pins.map((pin, index) => app.mqtt.output(`o${index}`, pin));
    lamp.write(true);
    lamp.close();
    pins[1].close();
    await turn();
    publish('gopi/pi/output/o0/set', 'OFF');
    publish('gopi/pi/output/o1/set', 'ON');
    await turn();
    assert.deepEqual([pins[0].read(), retained(lamp.topic)], [1, 'ON']);
    assert.match(app.log.join('\n'), /o1\/set: the command failed: .*closed/);
    assert.throws(() => lamp.write(0), { code: 'OutOfOrder' });
  });

  test('an async write is published when it ends and logged when it fails, and an async read is refused', async (t) => {
    const { app, publish, retained } = await start(t);
    assert.throws(() => app.mqtt.output('fan', { read: async () => 0, write() {} }), /What read\(\) returns/);
    let level = 0;
    const write = async (next) => {
      await turn();
      if (!next) throw new Error('The bus is stuck');
      level = next;
    };
    const { topic } = app.mqtt.output('fan', { read: () => level, write });
    await app.mqtt.flush();
    publish(`${topic}/set`, 'ON');
    await until(() => retained(topic) === 'ON');
    publish(`${topic}/set`, 'OFF');
    await until(() => /the command failed: The bus is stuck/.test(app.log.join()));
  });

  test('only the keys that the app names are published', async (t) => {
    const { app, sent, retained } = await start(t, [], [input]);
    assert.throws(() => app.mqtt.events('keys', app.input, {}), /keys cannot be undefined.*password/);
    app.mqtt.events('keys', app.input, { keys: ['KEY_B', 46], types: ['keypress'] });
    simulated(app.input).tap('KEY_A', 'KEY_B', 'KEY_C');
    await until(() => sent(/pi\/event\/keys$/).length >= 2);
    const events = sent(/pi\/event\/keys$/).map((text) => JSON.parse(text));
    assert.equal(events.map(({ event_type, key }) => `${event_type} ${key}`).join(), 'keypress KEY_B,keypress KEY_C');
    assert.equal(events[0].time, app.clock.date().toISOString());
    assert.equal(retained('gopi/pi/event/keys'), undefined);
    assert.deepEqual(JSON.parse(retained('homeassistant/event/pi/event_keys/config')).event_types, ['keypress']);
  });

  test('metrics are published as they change, and deleted when they close but not when the app does', async (t) => {
    const { app, clock, sent, retained } = await start(t, [], [metrics]);
    const config = 'homeassistant/sensor/pi/metric_air_celsius/config';
    app.mqtt.metrics(app.metrics, { filter: ({ name }) => !name.startsWith('gopi') });
    const air = app.metrics.float('air', { type: 'celsius' });
    app.metrics.counter('a/#', { labels: { room: '+/x' } }).add(3);
    for (const value of [20, 20, 21.5]) {
      air.record(value);
      await clock.advance('10s');
      await app.mqtt.flush();
    }
    assert.deepEqual(sent(/metric\/air_celsius$/), ['20', '21.5']);
    assert.deepEqual(sent(/^gopi\/pi\/metric\/a_\w+--[\da-f]{12}$/), ['3']);
    assert.equal(JSON.parse(retained(config)).unit_of_measurement, '°C');
    air.close();
    await clock.advance('10s');
    await app.close();
    assert.equal(retained(config), undefined);
    assert.equal(sent(/metric_a_.*config$/).length, 1);
  });

  test('health is published with the worst problem first, also after a restart of the module', async (t) => {
    const { app } = await start(t);
    await app.restartModule(mqtt);
    app.health.raise('dust', 'hint', 'Dusty');
    app.health.raise('pump', 'error', 'Stuck');
    await app.mqtt.flush();
    const { level, problems } = JSON.parse(simulated(app.mqtt).retained('gopi/pi/health'));
    assert.deepEqual([level, problems.length], ['error', 2]);
    assert.deepEqual(problems[0], { module: null, id: 'pump', severity: 'error', message: 'Stuck' });
  });

  test('attempts to reconnect back off', async (t) => {
    const { app, clock, broker } = await start(t);
    broker.cut();
    // By now the attempts after about 1, 3 and 7 s have failed, and the next is at 12 s or later.
    for (let step = 0; step < 80; step++) await clock.advance(100);
    broker.restore();
    await clock.advance('3s');
    assert.equal(app.mqtt.connected, false);
    await clock.advance('6s');
    assert.equal(app.mqtt.connected, true);
  });

  test('the queue is bounded in bytes, and a flush ends on abort or close', async (t) => {
    const { app, cut } = await start(t);
    cut();
    for (let count = 0; count < 40; count++) app.mqtt.publish('big', new Uint8Array(256 * 1024));
    assert.equal(app.mqtt.dropped, 9);
    const stop = new AbortController();
    const aborted = assert.rejects(app.mqtt.flush({ signal: stop.signal }), { name: 'AbortError' });
    const closed = assert.rejects(app.mqtt.flush(), { code: 'OutOfOrder' });
    stop.abort();
    await Promise.all([aborted, closed, app.close()]);
    assert.match(app.log.join('\n'), /before the broker had 31 of the messages/);
  });

  test('subscriptions give their filters back however they end', async (t) => {
    const { app, publish } = await start(t);
    const stop = new AbortController();
    const loop = app.mqtt.subscribe('loop');
    for (let count = 0; count < 1998; count++) app.mqtt.subscribe(`n/${count}`, { signal: stop.signal });
    assert.throws(() => app.mqtt.subscribe('more'), /limit of 2000/);
    await turn();
    publish('loop', 'x');
    for await (const message of loop) if (message.text === 'x') break;
    app.mqtt.subscribe('more').close();
    app.mqtt.subscribe('again');
    stop.abort();
    assert.ok(app.mqtt.subscribe('and/again'));
  });

  test('an empty discovery prefix announces nothing, and the prefix moves the topics', async (t) => {
    const { app, sent } = await start(t, ['-mqtt.discovery=', '-mqtt.prefix=home/attic']);
    app.mqtt.output('lamp', app.gpio.output(27));
    await app.mqtt.flush();
    assert.deepEqual([sent(/config$/), sent(/^home\/attic\/pi\/output\/lamp$/)], [[], ['OFF']]);
    assert.equal(app.mqtt.topic('Küche', 'a b'), 'home/attic/pi/Küche/a b');
  });

  test('bad names, topics, payloads and options are refused', async (t) => {
    const { app } = await start(t);
    const pin = app.gpio.output(27);
    const refused = (call) => assert.throws(call, { code: 'BadParameter' });
    for (const name of ['', 'a/b', '+', '#', 'a\n', 7]) {
      refused(() => app.mqtt.output(name, pin));
      refused(() => app.mqtt.topic(name));
    }
    for (const topic of ['', 'a/+', '#', 'a\0', '\uD800', '\uFFFF', 'é'.repeat(513), '/'.repeat(64)])
      refused(() => app.mqtt.publish(topic, ''));
    for (const filter of ['a#', '#/a', 'a/+b', '$share/g/a']) refused(() => app.mqtt.subscribe(filter));
    for (const payload of [1, {}, null, 'é'.repeat(131_073)]) refused(() => app.mqtt.publish('a', payload));
    for (const options of [{ qos: 2 }, { retained: true }]) refused(() => app.mqtt.publish('a', '', options));
    refused(() => app.mqtt.input('a', pin));
    assert.throws(() => app.mqtt.input('a', app.gpio.input(4)), /edge: 'both'/);
    app.mqtt.input('a', app.gpio.input(5, { edge: 'both' }));
    assert.throws(() => app.mqtt.input('a', app.gpio.input(6, { edge: 'both' })), { code: 'Busy' });
    for (const arg of ['-mqtt.id=a/b', '-mqtt.prefix=a/', '-mqtt.prefix=#', '-mqtt.discovery=$SYS'])
      await assert.rejects(start(t, [arg]), /-mqtt\.\w+ cannot be/);
  });

  test('a simulated app loads neither mqtt.js nor the modules that it could bridge', async (t) => {
    const source = `import { AppInstance } from 'gopi'; import { mqtt } from 'gopi/mqtt'; import { Session } from 'node:inspector';
      await (await AppInstance.open({ modules: [mqtt], args: ['-sim'] })).close();
      const session = new Session(), ids = [];
      session.connect();
      session.on('Debugger.scriptParsed', ({ params }) => params.url.startsWith('file:') && ids.push(params.scriptId));
      session.post('Debugger.enable');
      for (const scriptId of ids) session.post('Debugger.getScriptSource', { scriptId }, (_, { scriptSource }) =>
        console.log(scriptSource.match(/"(hw\\/(gpio|input)|sys\\/(metrics|input)|net\\/mqtt)"|Mqtt[C]lient/g)?.join() ?? ''));`;
    const { stdout } = await startScript(t, source).finished;
    assert.equal(stdout.trim(), '"net/mqtt"');
  });
});

// These only read settings, and open no connection.
describe('settings', () => {
  const defaults = Object.fromEntries(Object.entries(flags).map(([name, flag]) => [name, flag.default]));
  const read = (url, more = {}, env = { GOPI_MQTT_PASSWORD: 's3cret' }) =>
    readSettings({ ...defaults, 'mqtt.url': url, 'mqtt.username': 'pi', ...more }, env);

  test('a password goes in the clear only to this machine, or on request', () => {
    for (const host of ['localhost', '127.0.0.2', '[::1]']) assert.equal(read(`mqtt://${host}`).port, 1883);
    for (const host of ['broker.invalid', '127.0.0.1.invalid', 'localhost.invalid']) {
      assert.throws(() => read(`mqtt://${host}`), /in the clear.*-mqtt.insecure/);
      assert.equal(String(read(`mqtt://${host}`, { 'mqtt.insecure': true }).password), 's3cret');
      assert.equal(read(`mqtts://${host}`).port, 8883);
      assert.equal(read(`mqtt://${host}`, {}, {}).password, undefined);
    }
  });

  test('mistakes are explained without the password', (t) => {
    const file = (text) => scratchFile(t, text);
    for (const [pattern, url, more] of [
      [/No MQTT broker.*-sim/, ''],
      [/cannot hold a user name/, 'mqtt://pi:s3cret@localhost'],
      [/not a broker's address/, 'mqtt://localhost?password=s3cret'],
      [/not a broker's address/, 'mqtt://localhost:99999'],
      [/password-file: no such file/, 'mqtt://localhost', { 'mqtt.password-file': 's3cret' }],
      [/has 2 lines/, 'mqtt://localhost', { 'mqtt.password-file': file('pi\ns3cret\n') }],
      [/no user name/, 'mqtt://localhost', { 'mqtt.username': '' }],
      [/are for TLS/, 'mqtt://localhost', { 'mqtt.ca': 'ca.pem' }],
      [/holds no certificate/, 'mqtts://localhost', { 'mqtt.ca': file('s3cret') }],
      [/go together/, 'mqtts://localhost', { 'mqtt.key': 'key.pem' }],
      [/whole seconds/, 'mqtt://localhost', { 'mqtt.keepalive': 0 }],
    ]) {
      assert.throws(
        () => read(url, more),
        (error) => pattern.test(error.message) && !inspect(error).includes('s3cret'),
      );
    }
  });

  test('a password file wins over the environment, however it was saved', (t) => {
    for (const content of [' pä ss', '\uFEFF pä ss\r\n\r\n', Buffer.from('\uFEFF pä ss\r\n', 'utf16le')])
      assert.equal(
        String(read('mqtt://localhost', { 'mqtt.password-file': scratchFile(t, content) }).password),
        ' pä ss',
      );
  });
});

describe('properties', () => {
  test('any texts make one plain level, and different texts different ones', () => {
    const parts = fc.array(fc.string({ unit: fc.constantFrom(...'a_-/#+é\0'), maxLength: 3 }), { minLength: 1 });
    const seen = new Map();
    for (const each of fc.sample(parts, 2000)) {
      const name = nameFrom(...each);
      assert.match(name, /^[\w-]{1,64}$/);
      assert.deepEqual(seen.get(name) ?? each, each);
      seen.set(name, each);
    }
  });

  test('filters match as the equivalent regular expression does', () => {
    const path = (...levels) => fc.array(fc.constantFrom(...levels), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(path('a', '', '+', '$s'), fc.boolean(), path('a', 'b', '', '$s'), (levels, rest, topic) => {
        const filter = levels.join('/') + (rest ? '/#' : '');
        fc.pre(filter !== '');
        const body = levels.map((level) => (level === '+' ? '[^/]*' : level.replace('$', '\\$'))).join('/');
        const pattern = new RegExp(`^${levels[0] === '+' ? '(?!\\$)' : ''}${body}${rest ? '(/.*)?' : ''}$`);
        assert.equal(matches(checkFilter(filter), topic.join('/')), pattern.test(topic.join('/')));
      }),
    );
  });

  test('on any schedule, states never go back and end right, and each message arrives or is counted', () => {
    const step = fc.constantFrom('push', 'push', 'set', 'change', 'change', 'answer', 'answer', 'link', 'repeat');
    fc.assert(
      fc.property(fc.array(fc.tuple(step, fc.constantFrom('a', 'b')), { maxLength: 80, size: 'max' }), (steps) => {
        const outbox = new Outbox(3, { raise() {}, resolve() {} }, () => {});
        const [latest, arrived, pushed] = [{}, { a: [], b: [], m: [] }, []];
        let wire;
        const connect = () => {
          wire = [];
          outbox.attach({ publish: (...flight) => wire.push(flight) }, 2, 'a');
        };
        const answer = () => {
          const [message, done] = wire?.shift() ?? [];
          arrived[message?.topic]?.push(Number(Buffer.from(message.payload)));
          done?.();
        };
        for (const [count, [action, topic]] of steps.entries()) {
          if (action === 'push') {
            pushed.push(count);
            outbox.push({ topic: 'm', payload: Buffer.from(String(count)), qos: 1, retain: false });
          } else if (action === 'answer') answer();
          else if (action === 'repeat') outbox.repeat('a');
          else if (action !== 'link') outbox[action](topic, String((latest[topic] = count)));
          else if (wire) wire = outbox.detach();
          else connect();
          assert.ok(outbox.waiting <= 5);
        }
        if (!wire) connect();
        while (wire.length > 0) answer();
        assert.ok(outbox.isIdle);
        for (const list of Object.values(arrived))
          assert.deepEqual(
            list,
            [...list].sort((a, b) => a - b),
          );
        for (const topic of ['a', 'b']) assert.equal(arrived[topic].at(-1), latest[topic]);
        assert.ok(arrived.m.length + outbox.dropped >= pushed.length);
        assert.equal(arrived.m.length, new Set(arrived.m).size);
      }),
      { numRuns: 500 },
    );
  });
});
