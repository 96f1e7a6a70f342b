// An unchanged app must pass, though its timers ran late when it was recorded.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { defineModule, optional } from 'gopi';
import { Led } from 'gopi/devices';
import { gpio } from 'gopi/gpio';
import { i2c, RegisterChip } from 'gopi/i2c';
import { pwm } from 'gopi/pwm';
import { replay } from 'gopi/recorder';
import { simulated } from 'gopi/testing';
import { fc } from '../../support/property.js';
import { doorbell, lateClock, loop, play, presses, record, recordingOf } from '../../support/recordings.js';

/** In small steps, since a virtual clock does not wait for a bus. */
const runFor = (time, step) => async (_, clock) => {
  for (let passed = 0; passed < time; passed += step) await clock.advance(step);
};

describe('a replay keeps in step with', () => {
  test('loops that ran late, among presses at any time', async (t) => {
    const app = {
      modules: [gpio],
      args: ['-replay.tolerance=250ms'],
      async main(app, context) {
        const [fast, slow, follower] = [5, 13, 6].map((pin) => app.gpio.output(pin));
        const polled = app.gpio.input(4);
        const blinkers = [loop(app, 70, () => fast.toggle()), loop(app, 1000, () => slow.toggle())];
        await Promise.all([
          ...blinkers,
          loop(app, 20, () => follower.write(polled.read())),
          doorbell().main(app, context),
        ]);
      },
    };
    const changes = fc.array(fc.tuple(fc.constantFrom(4, 17), fc.integer({ min: 1, max: 1500 })), { maxLength: 12 });
    const lateness = fc.infiniteStream(fc.double({ min: 0, max: 3, noNaN: true }));
    const property = fc.asyncProperty(changes, lateness, async (steps, late) => {
      const path = await record(t, { ...app, clock: lateClock(() => late.next().value) }, async (app, clock) => {
        for (const [pin, wait] of steps) {
          await clock.advance(wait);
          simulated(app.gpio).drive(pin, 1 - simulated(app.gpio).level(pin));
        }
        await clock.advance(100);
      });
      const { inputs, recording } = await play(path, app);
      assert.equal(inputs, recording.inputs);
    });
    await fc.assert(property, { numRuns: 25 });
  });

  test('loops that drift apart by seconds, while a button decides what the fastest does', async (t) => {
    const app = {
      modules: [gpio],
      async main(app) {
        const [fast, slow, job] = [5, 6, 13].map((pin) => app.gpio.output(pin));
        let isHeld = false;
        app.gpio.input(17, { pull: 'up', edge: 'both' }).listen(({ level }) => (isHeld = !level));
        app.workers.job('job', () => job.toggle(), { every: '7s' });
        await Promise.all([loop(app, 99, () => isHeld || fast.toggle()), loop(app, 999, () => slow.toggle())]);
      },
    };
    const path = await record(t, { ...app, clock: lateClock() }, presses(200_030, 330, 100_000, 530));
    const { outputs, recording } = await play(path, app);
    assert.deepEqual([outputs, outputs > 3000], [recording.outputs, true]);
  });

  test('a fade', async (t) => {
    const app = { modules: [pwm], main: async (app) => (await Led.openDimmable(app, 18)).fade(1, '300ms') };
    const path = await record(t, { ...app, clock: lateClock(() => 3) }, runFor(400, 400));
    assert.ok((await play(path, app)).outputs > 10);
  });

  test('the retries of a module whose chip is missing', async (t) => {
    const open = ({ i2c, use }) => use(i2c.device(0x48)).readUint8Sync(0);
    const app = {
      modules: [optional(defineModule({ name: 'test/absent', requires: [i2c], open }))],
      main: (app) => app.waitForSignal(),
    };
    const path = await record(t, { ...app, clock: lateClock() }, runFor(200_000, 1000));
    assert.equal((await play(path, app)).outputs, 9);
  });

  test('two tasks that read one chip in either order, but not a read that overtakes a write', async (t) => {
    const transaction = (write, read) => ({ t: 1, type: 'i2c', bus: 1, address: 0x48, write, read, error: null });
    const ending = [
      { t: 2, type: 'stop', cause: 'done' },
      { t: 3, type: 'end' },
    ];
    const path = recordingOf(t, [
      { t: 0, type: 'start' },
      transaction('01', '0a'),
      transaction('02', '0b'),
      transaction('0301', null),
      transaction('04', '0c'),
      ...ending,
    ]);
    const seen = [];
    const inOrder = (...registers) => ({
      modules: [i2c],
      main(app) {
        simulated(app.i2c).attach(0x48, new RegisterChip());
        const chip = app.i2c.device(0x48);
        for (const register of registers)
          seen.push(register === 3 ? chip.writeUint8Sync(3, 1) : chip.readUint8Sync(register));
      },
    });
    await play(path, inOrder(2, 1, 3, 4));
    assert.deepEqual(seen, [11, 10, undefined, 12]);
    await assert.rejects(play(path, inOrder(1, 2, 4, 3)), { expected: /write 0301$/ });
  });

  test('no blink of another speed, by default', async (t) => {
    const blinking = (every) => ({
      modules: [gpio],
      main: (app) => ((led) => loop(app, every, () => led.toggle()))(app.gpio.output(5)),
    });
    const path = await record(t, blinking(500), runFor(3200, 3200));
    await assert.rejects(replay(path, blinking(200)), /over 250ms too early/);
  });
});
