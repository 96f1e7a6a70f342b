import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { AppInstance, defineModule, optional } from 'gopi';
import { Bme280, Mcp3008, SimulatedBme280, SimulatedMcp3008 } from 'gopi/devices';
import { display, encodePng } from 'gopi/display';
import { gpio } from 'gopi/gpio';
import { graphics } from 'gopi/graphics';
import { hardware } from 'gopi/hardware';
import { i2c, RegisterChip } from 'gopi/i2c';
import { input } from 'gopi/input';
import { inspector } from 'gopi/inspector';
import { lirc } from 'gopi/lirc';
import { metrics } from 'gopi/metrics';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { simulated, VirtualClock } from 'gopi/testing';
import { Feed } from '../../../modules/inspector/server/feed.js';
import { History } from '../../../modules/inspector/watch/history.js';
import { Trace } from '../../../modules/inspector/watch/traces.js';
import { until } from '../../support/async.js';
import { scratchFile } from '../../support/files.js';
import { brief, collect } from '../../support/input.js';
import { act, open, openInspected, watchPage } from '../../support/inspector.js';
import { fc } from '../../support/property.js';

describe('the inspector shows', () => {
  test("each pin's mode, level and owner, from before a tab was open", async (t) => {
    const app = await openInspected(t, [gpio, pwm, i2c]);
    app.gpio.output(27, { owner: 'relay', activeLow: true });
    app.gpio.input(17, { pull: 'up' });
    app.i2c.device(0x48);
    await app.pwm.open(18, { dutyCycle: 0.25, owner: 'fan' });
    simulated(app.gpio).occupy(8, 'spi0 CS0');
    const page = await watchPage(t, app.inspector.url);
    const describe = (pin) =>
      ['physical', 'mode', 'level', 'owner', 'dutyCycle'].map((field) => page.pin(pin)[field]).join();
    assert.deepEqual([27, 17, 18, 2, 8, 4].map(describe), [
      '13,output,1,relay,',
      '11,input,1,test,',
      '12,pwm,,fan,0.25',
      '3,i2c,,I2C bus 1,',
      '24,input,0,spi0 CS0,',
      '7,input,0,,',
    ]);
    assert.deepEqual(
      [page.state.header.length, page.items(18)[0].pwm],
      [40, { period: 1, dutyCycle: 0.25, inversed: false }],
    );
  });

  test('bus traffic and infrared in words, also after a module has restarted', async (t) => {
    const app = await openInspected(t, [i2c, spi, lirc]);
    const page = await watchPage(t, app.inspector.url);
    await app.restartModule(i2c);
    simulated(app.i2c).attach(0x48, new RegisterChip({ 1: [0xab] }));
    await app.i2c.device(0x48).readUint8(1);
    await app.i2c.detect(0x49);
    await app.spi.device().write(new Uint8Array(100));
    await act(app.inspector.url, { type: 'infrared', code: ' NEC:0x408' });
    await app.lirc.send({ protocol: 'rc5', scancode: 0x100c });
    await until(() => page.rows('events').length === 2);
    assert.deepEqual(page.rows('traffic'), [
      'I2C 1 0x48: → 01  ← ab',
      'I2C 1 0x49: NoAcknowledge',
      `SPI 0.0: → ${'00 '.repeat(24)}… (100 bytes)`,
    ]);
    assert.deepEqual(page.rows('events'), ['Infrared in: nec:0x408', 'Infrared out: rc5:0x100c']);
  });

  test('typed keys only on request, and other buttons always', async (t) => {
    const rowsWith = async (...flags) => {
      const app = await openInspected(t, [input], flags);
      const page = await watchPage(t, app.inspector.url);
      simulated(app.input).tap('KEY_Q');
      simulated(app.input).tap('KEY_W');
      simulated(app.input).plug('mouse').press('BTN_LEFT');
      await until(() => page.raw.includes('BTN_LEFT'));
      return [
        page.raw.match(/KEY_\w+/g),
        page
          .items('events')
          .filter(({ text }) => /typed/.test(text))
          .map(({ count }) => count),
      ];
    };
    assert.deepEqual(await rowsWith(), [null, [1]]);
    assert.deepEqual(await rowsWith('-inspect.keys'), [['KEY_Q', 'KEY_Q', 'KEY_W', 'KEY_W'], []]);
  });

  test('the modules with their needs, problems and workers, the metrics and the log', async (t) => {
    const broken = defineModule({ name: 'acme/broken', requires: [hardware], open: () => assert.fail('No chip') });
    const args = ['-sim', '-inspect.port=0', `-log.file=${scratchFile(t, '')}`];
    const app = await AppInstance.open({
      modules: [optional(broken), metrics, inspector],
      args,
      env: {},
      configFile: false,
    });
    t.after(() => app.close());
    app.workers.job('tidy', () => {}, { every: '1h' });
    const tank = app.metrics.float('tank', { labels: { room: 'attic' } });
    for (const value of [7, 99, 8]) tank.record(value);
    app.logger.warn('KEY_Q\nlines %s', 'x'.repeat(5000));
    const { state, rows } = await watchPage(t, app.inspector.url);
    const node = state.app.modules.find(({ name }) => name === 'acme/broken');
    assert.deepEqual([node.state, node.health, node.requires], ['failed', 'warning', ['hw/board']]);
    assert.deepEqual(state.app.node.workers, [{ name: 'tidy', state: 'waiting', detail: 'job, 0 runs' }]);
    assert.deepEqual(
      [state.metrics[0].name, state.metrics[0].labels, state.metrics[0].points[0].slice(1)],
      ['tank', 'attic', [7, 99]],
    );
    assert.match(rows('log').join('\n'), /^warn: acme\/broken: Did not open.*No chip\nwarn: KEY_…\\nlines x{1988}…$/);
  });

  test('the screen as it changes, and a touch lands on the same pixel when it is turned', async (t) => {
    const app = await openInspected(t, [display, graphics, input], ['-display.size=64x32', '-display.rotation=90']);
    const { url } = app.inspector;
    const page = await watchPage(t, url);
    const picture = async () => new Uint8Array(await buffer(await open(url, '/page/screen')));
    const [black, { sequence }] = [await picture(), page.state.screen];
    app.graphics.do(() => app.graphics.createBackground('#f80'));
    await until(() => page.state.screen.sequence > sequence);
    assert.notDeepEqual(await picture(), black);
    assert.deepEqual(await picture(), new Uint8Array(await encodePng(app.display.snapshot())));

    const touches = collect(
      app.input,
      (event) => event.type.startsWith('touch') && [event.type, app.display.toScreen(event)],
    );
    for (const down of [true, false]) await act(url, { type: 'touch', x: 5.5, y: 50, down });
    assert.deepEqual(touches.filter(Boolean), [
      ['touchpress', { x: 5, y: 50 }],
      ['touchrelease', { x: 5, y: 50 }],
    ]);
  });
});

