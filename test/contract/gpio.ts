import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { drain, take, until } from '../support/async.js';

/** The two ends of the jumper that every test bed has. */
export const JUMPER = { out: 23, in: 24 };

/**
 * What every GPIO back end must do, seen through the driver and from the wires.
 *
 * `open(t)` gives `{ app, gpio, wires }`, with all pins low inputs. `wires` is the other side: `drive(pin, level)`,
 * `float(pin)`, `level(pin)`, `changes()` as "pin level" since the open, `occupy(pin, owner)`, and `pause()`, which
 * gives the back end time to notice a change without running the event loop. `lacks` lists what the back end
 * cannot do: 'pull' and 'drive', which it must refuse, and 'queue', for counting lost edges.
 */
export function gpioContract(name, open, { lacks = [] } = {}) {
  const edgesOf = (events) => events.map(({ pin, edge, level }) => `${pin} ${edge} ${level}`);
  const needs = (feature) => ({ skip: lacks.includes(feature) && `no ${feature}` });

  describe(`gpio contract: ${name}`, () => {
    test('an output drives its wire, and reads it back', async (t) => {
      const { gpio, wires } = await open(t);
      const lamp = gpio.output('PIN13');
      for (const level of [1, false, true]) lamp.write(level);
      assert.equal(lamp.read(), 1);
      lamp.toggle();
      assert.deepEqual([wires.changes(), lamp.read()], [['27 1', '27 0', '27 1', '27 0'], 0]);
    });

    test('an active-low output never pulses while it opens', async (t) => {
      const { gpio, wires } = await open(t);
      wires.drive(27, 1); // the relay board's own pull-up
      const relay = gpio.output(27, { activeLow: true, initial: 0 });
      assert.deepEqual(wires.changes(), ['27 1']);
      relay.write(1);
      assert.deepEqual([wires.level(27), relay.read()], [0, 1]);
    });

    test('an input follows its wire, inverted if active-low', async (t) => {
      const { gpio, wires } = await open(t);
      const [plain, inverted] = [gpio.input(17), gpio.input(22, { activeLow: true })];
      assert.deepEqual([plain.read(), inverted.read()], [0, 1]);
      for (const pin of [17, 22]) wires.drive(pin, 1);
      assert.deepEqual([plain.read(), inverted.read()], [1, 0]);
    });

    test('a pull sets the level of a floating wire', needs('pull'), async (t) => {
      const { gpio, wires } = await open(t);
      for (const [pull, level] of [
        ['up', 1],
        ['down', 0],
        ['up', 1],
        ['off', 0],
      ]) {
        using pin = gpio.input(17, { pull });
        assert.deepEqual([pin.read(), wires.level(17), gpio.info(17).pull], [level, level, pull]);
      }
    });

    test('an open-drain output only pulls low, and an open-source one only high', needs('drive'), async (t) => {
      const { gpio, wires } = await open(t);
      for (const [pin, drive, idle] of [
        [5, 'open-drain', 1],
        [6, 'open-source', 0],
      ]) {
        wires.drive(pin, idle);
        const line = gpio.output(pin, { drive, initial: idle });
        wires.drive(pin, 1 - idle);
        assert.equal(line.read(), 1 - idle, 'another device can take the wire');
        wires.drive(pin, idle);
        line.toggle();
        assert.equal(wires.level(pin), 1 - idle);
      }
    });

    const unsupported = {
      pull: (gpio) => gpio.input(5, { pull: 'up' }),
      drive: (gpio) => gpio.output(5, { drive: 'open-source', initial: 1 }),
    };
    for (const feature of lacks.filter((each) => each in unsupported)) {
      test(`the ${feature} option is refused, not ignored`, async (t) => {
        const { gpio, wires } = await open(t);
        assert.throws(() => unsupported[feature](gpio), { code: 'NotImplemented', message: /default back end/ });
        assert.deepEqual([wires.changes(), gpio.info(5).owner], [[], null]);
      });
    }

    test('a group is written and read as one', async (t) => {
      const { gpio, wires } = await open(t);
      const bus = gpio.outputs([13, 5, 6], { initial: [1, 0, 0] });
      const levels = () => [13, 5, 6].map((pin) => wires.level(pin));
      assert.deepEqual(levels(), [1, 0, 0]);
      bus.write([0, 1, 1]);
      assert.deepEqual([levels(), bus.readBits()], [[0, 1, 1], 0b110]);
      bus.writeBits(0b001, 0b101);
      assert.deepEqual(
        [levels(), bus.read()],
        [
          [1, 1, 0],
          [1, 1, 0],
        ],
      );
      wires.drive(20, 1);
      const switches = gpio.inputs([21, 20]);
      assert.deepEqual([switches.read(), switches.readBits()], [[0, 1], 0b10]);
    });

    test('a group can have 32 pins', async (t) => {
      const { gpio, wires } = await open(t);
      const bus = gpio.outputs(Array.from({ length: 32 }, (_, index) => index + 22));
      bus.writeBits(0x80000001);
      assert.deepEqual([wires.changes().sort(), bus.readBits()], [['22 1', '53 1'], 0x80000001]);
    });

    test('each close policy leaves its wire as it says', async (t) => {
      const { app, gpio, wires } = await open(t);
      const cases = [
        [5, { initial: 1 }, 0],
        [6, { initial: 1, onClose: 'keep' }, 1],
        [12, { initial: 1, onClose: 'low' }, 0],
        [13, { initial: 0, onClose: 'high' }, 1],
        [16, { initial: 1, activeLow: true, onClose: 'high' }, 1],
        [19, { initial: 1, activeLow: true, onClose: 0 }, 1],
      ];
      for (const [pin, options] of cases) gpio.output(pin, options);
      gpio.outputs([20, 21, 26], { initial: [1, 1, 0], onClose: ['release', 'keep', 'high'] });
      await app.close();
      const all = [...cases, [20, {}, 0], [21, {}, 1], [26, {}, 1]];
      assert.deepEqual(
        all.map(([pin]) => wires.level(pin)),
        all.map(([, , level]) => level),
      );
      assert.deepEqual(
        wires.changes().filter((change) => /^(6|21) /.test(change)),
        ['6 1', '21 1'],
      );
      for (const [pin, , level] of all) wires.drive(pin, 1 - level);
      const released = all.filter(([pin, , level]) => wires.level(pin) !== level).map(([pin]) => pin);
      assert.deepEqual(released, [5, 20]);
    });

    test('edges come in order, numbered, and stamped on the monotonic clock', async (t) => {
      const { app, gpio, wires } = await open(t);
      const edges = gpio.input(17, { edge: 'both' }).subscribe();
      const everyPin = gpio.subscribe();
      const events = [];
      for (const level of [1, 0, 1]) {
        const before = app.clock.now();
        wires.drive(17, level);
        events.push(...(await take(edges, 1)));
        assert.ok(before <= events.at(-1).timestamp && events.at(-1).timestamp <= app.clock.now());
      }
      assert.deepEqual(edgesOf(events), ['17 rising 1', '17 falling 0', '17 rising 1']);
      assert.deepEqual(
        events.map(({ sequence }) => sequence),
        [1, 2, 3],
      );
      assert.deepEqual(await take(everyPin, 3), events);
    });

    test('one kind of edge can be chosen, and active-low turns it over', async (t) => {
      const { gpio, wires } = await open(t);
      const edges = gpio.subscribe();
      gpio.input(17, { edge: 'rising', activeLow: true });
      gpio.input(22, { edge: 'rising' });
      for (const pin of [17, 22]) wires.drive(pin, 1);
      assert.deepEqual(edgesOf(await take(edges, 1)), ['22 rising 1']);
      for (const pin of [22, 17]) wires.drive(pin, 0);
      assert.deepEqual(edgesOf(await take(edges, 1)), ['17 rising 1']);
    });

    test("a group's edges come in one stream", async (t) => {
      const { gpio, wires } = await open(t);
      const edges = gpio.inputs([20, 21], { edge: 'both' }).subscribe();
      const events = [];
      for (const [pin, level] of [
        [21, 1],
        [20, 1],
        [21, 0],
      ]) {
        wires.drive(pin, level);
        events.push(...(await take(edges, 1)));
      }
      assert.deepEqual(edgesOf(events), ['21 rising 1', '20 rising 1', '21 falling 0']);
      assert.deepEqual(
        events.map(({ sequence }) => sequence),
        [1, 1, 2],
      );
    });

    test('a write comes back over a jumper, but never inside the call', async (t) => {
      const { gpio } = await open(t);
      const seen = [];
      gpio.input(JUMPER.in, { edge: 'both' }).listen(({ level }) => seen.push(level));
      gpio.output(JUMPER.out).write(1);
      assert.deepEqual(seen, []);
      await until(() => seen.length > 0);
      assert.deepEqual(seen, [1]);
    });

    test('debouncing gives one edge for a bouncing switch, and the last matches the wire', async (t) => {
      const { gpio, wires } = await open(t);
      const button = gpio.input(17, { edge: 'both', debounce: '150ms' });
      const edges = button.subscribe();
      for (const level of [1, 0, 1, 0, 1]) wires.drive(17, level);
      assert.equal(button.read(), 0);
      assert.deepEqual([edgesOf(await take(edges, 1)), button.read()], [['17 rising 1'], 1]);
      for (const level of [0, 1]) wires.drive(17, level); // a glitch
      await setTimeout(400);
      for (const level of [0, 1, 0]) wires.drive(17, level);
      assert.deepEqual(
        (await take(edges, 1)).map(({ edge, sequence }) => [edge, sequence]),
        [['falling', 2]],
      );
    });

    for (const pins of [[JUMPER.in], [17, JUMPER.in]]) {
      test(
        `when edges of ${pins.length} pins are lost, delivered plus dropped equals sent`,
        needs('queue'),
        async (t) => {
          const { app, gpio, wires } = await open(t);
          const group = gpio.inputs(pins, { edge: 'both' });
          const edges = group.subscribe();
          const source = gpio.output(JUMPER.out);
          wires.drive(17, 1); // In the group, a pin whose only edge is lost.
          wires.pause();
          for (let count = 0; count < 1500; count++) {
            source.toggle();
            wires.pause();
          }
          const events = [];
          while (events.at(-1)?.sequence !== 1500) events.push(...(await take(edges, 1)));
          assert.equal(events.length + edges.dropped, 1499 + pins.length);
          assert.deepEqual(
            [events.filter(({ pin }) => pin === JUMPER.in).length, group.dropped],
            [1024, edges.dropped],
          );
          assert.equal(events.at(-1).level, 0);
          assert.equal(app.log.filter((line) => /edges were lost/.test(line)).length, 1);
        },
      );
    }

    test('closing a pin ends its subscriptions, frees it, and makes its handle inert', async (t) => {
      const { gpio, wires } = await open(t);
      const [button, lamp] = [gpio.input(17, { edge: 'both' }), gpio.output(27)];
      const rest = drain(button.subscribe());
      for (const pin of [button, lamp, button, lamp]) pin.close();
      assert.deepEqual(await rest, []);
      gpio.outputs([17, 27]);
      assert.throws(() => lamp.write(1), { code: 'OutOfOrder', message: /GPIO27 is closed/ });
      assert.throws(() => button.read(), { code: 'OutOfOrder' });
      assert.deepEqual(wires.changes(), []);
    });

    test('a busy pin names its holder and the fix, and the rest of the group is not touched', async (t) => {
      const { gpio, wires } = await open(t);
      wires.occupy(8, 'spi0 CS0');
      assert.throws(() => gpio.outputs([5, 8], { initial: 1 }), {
        code: 'Busy',
        message: 'GPIO8 is in use by "spi0 CS0". Pick another pin, or free it with dtoverlay=spi0-0cs in config.txt.',
      });
      assert.deepEqual([wires.changes(), gpio.info(5).owner, gpio.info(8).owner], [[], null, 'spi0 CS0']);
    });

    test('a pin has one owner in the app, across modules, and listing pins claims none', async (t) => {
      const { app, gpio, wires } = await open(t);
      gpio.output(27, { owner: 'lamp', initial: 1 });
      app.hardware.reservePins([18], 'pwm');
      assert.throws(() => gpio.input(27), { code: 'Busy', message: /"lamp" in this app/ });
      assert.throws(() => gpio.writePin(27, 0), { code: 'Busy' });
      assert.throws(() => gpio.output(18), { code: 'Busy', message: /"pwm" in this app/ });
      const listed = gpio.pins.map((pin) => gpio.info(pin));
      const lamp = { pin: 27, name: 'GPIO27', physical: 13, mode: 'output', level: 1, pull: null, owner: 'lamp' };
      assert.deepEqual(listed[27], lamp);
      assert.deepEqual(
        listed.filter(({ owner }) => owner).map(({ pin }) => pin),
        [18, 27],
      );
      assert.deepEqual(wires.changes(), ['27 1']);
    });

    test('a bad pin, value or option changes nothing', async (t) => {
      const { gpio, wires } = await open(t);
      const high = { initial: 1 };
      const cases = [
        [() => gpio.outputs([5, 'PIN2'], high), /PIN2 is 5V, a power pin/],
        [() => gpio.outputs([5, 529], high), /no GPIO529.* not a number from sysfs/],
        [() => gpio.outputs([5, 'PIN29'], high), /GPIO5 is in the group twice/],
        [() => gpio.outputs([], high), /1 to 32 pins/],
        [() => gpio.outputs([5, 6], { initial: [1] }), /each of the 2 pins/],
        [() => gpio.output(5, { ...high, onClose: 'off' }), /onClose cannot be "off". Use "release"/],
        [() => gpio.output(5, { ...high, activelow: true }), /Did you mean activeLow\?/],
        [() => gpio.output(5, { ...high, edge: 'both' }), /"edge" is not an option of an output/],
        [() => gpio.output(5, { initial: 2 }), /Use 0, 1, false or true/],
        [() => gpio.input(5, { pull: 'up', debounce: '10' }), /debounce cannot be "10"/],
        [() => gpio.input(5, { pull: 'up', debounce: '2h' }), /an hour or less/],
        [() => gpio.writePin(5, '1'), /cannot be "1"/],
        [() => gpio.output(6).write(undefined), /cannot be undefined/],
        [() => gpio.outputs([12, 13]).write([1, 7]), /cannot be 7/],
        [() => gpio.outputs([16, 19]).writeBits(5), /from 0 to 3/],
      ];
      for (const [call, message] of cases) assert.throws(call, { code: 'BadParameter', message });
      assert.deepEqual([wires.changes(), gpio.info(5).owner], [[], null]);
    });

    test('the operations by pin number read, write and change mode', async (t) => {
      const { gpio, wires } = await open(t);
      wires.drive(17, 1);
      assert.deepEqual([gpio.readPin(17), gpio.info(17).owner], [1, null]);
      gpio.writePin(27, 1);
      gpio.setPinMode(27, 'output');
      assert.deepEqual([gpio.getPinMode(27), gpio.readPin(27)], ['output', 1]);
      gpio.setPinMode(27, 'input');
      assert.throws(() => gpio.writePin(27, 1), { code: 'OutOfOrder', message: /setPinMode\(27, 'output'\)/ });
      gpio.setPinMode(27, 'none');
      assert.deepEqual([gpio.getPinMode(27), gpio.info(27).owner], ['input', null]);
      assert.deepEqual(wires.changes(), ['17 1', '27 1', '27 0']);
    });

    test('reading an output that was left driven, or taking it again, does not disturb it', async (t) => {
      const { gpio, wires } = await open(t);
      gpio.output(27, { initial: 1, onClose: 'keep' }).close();
      assert.deepEqual([gpio.readPin(27), gpio.getPinMode(27)], [1, 'output']);
      gpio.setPinMode(27, 'output');
      assert.deepEqual(wires.changes(), ['27 1']);
    });

    test('a pull by pin number keeps the direction and the watch', needs('pull'), async (t) => {
      const { gpio, wires } = await open(t);
      const edges = gpio.subscribe();
      gpio.writePin(27, 1);
      gpio.setPullMode(27, 'down');
      gpio.setPullMode(17, 'up');
      gpio.watch(17, 'falling');
      gpio.setPullMode(17, 'up');
      wires.drive(17, 0);
      assert.deepEqual(edgesOf(await take(edges, 1)), ['17 falling 0']);
      assert.deepEqual(wires.changes(), ['27 1', '17 1', '17 0']);
    });

    test(
      'a pull against the first value makes no pulse, and a later one leaves an output on',
      needs('pull'),
      async (t) => {
        const { app, gpio, wires } = await open(t);
        gpio.output(5, { pull: 'up', initial: 0, onClose: 'keep' });
        gpio.output(6, { initial: 1, onClose: 'keep' }).close();
        gpio.setPullMode(6, 'down');
        await app.close();
        assert.deepEqual(wires.changes(), ['6 1']);
      },
    );

    test('a pull that moves a watched wire is an edge', needs('pull'), async (t) => {
      const { gpio } = await open(t);
      const edges = gpio.subscribe();
      gpio.watch(13, 'both');
      gpio.setPullMode(13, 'up');
      assert.deepEqual(edgesOf(await take(edges, 1)), ['13 rising 1']);
    });

    test('edges that a cancelled watch had queued are not delivered to the next', async (t) => {
      const { gpio, wires } = await open(t);
      const edges = gpio.subscribe();
      const source = gpio.output(JUMPER.out);
      gpio.watch(JUMPER.in, 'both');
      for (const level of [1, 0]) {
        source.write(level);
        wires.pause();
      }
      for (const edge of ['none', 'rising']) gpio.watch(JUMPER.in, edge);
      gpio.watch(17, 'rising');
      await setTimeout(20);
      wires.drive(17, 1);
      assert.deepEqual(edgesOf(await take(edges, 1)), ['17 rising 1']);
    });

    test("activity has what the app does, in the wires' levels, also on pins that were open already", async (t) => {
      const { gpio, wires } = await open(t);
      const seen = [];
      const lamp = gpio.output(27, { activeLow: true, initial: 1, onClose: 'high' });
      const cancel = gpio.activity.listen(({ type, pin, level, driven }) =>
        seen.push(`${type} ${pin} ${level ?? driven}`),
      );
      lamp.write(0);
      gpio.info(27);
      lamp.read();
      const pair = gpio.outputs([5, 6], { initial: [0, 1] });
      pair.writeBits(0, 0b10);
      const edges = gpio.input(17, { edge: 'both', activeLow: true }).subscribe();
      wires.drive(17, 1);
      await take(edges, 1);
      gpio.readPin(4);
      pair.close();
      lamp.close();
      cancel();
      gpio.writePin(22, 1);
      const outputs = ['write 27 1', 'read 27 1', 'output 5 0', 'output 6 1', 'write 6 0'];
      const closes = ['close 5 false', 'close 6 false', 'write 27 1', 'close 27 true'];
      assert.deepEqual(seen, [...outputs, 'input 17 0', 'edge 17 1', 'read 4 0', ...closes]);
      assert.deepEqual(wires.changes(), ['27 1', '6 1', '6 0', '17 1', '22 1']);
    });

    test('watch starts, stops and starts again', async (t) => {
      const { gpio, wires } = await open(t);
      const edges = gpio.subscribe();
      gpio.setPinMode(17, 'input');
      gpio.watch(17, 'both');
      wires.drive(17, 1);
      assert.deepEqual(edgesOf(await take(edges, 1)), ['17 rising 1']);
      gpio.watch(17, 'none');
      wires.drive(17, 0);
      gpio.watch(17, 'both');
      wires.drive(17, 1);
      assert.deepEqual([edgesOf(await take(edges, 1)), edges.dropped], [['17 rising 1'], 0]);
    });
  });
}
