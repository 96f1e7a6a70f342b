import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { simulated, VirtualClock } from 'gopi/testing';
import { gpioContract } from '../../contract/gpio.js';
import { openApp } from '../../support/apps.js';
import { simulatedWires } from '../../support/simulated-gpio.js';
import { fc } from '../../support/property.js';

const open = (t, args = [], options = {}) => openApp(t, { modules: [gpio], args: ['-sim', ...args], ...options });

gpioContract('simulator', async (t) => {
  const app = await open(t);
  return { app, gpio: app.gpio, wires: simulatedWires(simulated(app.gpio)) };
});

test('however a switch bounces, debounced edges alternate and the last matches the wire', async (t) => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(25), { maxLength: 30 }), async (gaps) => {
      const clock = new VirtualClock();
      const app = await open(t, [], { clock });
      const levels = [];
      app.gpio.input(17, { edge: 'both', debounce: 10 }).listen(({ level }) => levels.push(level));
      for (const [index, gap] of gaps.entries()) {
        simulated(app.gpio).drive(17, index % 2 === 0);
        await clock.advance(gap);
      }
      await clock.advance(10);
      assert.deepEqual(
        levels,
        levels.map((_, index) => 1 - (index % 2)),
      );
      assert.equal(levels.at(-1) ?? 0, gaps.length % 2);
      await app.close();
    }),
    { numRuns: 60 },
  );
});

test('a listener has a driven edge before drive returns, and can close its pin', async (t) => {
  const app = await open(t);
  const button = app.gpio.input(17, { edge: 'both' });
  const seen = [];
  button.listen(({ edge }) => (seen.push(edge), button.close()));
  for (const level of [1, 0]) simulated(app.gpio).drive(17, level);
  assert.deepEqual(seen, ['rising']);
});

test('subscribing to an input that reports no edges says so', async (t) => {
  const button = (await open(t)).gpio.input(17);
  for (const call of [() => button.subscribe(), () => button.listen(() => {})]) assert.throws(call, /edge: 'both'/);
});

test('the header maps both ways', async (t) => {
  const { gpio } = await open(t, ['-sim.revision=0002']);
  assert.deepEqual([gpio.numberOfPhysicalPins, gpio.pins.length], [26, 54]);
  assert.deepEqual(
    [1, 13, 40].map((position) => gpio.physicalPin(position)),
    [null, 21, null],
  );
  assert.deepEqual(
    [21, 27].map((pin) => gpio.physicalPinForPin(pin)),
    [13, null],
  );
});

test('an alternate function is refused with the line for config.txt', async (t) => {
  const { gpio } = await open(t);
  assert.throws(() => gpio.setPinMode(18, 'alt5'), { code: 'NotImplemented', message: /gpio=18=a5/ });
  assert.throws(() => gpio.setPinMode(18, 'out'), { code: 'BadParameter' });
});

test('-gpio.unexport=false keeps outputs driven, and a closed driver refuses work', async (t) => {
  const app = await open(t, ['-gpio.unexport=false']);
  app.gpio.writePin(5, 1);
  app.gpio.output(6, { initial: 1 });
  app.gpio.output(12, { initial: 1, onClose: 'release' });
  await app.close();
  assert.deepEqual(
    [5, 6, 12].map((pin) => simulated(app.gpio).level(pin)),
    [1, 1, 0],
  );
  assert.throws(() => app.gpio.output(5), { code: 'OutOfOrder' });
});

test('a script drives the pins on time, logs the wires, and stops the app', async (t) => {
  const clock = new VirtualClock();
  const app = await open(t, ['-gpio.script=1s PIN11=1, 500ms 17=FLOAT; 1s STOP'], { clock });
  const times = [];
  app.gpio.input(17, { edge: 'both' }).listen(({ timestamp }) => times.push(timestamp));
  await clock.advance('2s');
  assert.deepEqual([times, app.signal.aborted], [[1000, 1500], false]);
  assert.deepEqual(app.log.slice(1), ['info Simulated GPIO17 goes high', 'info Simulated GPIO17 goes low']);
  await clock.advance('1s');
  assert.equal(app.signal.aborted, true);
});

test('a bad script names its step, and a script needs the simulator', async (t) => {
  for (const step of ['17=2', '99=1', 'PIN1=0', '5x', '500']) {
    await assert.rejects(open(t, [`-gpio.script=1s ${step}`]), { message: new RegExp(`^-gpio.script at "${step}": `) });
  }
  await assert.rejects(open(t, ['-sim=false', '-gpio.script=stop']), /-sim/);
});

test('a preset level is read but is no edge, and an injected edge is debounced only for what it lacks', async (t) => {
  const clock = new VirtualClock();
  const app = await open(t, [], { clock });
  const [wires, button, edges] = [simulated(app.gpio), app.gpio.input(17, { edge: 'both', debounce: 10 }), []];
  button.listen(({ level, timestamp }) => edges.push([level, timestamp]));
  wires.preset(17, 1);
  assert.equal(button.read(), 1);
  await clock.advance(100);
  wires.inject(17, 1, { timestamp: 99.5, debounced: 10 });
  wires.inject(17, 0, { debounced: 4 });
  await clock.advance(100);
  assert.deepEqual(edges, [
    [1, 99.5],
    [0, 106],
  ]);
  assert.throws(() => wires.inject(17, 1, { timestamp: NaN }), /timestamp/);
});