test('the inspector shows an OLED lit or dark, as its glass is', async (t) => {
  const app = await openInspected(t, [display, graphics], ['-display.backend=ssd1306']);
  app.graphics.do(() => app.graphics.createBackground('#604020'));
  const black = Uint8Array.from({ length: 4 * 128 * 64 }, (_, index) => (index % 4 === 3 ? 255 : 0));
  const shown = await buffer(await open(app.inspector.url, '/page/screen'));
  assert.deepEqual(new Uint8Array(shown), new Uint8Array(await encodePng({ width: 128, height: 64, data: black })));
});

describe('on the simulator the page', () => {
  test('holds a pin at its other level, and leaves it as it was', async (t) => {
    const app = await openInspected(t, [gpio]);
    const pins = [app.gpio.input(17, { pull: 'up' }), app.gpio.input(4), app.gpio.input(5)];
    simulated(app.gpio).drive(5, 1);
    const levels = [];
    for (const held of [true, true, false, false]) {
      for (const { pin } of pins) await act(app.inspector.url, { type: 'pin', pin, held });
      levels.push(pins.map((pin) => pin.read()).join(''));
    }
    assert.deepEqual(levels, ['010', '010', '101', '101']);

    await act(app.inspector.url, { type: 'pin', pin: 6, held: true });
    const claimedMeanwhile = app.gpio.input(6, { pull: 'up' });
    await act(app.inspector.url, { type: 'pin', pin: 6, held: false });
    assert.equal(claimedMeanwhile.read(), 1);
  });

  test('types, and a key that is down comes up when its tab goes', async (t) => {
    const app = await openInspected(t, [input]);
    const [page, events] = [await watchPage(t, app.inspector.url), collect(app.input, brief)];
    await act(app.inspector.url, { type: 'key', key: 'KEY_A', down: true });
    assert.deepEqual(events, ['keypress KEY_A']);
    page.response.destroy();
    await until(() => events.at(-1) === 'keyrelease KEY_A');
  });

  test('sets what a test could, and nothing else', async (t) => {
    const app = await openInspected(t, [hardware, i2c, spi]);
    simulated(app.i2c).attach(0x76, new SimulatedBme280());
    simulated(app.i2c).attach(0x48, new RegisterChip());
    simulated(app.spi).attach(new SimulatedMcp3008());
    const { state } = await watchPage(t, app.inspector.url);
    assert.deepEqual(
      state.sensors.map(({ name, kind }) => `${name} ${kind}`),
      ['I2C 1 0x76 Bme280', 'I2C 1 0x48 RegisterChip', 'SPI 0.0 Mcp3008', 'Board '],
    );
    const [air, plain, converter, board] = state.sensors.map(({ id }) => id);
    const set = async (id, name, value) => (await act(app.inspector.url, { type: 'sensor', id, name, value })).status;
    await set(air, 'temperatureCelsius', -4);
    await set(converter, 'volts[2]', 1.65);
    await set(board, 'underVoltage', true);
    await act(app.inspector.url, { type: 'registers', id: plain, first: 254, bytes: [1, 2] });
    assert.equal(Math.round((await (await Bme280.open(app)).read()).temperatureCelsius), -4);
    assert.deepEqual(
      [await Mcp3008.open(app).read(2), app.hardware.underVoltage(), await app.i2c.device(0x48).readUint16BE(254)],
      [512, true, 0x102],
    );
    for (const name of ['__proto__', 'write', 'registers', 'volts[8]'])
      assert.equal(await set(converter, name, 1), 404);
    assert.deepEqual([await set(air, 'humidityPercent', '5'), await set(board, 'underVoltage', 1)], [400, 400]);
  });
});

