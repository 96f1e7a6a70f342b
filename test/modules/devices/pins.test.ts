import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, test } from 'node:test';
import * as devices from 'gopi/devices';
import { gpio } from 'gopi/gpio';
import { pwm } from 'gopi/pwm';
import { simulated, VirtualClock } from 'gopi/testing';
import { openApp } from '../../support/apps.js';
import { drain } from '../../support/async.js';
import { fc } from '../../support/property.js';

const { Button, Led, RotaryEncoder, Servo, SimulatedButton, SimulatedLed, SimulatedRotaryEncoder, SimulatedServo } =
  devices;

async function open(t) {
  const clock = new VirtualClock();
  return { clock, app: await openApp(t, { modules: [gpio, pwm], args: ['-sim'], clock }) };
}

describe('a button', () => {
  for (const activeLow of [true, false]) {
    test(`gives press and release, and hold between them for a long press (activeLow ${activeLow})`, async (t) => {
      const { app, clock } = await open(t);
      const finger = new SimulatedButton(app, 17, { activeLow });
      const button = Button.open(app, 17, { activeLow });
      const events = drain(button.subscribe());
      for (const length of [200, 3000]) {
        for (const action of ['press', 'release', 'press']) finger[action](); // bounce
        await clock.advance(length);
        assert.equal(button.pressed, true);
        finger.release();
        await clock.advance(2000);
      }
      await app.close();
      const seen = (await events).map(({ type, duration }) => `${type} ${duration}`);
      assert.deepEqual(seen, ['press 0', 'release 200', 'press 0', 'hold 1000', 'release 3000']);
    });
  }

  test('whose release comes ahead of a late timer still gives its hold first', async (t) => {
    const { app, clock } = await open(t);
    const finger = new SimulatedButton(app, 17);
    const seen = [];
    Button.open(app, 17, { debounce: 0 }).listen(({ type }) => seen.push(type));
    finger.press();
    clock.stall('2s');
    finger.release();
    await clock.advance('5s');
    assert.deepEqual(seen, ['press', 'hold', 'release']);
  });

  test('that is down at the start gives only its release, and closing leaves no timer', async (t) => {
    const { app, clock } = await open(t);
    const finger = new SimulatedButton(app, 17);
    finger.press();
    const button = Button.open(app, 17, { debounce: 0 });
    const events = drain(button.subscribe());
    await clock.advance('5s');
    finger.release();
    finger.press();
    button.close();
    assert.deepEqual([(await events).map(({ type }) => type), clock.pending], [['release', 'press'], 0]);
    assert.throws(() => Button.open(app, 17, { hold: 1 }), /cannot be "hold". Use one of .*holdTime/);
  });
});

describe('a rotary encoder', () => {
  test('follows any turns, however it is built and wired', async (t) => {
    await fc.assert(
      fc.asyncProperty(
        fc.record({ edgesPerStep: fc.constantFrom(1, 2, 4), pull: fc.constantFrom('up', 'down', 'as-is') }),
        fc.array(fc.integer({ min: -5, max: 5 })),
        async (wiring, turns) => {
          const { app } = await open(t);
          const knob = new SimulatedRotaryEncoder(app, 5, 6, wiring);
          const encoder = RotaryEncoder.open(app, 5, 6, wiring);
          const steps = [];
          encoder.listen(({ step }) => steps.push(step));
          for (const turn of turns) knob.turn(turn);
          assert.deepEqual(
            steps,
            turns.flatMap((turn) => Array(Math.abs(turn)).fill(Math.sign(turn))),
          );
          assert.equal(
            encoder.position,
            turns.reduce((sum, turn) => sum + turn, 0),
          );
          await app.close();
        },
      ),
      { numRuns: 50 },
    );
  });

  test('counts a bouncing click once, forward when its first pin leads, and a half turn not at all', async (t) => {
    const { app } = await open(t);
    const encoder = RotaryEncoder.open(app, 5, 6);
    const play = (steps) =>
      steps.split(' ').forEach((step) => simulated(app.gpio).drive(Number(step[0]), step[1] === '+'));
    play('5- 5+ 5- 6- 6+ 6- 5+ 5- 5+ 6+ 6- 6+');
    assert.equal(encoder.position, 1);
    play('5- 6- 6+ 5+');
    assert.equal(encoder.position, 1);
  });
});

