import assert from 'node:assert/strict';
import { test } from 'node:test';
import { deviceTreePins } from '../../../modules/common/device-tree-pins.js';
import { cells, scratchFolder } from '../../support/files.js';

const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`${folder}/${name}`, bytes]));

function pinsOf(t, driver, controller, device) {
  const sysfs = scratchFolder(t, {
    ...under(`bus/platform/drivers/${driver}/1f000d0000.gpio/of_node`, { phandle: cells(7), ...controller }),
    ...under('device/of_node', device),
  });
  return deviceTreePins('device', sysfs);
}

test('a bus has the pins that its overlay leaves it, so a freed MISO or chip select is not among them', (t) => {
  const controller = {
    ...under('spi0_pins', { phandle: cells(20), 'brcm,pins': cells(10, 11) }),
    ...under('spi0_cs_pins', { phandle: cells(21), 'brcm,pins': cells(8) }),
    ...under('i2c1', { phandle: cells(22), 'brcm,pins': cells(2, 3) }),
  };
  const device = { 'pinctrl-0': cells(20, 21), 'cs-gpios': cells(7, 8, 1, 0, 99, 4, 1, 7, 25, 1) };
  assert.deepEqual(pinsOf(t, 'pinctrl-bcm2835', controller, device), [8, 10, 11, 25]);
});

test("a Pi 5 names its pins, also in subgroups, and an overlay's numbers replace the names", (t) => {
  const controller = {
    ...under('named', { phandle: cells(20), pins: 'gpio9\0gpio10\0', 'clock/pins': 'gpio11\0' }),
    ...under('overlaid', { phandle: cells(21), pins: 'gpio7\0gpio8\0', 'brcm,pins': cells(8) }),
  };
  assert.deepEqual(pinsOf(t, 'pinctrl-rp1', controller, { 'pinctrl-0': cells(20, 21) }), [8, 9, 10, 11]);
});

test('a bit-banged bus has its two lines, and a bus on another machine has no known pins', (t) => {
  const device = { gpios: cells(7, 23, 0, 7, 24, 0) };
  assert.deepEqual(pinsOf(t, 'pinctrl-bcm2835', {}, device), [23, 24]);
  assert.equal(pinsOf(t, 'pinctrl-other', {}, device), undefined);
});