describe("the inspector's memory", () => {
  test('holds a pin that toggles 100,000 times a second in one step, and a slower one in 4,096', () => {
    const stepsAfter = (gap) => {
      const trace = new Trace();
      for (let edge = 0; edge <= 100_000; edge++) trace.level(edge % 2, edge * gap);
      return trace.read({ id: 0, changes: 0 });
    };
    assert.deepEqual(stepsAfter(0.01).at(-1), { id: 1, t: 0.01, end: 1000, level: 0, edges: 100_000 });
    assert.deepEqual([stepsAfter(2).length, stepsAfter(2).at(-1).t], [4096, 200_000]);
  });

  test('gives a reader the newest items in their last state, at whatever pace it reads', () => {
    const property = fc.property(
      fc.array(fc.constantFrom('add', 'add', 'change', 'read'), { size: 'medium' }),
      (steps) => {
        const [history, bookmark, all, copy] = [new History(5), { id: 0, changes: 0 }, [], new Map()];
        for (const [time, step] of [...steps, 'read'].entries()) {
          if (step === 'add') history.add((all[all.length] = { id: 0, t: time }));
          else if (step === 'change' && history.last) {
            history.last.t = time;
            history.changed();
          } else for (const item of history.read(bookmark)) copy.set(item.id, { ...item });
        }
        assert.deepEqual([...copy.values()].slice(-5), all.slice(-5));
        assert.deepEqual(history.read(bookmark), []);
      },
    );
    fc.assert(property);
  });

  test('queues nothing for a tab that has stopped reading, which gets the present when it reads again', (t) => {
    t.mock.timers.enable({ apis: ['setInterval'] });
    const [trace, sent] = [new Trace(), []];
    const snapshots = { app: () => 0, sensors: () => 0, metrics: () => 0, screen: () => 0, header: () => trace.edges };
    const feed = new Feed({
      clock: new VirtualClock(),
      snapshots,
      traces: new Map([[4, trace]]),
      lists: {},
      onLeave() {},
      onError: assert.ifError,
    });
    const tab = Object.assign(new EventEmitter(), {
      writableNeedDrain: true,
      writeHead: () => tab,
      write: (text) => sent.push(text),
    });
    feed.add(tab);
    for (let edge = 0; edge <= 10_000; edge++) {
      trace.level(edge % 2, edge * 5);
      if (edge % 10 === 0) t.mock.timers.tick(50);
    }
    tab.writableNeedDrain = false;
    t.mock.timers.tick(50);
    const { header, traces } = JSON.parse(sent[1].slice('data: '.length));
    assert.deepEqual([sent.length, header, traces[4].length], [2, 10_000, 4096]);
  });
});
