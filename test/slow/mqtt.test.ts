import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { mqtt } from 'gopi/mqtt';
import { simulated } from 'gopi/testing';
import { mqttContract } from '../contract/mqtt.js';
import { openApp } from '../support/apps.js';
import { take, until } from '../support/async.js';
import { scratchFile } from '../support/files.js';
import { certificate, listen, passwordFile, startLink, startMosquitto } from '../support/mosquitto.js';
import { program, startNode } from '../support/programs.js';

const PASSWORD = 'correct-horse';
const common = (port, scheme = 'mqtt') => ['-sim', '-mqtt.id=pi', `-mqtt.url=${scheme}://127.0.0.1:${port}`];
const open = (t, args, env = {}) => openApp(t, { modules: [gpio, mqtt], args, env });
const porch = (t, args, env) => startNode(t, [program('porch'), ...args], { env });
const warned = (app, pattern) => until(() => pattern.test(JSON.stringify(app.status())), `${pattern}`, 30_000);

describe('mosquitto', { concurrency: 3 }, () => {
  mqttContract(async (t, args = []) => {
    const broker = await startMosquitto(t);
    const link = await startLink(t, broker.port);
    const app = await open(t, [...common(link.port), ...args]);
    const cut = () => (link.cut(), until(() => !app.mqtt.connected));
    return { app, publish: broker.publish, retained: broker.retained, cut, restore: link.restore };
  });

  test('the example obeys mosquitto_pub, and its will tells mosquitto_sub that it was killed', async (t) => {
    const broker = await startMosquitto(t);
    await broker.publish('gopi/pi/output/lamp/set', 'ON', true);
    const watcher = broker.sub('-t', 'gopi/#', '-t', 'homeassistant/#');
    await watcher.printed(/set ON/);
    const app = porch(t, common(broker.port));
    await app.printed(/ignored a retained command/);
    for (const line of [
      /status online/,
      /input\/button OFF/,
      /pi\/metric\/\S+ \d/,
      /"level":"ok"/,
      /input_button\/config/,
    ])
      await watcher.printed(line);
    assert.doesNotMatch(watcher.output.stdout, /lamp ON/);
    await broker.publish('gopi/pi/output/lamp/set', 'ON');
    await watcher.printed(/lamp ON/);
    app.child.kill('SIGKILL');
    await watcher.printed(/status offline/);
  });

  test('a retained command switches nothing when a bridge between brokers brings it after the start', async (t) => {
    const central = await startMosquitto(t);
    await central.publish('gopi/pi/output/lamp/set', 'ON', true);
    const uplink = await startLink(t, central.port);
    uplink.cut();
    const bridge = ['connection up', `address 127.0.0.1:${uplink.port}`, 'topic gopi/# in', 'restart_timeout 1'];
    const local = await startMosquitto(t, ['allow_anonymous true', ...bridge]);
    const app = await open(t, common(local.port));
    app.mqtt.output('lamp', app.gpio.output(27));
    await app.mqtt.flush();
    uplink.restore();
    await until(() => simulated(app.gpio).level(27) === 1 || /ignored a retained command/.test(app.log.join()));
    assert.equal(simulated(app.gpio).level(27), 0);
    await central.publish('gopi/pi/output/lamp/set', 'ON');
    await until(() => simulated(app.gpio).level(27) === 1);
  });

  test('an app starts without its broker, and tells a restarted one everything again', async (t) => {
    const broker = await startMosquitto(t);
    await broker.stop();
    const app = await open(t, common(broker.port));
    app.mqtt.output('lamp', app.gpio.output(27));
    for (const level of [1, 0]) {
      await warned(app, /"warning","message":"No connection to mqtt:/);
      await broker.start();
      await app.mqtt.flush();
      assert.equal(app.health.level, 'ok');
      assert.equal(await broker.retained('gopi/pi/status'), 'online');
      assert.equal(await broker.retained('gopi/pi/output/lamp'), level ? 'OFF' : 'ON');
      assert.match(await broker.retained('homeassistant/switch/pi/output_lamp/config'), /command_topic/);
      await broker.publish('gopi/pi/output/lamp/set', String(level));
      await until(() => simulated(app.gpio).level(27) === level);
      await broker.stop();
    }
  });

  test('both ends notice a silent link, and what it swallowed is sent again', async (t) => {
    const broker = await startMosquitto(t);
    const link = await startLink(t, broker.port);
    const app = await open(t, [...common(link.port), '-mqtt.keepalive=2s']);
    const watcher = broker.sub('-t', 'gopi/pi/status', '-t', 'n');
    await watcher.printed(/online/);
    await app.mqtt.flush();
    link.freeze();
    const lines = Array.from({ length: 50 }, (_, count) => (app.mqtt.publish('n', String(count)), `n ${count}`));
    await until(() => /does not answer/.test(app.log.join()));
    await watcher.printed(/offline/);
    link.restore();
    await watcher.printed(/n 49/);
    assert.deepEqual(watcher.output.stdout.match(/^n \d+/gm), lines);
    assert.equal(await broker.retained('gopi/pi/status'), 'online');
  });

  test('the process ends on SIGTERM, with the link up, silent or down', async (t) => {
    const broker = await startMosquitto(t);
    for (const state of ['restore', 'freeze', 'cut']) {
      const link = await startLink(t, broker.port);
      const app = porch(t, [...common(link.port), `-mqtt.id=${state}`]);
      await broker.sub('-t', `gopi/${state}/output/lamp`).printed(/OFF/);
      link[state]();
      app.child.kill('SIGTERM');
      assert.equal((await app.finished).status, 0);
    }
  });

  test('a wrong password is a warning, the right one connects, and neither is ever shown', async (t) => {
    const broker = await startMosquitto(t, [`password_file ${passwordFile(t, 'pi', PASSWORD)}`]);
    const args = [...common(broker.port), '-mqtt.username=pi', '-debug', '-verbose'];
    const wrong = porch(t, args, { GOPI_MQTT_PASSWORD: `in${PASSWORD}`, DEBUG: '*' });
    await wrong.printed(/No connection to .*(Not authorized|password is wrong)/);
    await wrong.printed(/Send ON or OFF/);
    wrong.child.kill('SIGUSR2');
    await wrong.printed(/module net\/mqtt/);
    const right = porch(t, [...args, `-mqtt.password-file=${scratchFile(t, `${PASSWORD}\n`)}`], { DEBUG: '*' });
    const watcher = broker.sub('-t', '#');
    await watcher.printed(/status online/);
    const others = [
      ['-help'],
      [`-mqtt.password=${PASSWORD}`],
      [`-mqtt.url=mqtt://pi:${PASSWORD}@127.0.0.1:${broker.port}`],
    ];
    const ended = await Promise.all(
      others.map((more) => porch(t, [...args, ...more], { GOPI_MQTT_PASSWORD: PASSWORD }).finished),
    );
    for (const { stdout, stderr } of [wrong.output, right.output, watcher.output, ...ended])
      assert.doesNotMatch(stdout + stderr, /correct-horse|63 6f 72 72 65/);
  });

  test("TLS checks the broker's authority and name, and presents a client certificate", async (t) => {
    const [good, misnamed, client] = ['IP:127.0.0.1', 'DNS:other.invalid', 'DNS:pi.invalid'].map((name) =>
      certificate(t, name),
    );
    const serve = ({ cert, key }, ...more) =>
      startMosquitto(t, ['allow_anonymous true', `certfile ${cert}`, `keyfile ${key}`, ...more]);
    const broker = await serve(good, `cafile ${client.cert}`, 'require_certificate true');
    const secure = [...common(broker.port, 'mqtts'), `-mqtt.ca=${good.cert}`];

    const careless = porch(t, common(broker.port, 'mqtts'), { NODE_TLS_REJECT_UNAUTHORIZED: '0' });
    await careless.printed(/certificate is not trusted \(DEPTH_ZERO_SELF_SIGNED_CERT/);
    const other = await serve(misnamed);
    await warned(await open(t, [...common(other.port, 'mqtts'), `-mqtt.ca=${misnamed.cert}`]), /ALTNAME_INVALID/);
    await warned(await open(t, secure), /-mqtt.cert/);
    await warned(await open(t, common(broker.port)), /whether it needs mqtts/);
    await assert.rejects(open(t, [...secure, `-mqtt.cert=${client.cert}`, `-mqtt.key=${good.key}`]), /own key/);
    assert.equal(await broker.retained('gopi/pi/status'), undefined);

    const app = await open(t, [...secure, `-mqtt.cert=${client.cert}`, `-mqtt.key=${client.key}`]);
    await app.mqtt.flush();
    assert.equal(await broker.retained('gopi/pi/status'), 'online');
  });

  test('a message that is too large or forbidden costs only itself', async (t) => {
    const acl = scratchFile(t, 'topic readwrite gopi/#\ntopic readwrite homeassistant/#\n');
    const broker = await startMosquitto(t, ['allow_anonymous true', `acl_file ${acl}`, 'max_packet_size 400000']);
    const app = await open(t, common(broker.port));
    const messages = app.mqtt.subscribe('gopi/in');
    app.mqtt.publish('forbidden', 'x');
    await warned(app, /refused a message for \\"forbidden\\". Not authorized/);
    const large = scratchFile(t, Buffer.alloc(300_000));
    await broker.pub('-t', 'gopi/in', '-f', large, '--repeat', '30');
    await broker.publish('gopi/in', 'small');
    assert.equal((await take(messages, 1))[0].text, 'small');
    assert.doesNotMatch(app.log.join(), /No connection/);

    const strict = await startMosquitto(t, ['allow_anonymous true', 'max_packet_size 2000']);
    const sender = await open(t, common(strict.port));
    sender.mqtt.publish('a', new Uint8Array(3000));
    sender.mqtt.publish('a', new Uint8Array(3000), { qos: 0 });
    sender.mqtt.publish('b', 'next', { retain: true });
    await warned(sender, /over the broker's size limit/);
    await sender.mqtt.flush();
    assert.deepEqual([await strict.retained('b'), sender.mqtt.dropped], ['next', 2]);
  });

  test('a burst arrives whole and in order', async (t) => {
    const broker = await startMosquitto(t, ['allow_anonymous true', 'max_queued_messages 10000']);
    const app = await open(t, [...common(broker.port), '-mqtt.queue=5000']);
    const echoes = take(app.mqtt.subscribe('n'), 5000);
    const texts = Array.from({ length: 5000 }, (_, count) => String(count));
    for (const text of texts) app.mqtt.publish('n', text, { qos: 0 });
    assert.equal((await echoes).map(({ text }) => text).join(), texts.join());
  });

  test('a broker that allows no message under way still gets them', async (t) => {
    let heard = '';
    const port = await listen(t, (socket) => {
      socket.once('data', () => {
        socket.on('data', (bytes) => (heard += String(bytes))).write(Buffer.from([0x20, 6, 0, 0, 3, 0x21, 0, 0]));
      });
    });
    await open(t, common(port));
    await until(() => /gopi\/pi\/(health|status)|config/.test(heard));
  });

  test('a server that sends rubbish or an endless packet is a warning', async (t) => {
    const accepted = Buffer.from([0x20, 3, 0, 0, 0]);
    const endless = Buffer.concat([accepted, Buffer.from([0x30, 0xff, 0xff, 0xff, 0x7f]), Buffer.alloc(1 << 20)]);
    for (const [reply, pattern] of [
      ['HTTP/1.1 400 Bad Request\r\n\r\n', /not valid MQTT/],
      // Messages at QoS 1 and 2 that end before their id.
      [Buffer.from([...accepted, 0x32, 4, 0, 1, 97, 0]), /not valid MQTT/],
      [Buffer.from([...accepted, 0x34, 4, 0, 1, 97, 0]), /not valid MQTT/],
      // A message in place of the answer to connecting.
      [Buffer.from([0x30, 4, 0, 1, 97, 0]), /not valid MQTT/],
      // A goodbye, and then more.
      [Buffer.from([...accepted, 0xe0, 2, 0x8b, 0, 0x62, 2, 0, 1]), /shutting down/],
      [endless, /packet over the limit/],
      [Buffer.from([0x20, 2, 0, 1]), /does not speak MQTT 5/],
    ]) {
      const port = await listen(t, (socket) => socket.once('data', () => socket.write(reply)));
      const app = await open(t, common(port));
      await warned(app, pattern);
      await app.close();
    }
  });
});
