// rig: RIG_BOARD=pi5
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { openApp } from '../support/apps.js';
import { take } from '../support/async.js';
import { openMapped } from '../support/rig-gpio.js';

describe('the registers back end on an RP1, against a mapped file', () => {
  test('sets function, pad, direction and value', async (t) => {
    const { gpio, word } = await openMapped(t, 0x30000, { 0x8c: 0x3000001f, 0x20048: 0x96 });
    const lamp = gpio.output(17, { pull: 'up' });
    assert.deepEqual([0x8c, 0x20048, 0x12004, 0x13000, 0x12000].map(word), [0x30000005, 0x5a, 1 << 17, 1 << 17, 0]);
    lamp.write(1);
    gpio.outputs([35, 29], { initial: 1 });
    assert.deepEqual([0x12000, 0x16000, 0x1a000].map(word), [1 << 17, 2, 2]);
    gpio.setPinMode(18, 'alt3');
    assert.equal(word(0x94), 3);
    assert.throws(() => gpio.setPinMode(18, 'alt5'), { code: 'BadParameter' });
  });

  test('takes edges and ownership from the character device', async (t) => {
    const { gpio, wires } = await openMapped(t, 0x30000);
    wires.occupy(8, 'spi0 CS0');
    assert.throws(() => gpio.setPinMode(8, 'alt0'), { code: 'Busy' });
    const edges = gpio.input(17, { edge: 'both' }).subscribe();
    wires.drive(17, 1);
    assert.equal((await take(edges, 1))[0].edge, 'rising');
  });

  test('reports the writes that would take the shortcut, while activity has a subscriber', async (t) => {
    const { gpio } = await openMapped(t, 0x30000);
    const [lamp, levels] = [gpio.output(27), []];
    for (const level of [1, 0]) {
      const cancel = gpio.activity.listen((event) => levels.push(event.level));
      lamp.write(level);
      cancel();
      lamp.write(level);
    }
    assert.deepEqual(levels, [1, 0]);
  });

  test('says what is missing when there is nothing to map', async (t) => {
    await assert.rejects(
      openApp(t, { modules: [gpio], args: ['-gpio.backend=registers'] }),
      /no device at \/dev\/gpiomem0/,
    );
    await assert.rejects(
      openApp(t, { modules: [gpio], args: ['-gpio.backend=registers', '-gpio.memory=/dev/mem'] }),
      /no address in \/dev\/mem/,
    );
  });
});
