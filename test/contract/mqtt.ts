import assert from 'node:assert/strict';
import { test } from 'node:test';
import { simulated } from 'gopi/testing';
import { take, until } from '../support/async.js';

/**
 * What an app can count on from any broker. `start(t)` gives `app`, with the id "pi" and simulated pins, and another
 * client's `publish(topic, text, retain)` and `retained(topic)`. `cut()` breaks the link, and `restore()` mends it.
 */
export function mqttContract(start) {
  const SET = 'gopi/pi/output/lamp/set';
  const keeps = (world, topic, text) => until(async () => (await world.retained(topic)) === text, `${topic} ${text}`);
  // Once this comes back, the app has had all that was sent before it.
  async function settle({ app, publish }) {
    using marks = app.mqtt.subscribe('mark');
    await roundTrip(app);
    await publish('mark', 'x');
    await take(marks, 1);
  }
  const roundTrip = (app) => (app.mqtt.publish('nowhere', ''), app.mqtt.flush());

  test('pins are published, and commands switch an output', async (t) => {
    const world = await start(t);
    const { app } = world;
    app.mqtt.input('door', app.gpio.input(17, { pull: 'down', edge: 'both' }));
    app.mqtt.output('lamp', app.gpio.output(27));
    await keeps(world, 'gopi/pi/input/door', 'OFF');
    simulated(app.gpio).drive(17, 1);
    await keeps(world, 'gopi/pi/input/door', 'ON');
    for (const [index, command] of ['ON', 'off', ' 1\n', '0', 'true', 'False'].entries()) {
      await world.publish(SET, command);
      await keeps(world, 'gopi/pi/output/lamp', index % 2 ? 'OFF' : 'ON');
      assert.equal(simulated(app.gpio).level(27), 1 - (index % 2));
    }
  });

  test('a malformed command switches nothing, and is logged once', async (t) => {
    const world = await start(t);
    world.app.mqtt.output('lamp', world.app.gpio.output(27));
    await settle(world);
    for (const command of ['ONN', '{"state":"ON"}', 'ON\nOFF', '2', 'toggle', '']) await world.publish(SET, command);
    await settle(world);
    assert.equal(simulated(world.app.gpio).level(27), 0);
    assert.deepEqual(
      world.app.log.filter((line) => line.startsWith('warn')),
      [`warn mqtt: ${SET}: ignored the command "ONN". Send ON or OFF.`],
    );
  });

  test('a retained or missed command switches nothing, at start, after a reconnection or live', async (t) => {
    const world = await start(t);
    const { app } = world;
    const writes = [];
    await world.publish(SET, 'ON', true);
    app.mqtt.output('lamp', { read: () => 0, write: (level) => writes.push(level) });
    // The app's own wildcard brings the retained command a second time.
    const [seen] = await take(app.mqtt.subscribe('gopi/+/output/+/set'), 1);
    assert.deepEqual([seen.text, seen.retained], ['ON', true]);
    await world.cut();
    await world.publish(SET, 'ON');
    await world.restore();
    await settle(world);
    await world.publish(SET, 'ON', true);
    await settle(world);
    assert.deepEqual(writes, []);
    await world.publish(SET, 'OFF');
    await settle(world);
    assert.deepEqual(writes, [0]);
  });

  test('a cut link gives the will, and then the newest messages in order and the latest states', async (t) => {
    const world = await start(t, ['-mqtt.queue=5']);
    const { app } = world;
    app.mqtt.input('door', app.gpio.input(17, { pull: 'down', edge: 'both' }));
    const echoes = app.mqtt.subscribe('count');
    await keeps(world, 'gopi/pi/status', 'online');
    await app.mqtt.flush();
    await world.cut();
    await keeps(world, 'gopi/pi/status', 'offline');
    assert.deepEqual([app.mqtt.connected, app.health.level], [false, 'warning']);
    simulated(app.gpio).drive(17, 1);
    for (let count = 0; count < 12; count++) app.mqtt.publish('count', String(count));
    await world.restore();
    assert.equal((await take(echoes, 5)).map(({ text }) => text).join(), '7,8,9,10,11');
    await app.mqtt.flush();
    assert.equal(await world.retained('gopi/pi/input/door'), 'ON');
    assert.equal(await world.retained('gopi/pi/status'), 'online');
    assert.deepEqual([app.mqtt.dropped, app.health.level], [7, 'ok']);
  });

  test('overlapping subscriptions each get a message once, with its bytes intact', async (t) => {
    const { app } = await start(t);
    const all = ['a/#', 'a/+', 'a/b', 'a/b'].map((filter) => app.mqtt.subscribe(filter));
    const largest = Uint8Array.from({ length: 256 * 1024 }, (_, index) => index % 251);
    app.mqtt.publish('a/b', largest);
    app.mqtt.publish('b', 'elsewhere');
    app.mqtt.publish('a/b', 'é', { qos: 0 });
    for (const each of all) {
      const [first, second] = await take(each, 2);
      assert.ok(Buffer.from(largest).equals(first.payload));
      assert.deepEqual([second.topic, second.text, second.retained], ['a/b', 'é', false]);
    }
  });

  test('Home Assistant is told of entities, again when it restarts, and when they are removed', async (t) => {
    const world = await start(t);
    const topic = 'homeassistant/switch/pi/output_lamp/config';
    const lamp = world.app.mqtt.output('lamp', world.app.gpio.output(27), { label: 'A "lamp"', deviceClass: 'outlet' });
    await world.app.mqtt.flush();
    const text = await world.retained(topic);
    const { device, origin, ...config } = JSON.parse(text);
    assert.deepEqual([device.identifiers, origin.name], [['gopi:pi'], 'gopi']);
    assert.deepEqual(config, {
      name: 'A "lamp"',
      device_class: 'outlet',
      unique_id: 'gopi:pi:output_lamp',
      state_topic: 'gopi/pi/output/lamp',
      command_topic: SET,
      availability_topic: 'gopi/pi/status',
    });
    await world.publish(topic, '', true);
    assert.equal(await world.retained(topic), undefined);
    await world.publish('homeassistant/status', 'online');
    await keeps(world, topic, text);
    lamp.remove();
    await keeps(world, topic, undefined);
    await keeps(world, lamp.topic, undefined);
  });

  test('closing sends what is queued, ends subscriptions and reports offline', async (t) => {
    const world = await start(t);
    const { mqtt } = world.app;
    const messages = mqtt.subscribe('a');
    for (let count = 1; count <= 100; count++) mqtt.publish('last', String(count), { retain: true });
    await world.app.close();
    assert.equal(await world.retained('last'), '100');
    assert.equal(await world.retained('gopi/pi/status'), 'offline');
    assert.equal((await messages.next()).done, true);
    assert.throws(() => mqtt.publish('a', ''), { code: 'OutOfOrder' });
  });
}
