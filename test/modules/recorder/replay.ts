import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { gpio } from 'gopi/gpio';
import { hardware } from 'gopi/hardware';
import { i2c, RegisterChip } from 'gopi/i2c';
import { recorder, replay, ReplayDifference } from 'gopi/recorder';
import { simulated, VirtualClock } from 'gopi/testing';
import { openApp } from '../../support/apps.js';
import { fc } from '../../support/property.js';
import { doorbell, entriesIn, play, presses, record, recordingOf } from '../../support/recordings.js';

const twoRings = (t) => record(t, doorbell(), presses(1000, 300, 2000, 300));

describe('a replay', () => {
  test('gives the app each edge at its recorded time, and counts what matched', async (t) => {
    const path = await twoRings(t);
    const seen = [];
    const watching = doorbell((lamp, { level, timestamp, sequence }, app) => {
      seen.push([level, timestamp, app.clock.now(), sequence]);
      lamp.write(level);
    });
    const { inputs, outputs, recording, app } = await play(path, watching);
    const zero = seen[0][1] - 1010;
    assert.deepEqual(
      seen.map(([level, timestamp, now, sequence]) => [level, timestamp - zero, now - zero, sequence]),
      [1010, 1310, 3310, 3610].map((time, index) => [1 - (index % 2), time, time, index + 1]),
    );
    assert.deepEqual([inputs, outputs, recording.ending, simulated(app.gpio).level(27)], [4, 5, 'stopped', 0]);
  });

  test('runs on the date of the recording, and on its board', async (t) => {
    const clock = new VirtualClock({ date: new Date('2031-05-06T07:00:00Z') });
    const path = await record(t, { ...doorbell(), clock, args: ['-sim.revision=d04170'] }, presses(10));
    const { app } = await play(path, { ...doorbell(), modules: [hardware, gpio] });
    assert.match(app.clock.date().toISOString(), /^2031-05-06T07:00/);
    assert.equal(app.hardware.board.soc, 'BCM2712');
  });

  test('works with a virtual clock that the test moves itself', async (t) => {
    const args = ['-sim', `-replay=${await twoRings(t)}`];
    const clock = new VirtualClock();
    const app = await openApp(t, { modules: [gpio, recorder], clock, args });
    const running = app.run({ main: doorbell().main });
    await clock.advance(1100);
    assert.deepEqual([simulated(app.gpio).level(27), app.recorder.replay.inputs], [1, 1]);
    await clock.advance('1h');
    await running;
    await app.close();
    assert.deepEqual([app.recorder.replay.outputs, app.status().failed, clock.pending], [5, false, 0]);
  });

  test('waits for an app that does real work before its first step', async (t) => {
    const { main, modules } = doorbell();
    const slow = { modules, main: (...args) => setTimeout(40).then(() => main(...args)) };
    assert.equal((await play(await twoRings(t), slow)).outputs, 5);
  });

  const faults = {
    'another value': [
      { modules: [gpio], main: (app) => (app.gpio.output(27, { initial: 1 }), app.waitForSignal()) },
      { line: 4, expected: 'GPIO27 low', actual: 'GPIO27 high' },
    ],
    'none at all': [
      doorbell((lamp, { level, sequence }) => sequence < 3 && lamp.write(level)),
      { line: 11, expected: 'GPIO27 high', actual: null, message: /run\.jsonl:11: .* at 3\.31s: .*within 50ms/ },
    ],
    'one on another pin': [
      doorbell((lamp, { level }, app) => (lamp.write(level), app.gpio.writePin(5, 1))),
      { expected: null, actual: 'GPIO5 high' },
    ],
    'one that is late': [
      doorbell((lamp, { level }, app) => app.clock.sleep(level ? 0 : 150).then(() => lamp.write(level))),
      { line: 9, expected: 'GPIO27 low' },
    ],
    'one that is early': [
      doorbell((lamp, { level }, app) => (lamp.write(level), app.clock.after(20, () => lamp.write(0)))),
      { line: 9, expected: 'GPIO27 low', actual: 'GPIO27 low', message: /too early/ },
    ],
    'a button on another pin': [
      { modules: [gpio], main: (app) => (app.gpio.output(27), app.gpio.input(4), app.waitForSignal()) },
      { line: 7, expected: 'GPIO27 high', actual: null },
    ],
    'an app that ends too soon': [
      doorbell((lamp, { level }, app) => (lamp.write(level), level || app.stop())),
      { line: 11, actual: null, message: /stopped before the end/ },
    ],
    'another close state': [
      doorbell((lamp, { level, sequence }, app) => {
        lamp.write(level);
        if (sequence === 4) app.signal.addEventListener('abort', () => lamp.write(1));
      }),
      { expected: null, actual: 'GPIO27 high' },
    ],
  };
  for (const [name, [app, difference]] of Object.entries(faults)) {
    test(`reports the first output that differs: ${name}`, async (t) => {
      const failure = play(await twoRings(t), app);
      await assert.rejects(failure, ReplayDifference);
      await assert.rejects(failure, { code: 'UnexpectedResponse', ...difference });
    });
  }

  test('notices an answer to the wrong input, though it is within the tolerance', async (t) => {
    const path = await record(
      t,
      doorbell((lamp, { level }) => level || lamp.toggle()),
      presses(1000, 300),
    );
    const onPress = { ...doorbell((lamp, { level }) => level && lamp.toggle()), args: ['-replay.tolerance=1s'] };
    await assert.rejects(play(path, onPress), { line: 8, message: /before the input in line 7/ });
  });

  test('notices an answer that comes two pulses early, and an app that does not stay for its inputs', async (t) => {
    const counting = (wanted) =>
      doorbell((lamp, { sequence }) => sequence === wanted && lamp.write(1), { debounce: 0 });
    const path = await record(t, counting(6), presses(100, 5, 5, 5, 5, 5));
    await assert.rejects(play(path, counting(4)), /before the input in line 10/);
    const watching = (time) => ({
      modules: [gpio],
      main: (app) => (app.gpio.watch(17, 'both'), app.waitForSignal(time)),
    });
    await assert.rejects(
      play(await record(t, watching(Infinity), presses(10, 10, 1000)), watching(0)),
      /did not stay for/,
    );
  });

  test('notices other data on a clock and a data pin, though each pin changes as often', async (t) => {
    const shifting = (byte) => ({
      modules: [gpio],
      main(app) {
        const [clock, data] = [app.gpio.output(5), app.gpio.output(6)];
        for (let bit = 7; bit >= 0; bit--)
          for (const [pin, level] of [
            [data, (byte >> bit) & 1],
            [clock, 1],
            [clock, 0],
          ])
            pin.write(level);
      },
    });
    const path = await record(t, shifting(0x40));
    assert.equal((await play(path, shifting(0x40))).outputs, 22);
    await assert.rejects(play(path, shifting(0x02)), { expected: 'GPIO6 high', actual: 'GPIO5 low' });
  });

  test('lets an app that ended by itself come to its end', async (t) => {
    const ending = (last) => ({
      modules: [gpio],
      main: (app, { signal }) => app.clock.sleep(300, { signal }).then(last),
    });
    const path = await record(
      t,
      ending(() => {}),
      (_, clock) => clock.advance(400),
    );
    await assert.rejects(
      play(
        path,
        ending(() => assert.fail('The last step')),
      ),
      /The last step/,
    );
  });

  test('notices a bus that is polled too often, though a virtual clock runs on during each call', async (t) => {
    const polling = (every) => ({
      modules: [i2c],
      before: (app) => simulated(app.i2c).attach(0x48, new RegisterChip()),
      async main(app, { signal }) {
        for (const chip = app.i2c.device(0x48); ; await app.clock.sleep(every, { signal })) await chip.readUint8(0);
      },
    });
    const path = await record(t, polling(5000), async (_, clock) => {
      for (let step = 0; step < 120; step++) await clock.advance(100);
    });
    assert.equal((await play(path, polling(5000))).outputs, 3);
    await assert.rejects(play(path, polling(1000)), { message: /too early/ });
  });

  test('fails as the recorded app did, and passes once that is mended', async (t) => {
    const faulty = doorbell((lamp, { level, sequence }) => {
      if (sequence === 3) throw new Error('The third edge');
      lamp.write(level);
    });
    const path = await record(t, faulty, presses(1000, 300, 2000));
    await assert.rejects(play(path, faulty), { message: 'The third edge' });
    const { inputs, recording } = await play(path, doorbell());
    assert.deepEqual([inputs, recording.ending], [3, 'failed']);
  });

  test('without comparing, plays recorded bounces to a mended app, and records what it does now', async (t) => {
    const toggling = (debounce) => doorbell((lamp, { level }) => level && lamp.toggle(), { debounce });
    const path = await record(t, toggling(0), presses(1000, 1, 2, 400, 1000, 2, 1, 300));
    const writesIn = (file) =>
      entriesIn(file).flatMap(({ type, t, level }) => (type === 'gpio.write' ? `${Math.round(t / 100)}:${level}` : []));
    assert.deepEqual(writesIn(path), ['0:0', '10:1', '10:0', '24:1', '24:0']);
    await assert.rejects(play(path, toggling('10ms')), ReplayDifference);

    await play(path, { ...toggling('10ms'), args: ['-replay.compare=false', `-record=${path}`] });
    assert.deepEqual(
      writesIn(path).map((write) => write.at(-1)),
      ['0', '1', '0'],
    );
    assert.equal((await play(path, toggling('10ms'))).outputs, 3);
  });

  test('of a file that is cut anywhere plays up to the cut', async (t) => {
    const path = await twoRings(t);
    const whole = readFileSync(path);
    const tails = fc.constantFrom('', '\0'.repeat(600), `${'\0'.repeat(50)}"level":1}\n{"t":9`);
    const cutAnywhere = fc.asyncProperty(
      fc.integer({ min: whole.indexOf('\n'), max: whole.length - 3 }),
      tails,
      async (length, tail) => {
        const text = whole.subarray(0, length).toString();
        writeFileSync(path, text + tail);
        const { inputs, outputs, recording, log } = await play(path, doorbell());
        const count = (type) => text.match(new RegExp(`"${type}".*}`, 'g'))?.length ?? 0;
        assert.deepEqual([inputs, outputs, recording.ending], [count('gpio.edge'), count('gpio.write'), 'cut']);
        assert.match(log.join(), /was cut off/);
      },
    );
    await fc.assert(cutAnywhere, { numRuns: 40 });
  });

  test('is refused on real hardware, and names the line that the simulator cannot play', async (t) => {
    const path = recordingOf(t, [
      { t: 0, type: 'start' },
      { t: 5, type: 'gpio.edge', pin: 900, level: 1 },
    ]);
    await assert.rejects(openApp(t, { modules: [gpio, recorder], args: [`-replay=${path}`] }), /Add -sim/);
    await assert.rejects(openApp(t, { modules: [recorder], args: [`-replay=${path}`] }), /lists no module/);
    const idle = { modules: [gpio], main: (app) => app.waitForSignal() };
    await assert.rejects(play(path, idle), /made\.jsonl:3: There is no GPIO900/);
    await assert.rejects(replay(path, { ...idle, clock: new VirtualClock() }), /"clock" is not an option/);
  });
});
