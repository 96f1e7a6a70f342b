import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { openApp } from '../support/apps.js';
import { gopi } from '../support/programs.js';
import { board, trace } from '../support/rig.js';

describe('beside the gopi tool', () => {
  test('a duty of 0 switches off what another program has switched on', async (t) => {
    const heater = await (await openApp(t, { modules: [pwm] })).pwm.open(18, { dutyCycle: 0 });
    await gopi(t, 'pwm', 'set', '18', '80%');
    board('clear');
    heater.set({ dutyCycle: 0 });
    assert.deepEqual(trace(), ['pwm 0 period 1000000 duty 0 on']);
  });

  test('off leaves an active-low load off', async (t) => {
    await gopi(t, 'pwm', 'set', '13', '50%', '-polarity=inversed');
    board('clear');
    await gopi(t, 'pwm', 'set', '13', 'off');
    assert.deepEqual(trace(), ['pwm 1 period 1000000 duty 0 on inversed']);
    await gopi(t, 'pwm', 'set', '13', 'off', '-polarity=normal');
  });

  test('an SPI device keeps its mode', async (t) => {
    const chip = (await openApp(t, { modules: [spi] })).spi.device({ mode: 3 });
    board('clear');
    await gopi(t, 'spi', 'transfer', '2');
    await chip.write([1]);
    assert.deepEqual(
      trace().map((row) => /mode \d/.exec(row)[0]),
      ['mode 0', 'mode 3'],
    );
  });
});
