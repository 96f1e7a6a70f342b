// rig: pi3
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { before, describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { openApp } from '../support/apps.js';
import { tool } from '../support/rig.js';

const register = (offset) => Number(tool('devmem', String(0x3f200000 + offset)));
const level = (pin) => (register(0x34) >>> pin) & 1;
const functionSelect = (pin) => (register(4 * Math.floor(pin / 10)) >>> (3 * (pin % 10))) & 7;

describe("an emulated Pi 3B, on arm64 with the Pi's own GPIO driver", () => {
  test('is recognised from its device tree', async (t) => {
    const app = await openApp(t, { modules: [gpio] });
    const { model, isRaspberryPi, soc, memoryMB, headerPins } = app.hardware.board;
    assert.deepEqual(
      [model, isRaspberryPi, soc, memoryMB, headerPins],
      ['Raspberry Pi 3 Model B', true, 'BCM2837', 1024, 40],
    );
    assert.deepEqual([app.gpio.chip, app.gpio.pins.length], ['pinctrl-bcm2835', 54]);
  });

  test("outputs show in the SoC's registers, and go back to inputs", async (t) => {
    const app = await openApp(t, { modules: [gpio] });
    const lamp = app.gpio.output(27, { initial: 1 });
    assert.deepEqual([functionSelect(27), level(27)], [1, 1]);
    lamp.write(0);
    app.gpio.outputs([5, 6, 13]).writeBits(0b101);
    assert.deepEqual([27, 5, 6, 13].map(level), [0, 1, 0, 1]);
    await app.close();
    assert.deepEqual([27, 5, 6, 13].map(functionSelect), [0, 0, 0, 0]);
  });

  test("listing shows other programs' levels and the buses' functions, and leaves them alone", async (t) => {
    const other = await openApp(t, { name: 'other', modules: [gpio] });
    other.gpio.output(17, { initial: 1 });
    const functions = () => [0, 4, 8, 12, 16, 20].map(register);
    const before = functions();
    const app = await openApp(t, { modules: [gpio] });
    const pins = app.gpio.pins.map((pin) => app.gpio.info(pin));
    assert.deepEqual([pins[17].mode, pins[17].level, pins[17].owner], ['output', 1, 'other']);
    const alt0 = app.gpio.pins.filter((pin) => functionSelect(pin) === 4);
    assert.ok(alt0.length > 0);
    assert.deepEqual(
      pins.filter(({ mode }) => mode === 'alt0').map(({ pin }) => pin),
      alt0,
    );
    for (const pin of alt0) app.gpio.readPin(pin);
    assert.deepEqual(functions(), before);
  });
});

describe("the registers back end on an emulated Pi 3B, against the kernel's own view", () => {
  const debug = (path) => readFileSync(`/sys/kernel/debug/${path}`, 'utf8');
  const kernelSees = (pin) =>
    new RegExp(`^pin ${pin} \\(gpio${pin}\\).* function (\\w+) in (hi|lo)`, 'm')
      .exec(debug('pinctrl/3f200000.gpio-pinctrl-bcm2835/pins'))
      .slice(1)
      .join(' ');
  const open = async (t) => (await openApp(t, { modules: [gpio], args: ['-gpio.backend=registers'] })).gpio;
  before(() => tool('mount', '-t', 'debugfs', 'debugfs', '/sys/kernel/debug'));

  test('writes reach the pins, in both banks, while the kernel knows their owner', async (t) => {
    const driver = await open(t);
    const lamp = driver.output(27, { activeLow: true });
    assert.equal(kernelSees(27), 'gpio_out hi');
    lamp.write(1);
    assert.deepEqual([kernelSees(27), lamp.read()], ['gpio_out lo', 1]);
    const group = driver.outputs([5, 44, 6]);
    group.write([1, 1, 0]);
    assert.deepEqual([5, 44, 6].map(kernelSees), ['gpio_out hi', 'gpio_out hi', 'gpio_out lo']);
    assert.deepEqual(group.read(), [1, 1, 0]);
    assert.match(tool('gpioinfo', 'gpiochip0'), /line +27: .*"test" +output/);
    lamp.close();
    assert.match(kernelSees(27), /^gpio_in/);
  });

  test('each alternate function is the one that the kernel names, and a pull leaves it alone', async (t) => {
    const driver = await open(t);
    for (const mode of ['alt0', 'alt1', 'alt2', 'alt3', 'alt4', 'alt5']) {
      driver.setPinMode(18, mode);
      driver.setPullMode(18, 'up');
      assert.deepEqual([kernelSees(18).split(' ')[0], driver.getPinMode(18)], [mode, mode]);
    }
    driver.setPinMode(18, 'output');
    driver.writePin(18, 1);
    assert.equal(kernelSees(18), 'gpio_out hi');
  });
});
