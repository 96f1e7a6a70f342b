// rig: RIG_BOARD=pi5
import assert from 'node:assert/strict';
import {
  chmodSync,
  chownSync,
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { openApp } from '../support/apps.js';
import { freshWires } from '../support/rig-gpio.js';
import { tool, withoutRoot } from '../support/rig.js';

describe('finding the chip on a Pi 5', () => {
  const open = async (t, ...args) => (await openApp(t, { modules: [gpio], args })).gpio;

  test('BCM numbers work where the header is not gpiochip0 and sysfs does not start at 0', async (t) => {
    assert.match(tool('gpiodetect'), /^gpiochip1 \[pinctrl-rp1\]/m);
    assert.equal(existsSync('/sys/class/gpio/gpiochip0'), false);
    const wires = freshWires(t);
    (await open(t)).output(17, { initial: 1 });
    assert.deepEqual(wires.changes(), ['17 1']);
  });

  test('-gpio.chip overrides by label, name, number or path', async (t) => {
    for (const name of ['gpio-brcmstb@107d508500', 'gpiochip0', '0', '/dev/gpiochip0']) {
      const { chip, pins } = await open(t, `-gpio.chip=${name}`);
      assert.deepEqual([chip, pins.length], ['gpio-brcmstb@107d508500', 32]);
    }
  });

  test('a chip that has no interrupts says to poll', async (t) => {
    const driver = await open(t, '-gpio.chip=0');
    assert.throws(() => driver.input(3, { edge: 'both' }), { code: 'NotImplemented', message: /GPIO3 .* Poll it/ });
    assert.equal(driver.input(3).read(), 0);
  });

  test('a chip with two names is listed once', async (t) => {
    symlinkSync('gpiochip1', '/dev/gpiochip4');
    t.after(() => rmSync('/dev/gpiochip4'));
    const { message } = await open(t, '-gpio.chip=absent').catch((error) => error);
    assert.deepEqual(message.match(/\/dev\/gpiochip\d/g), ['/dev/gpiochip0', '/dev/gpiochip1']);
  });

  test("another chip is never taken for the header's", async (t) => {
    renameSync('/dev/gpiochip1', '/dev/hidden');
    t.after(() => renameSync('/dev/hidden', '/dev/gpiochip1'));
    await assert.rejects(open(t), { code: 'NotFound', message: /No GPIO chip is a Raspberry Pi's.*-gpio.chip.*-sim/ });
  });

  test("the chip's group is enough, and without it the error names the file, the group and the fix", async (t) => {
    await withoutRoot(() => assert.rejects(open(t), { code: 'PermissionDenied', message: /gpiochip\d.*udev rule/ }));
    writeFileSync('/etc/group', `${readFileSync('/etc/group')}pins:x:4242:\n`);
    chownSync('/dev/gpiochip1', 0, 4242);
    chmodSync('/dev/gpiochip1', 0o660);
    const denied = {
      code: 'PermissionDenied',
      message: /\/dev\/gpiochip1\. Join its group, pins, with "sudo usermod -aG pins/,
    };
    await withoutRoot(() => assert.rejects(open(t), denied));
    const wires = freshWires(t);
    await withoutRoot(async () => (await open(t)).writePin(17, 1), [4242]);
    assert.deepEqual(wires.changes(), ['17 1']);
  });

  test('registers that can be mapped give the modes and levels of unclaimed pins', async (t) => {
    const registers = new Uint32Array(0x30000 / 4);
    registers[(18 * 8 + 4) / 4] = 3;
    registers[0x10008 / 4] = 1 << 18;
    registers[(0x20004 + 18 * 4) / 4] = 0x48;
    writeFileSync('/dev/gpiomem0', registers);
    t.after(() => rmSync('/dev/gpiomem0'));
    const app = await openApp(t, { modules: [gpio] });
    const { mode, level, pull } = app.gpio.info(18);
    assert.deepEqual([mode, level, pull, app.gpio.readPin(18), app.log], ['alt3', 1, 'up', 1, []]);
    app.gpio.input(18);
    assert.match(app.log.join(), /GPIO18 is in mode alt3/);
    await assert.rejects(open(t, '-gpio.memory=/etc/group'), /too short for the registers/);
  });
});