describe('an LED', () => {
  test('that is active-low starts dark, switches, and ends dark', async (t) => {
    const { app } = await open(t);
    const leds = [Led.open(app, 27, { activeLow: true }), await Led.openDimmable(app, 18, { activeLow: true })];
    const eyes = [27, 18].map((pin) => new SimulatedLed(app, pin, { activeLow: true }));
    const look = () => eyes.map(({ brightness }) => brightness);
    assert.deepEqual([look(), simulated(app.gpio).level(27)], [[0, 0], 1]);
    for (const led of leds) led.toggle();
    assert.deepEqual(look(), [1, 1]);
    await app.close();
    assert.deepEqual(look(), [0, 0]);
  });

  test('blinks on its beat for as many flashes as asked, also across a stall', async (t) => {
    const { app, clock } = await open(t);
    const times = [];
    simulated(app.gpio).listen(({ timestamp }) => times.push(timestamp));
    const done = Led.open(app, 27).blink({ on: 100, off: '0.2s', count: 3 });
    clock.stall(130);
    await Promise.all([done, clock.advance('1m')]);
    assert.deepEqual(times, [0, 130, 300, 400, 600, 700]);
  });

  test('stops blinking when replaced, aborted or closed with the app, and leaves nothing behind', async (t) => {
    const { app, clock } = await open(t);
    const [led, eye] = [Led.open(app, 27), new SimulatedLed(app, 27)];
    const controller = new AbortController();
    const { signal } = controller;
    const replaced = led.blink({ signal });
    led.on();
    await Promise.all([replaced, clock.advance(700)]);
    assert.deepEqual([eye.brightness, getEventListeners(signal, 'abort').length], [1, 0]);
    const aborted = led.blink({ signal });
    controller.abort();
    await aborted;
    assert.deepEqual([eye.brightness, clock.pending], [0, 0]);
    const orphaned = led.blink();
    app.gpio.close();
    await Promise.all([orphaned, clock.advance('1s')]);
    assert.equal(clock.pending, 0);
  });

  test('fades evenly on PWM, and says that it cannot without', async (t) => {
    const { app, clock } = await open(t);
    const [led, eye] = [await Led.openDimmable(app, 18), new SimulatedLed(app, 18)];
    led.set(0.2);
    const done = led.fade(1, '1s');
    await clock.advance(500);
    assert.equal(eye.brightness.toFixed(3), '0.600');
    await Promise.all([done, clock.advance(500)]);
    assert.equal(eye.brightness, 1);
    const plain = Led.open(app, 27);
    await assert.rejects(plain.fade(1, 100), { code: 'NotImplemented', message: /openDimmable/ });
    assert.throws(() => plain.set(0.5), { code: 'NotImplemented' });
    await assert.rejects(Led.openDimmable(app, 13, { activeLow: 'false' }), /activeLow cannot be "false"/);
    await assert.rejects(Led.openDimmable({ gpio: app.gpio }, 13), /list pwm in the app's modules/);
    assert.throws(() => led.set(2), { code: 'BadParameter' });
  });
});

describe('a servo', () => {
  test('is limp until it moves, keeps within its travel, and is limp at the end', async (t) => {
    const { app } = await open(t);
    const travel = { minPulse: '500us', maxPulse: '2.5ms', minDegrees: 0, maxDegrees: 180 };
    const [servo, arm] = [await Servo.open(app, 18, travel), new SimulatedServo(app, 18, travel)];
    assert.equal(arm.degrees, null);
    servo.moveTo(45);
    assert.throws(() => servo.moveTo(181), { code: 'BadParameter', message: /from 0 to 180/ });
    const { period, pulseWidth } = simulated(app.pwm).waveform(18);
    assert.deepEqual([servo.degrees, arm.degrees, period, pulseWidth], [45, 45, 20, 1]);
    servo.relax();
    assert.deepEqual([servo.degrees, arm.degrees], [null, null]);
    servo.moveTo(0);
    await app.close();
    assert.equal(arm.degrees, null);
  });

  test('refuses pulses given in microseconds by mistake', async (t) => {
    await assert.rejects(Servo.open((await open(t)).app, 18, { minPulse: 500, maxPulse: 2500 }), /in milliseconds/);
  });
});
