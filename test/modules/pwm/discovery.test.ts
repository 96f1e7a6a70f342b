// Folders laid out as a Pi's sysfs and device tree are, since the rig's kernel has no device tree.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { SysfsPwm } from '../../../modules/pwm/linux.js';
import { cells, scratchFolder } from '../../support/files.js';

const TREE = 'firmware/devicetree/base';
const [HEADER, EXPANDER] = [7, 8];
const legacy = (pins, funcs) => ({ 'brcm,pins': cells(...pins), 'brcm,function': cells(...funcs) });
const bcm = (group, device = 'fe20c000.pwm') => ({ device, compatible: 'brcm,bcm2835-pwm', npwm: 2, group });
const rp1 = (group, device = '1f00098000.pwm') => ({ device, compatible: 'raspberrypi,rp1-pwm', npwm: 4, group });
const FAN = rp1({ pins: 'gpio45\0', function: 'pwm1\0' }, '1f0009c000.pwm');
const onePin = (device, compatible, chip, pin) => ({ device, compatible, npwm: 1, gpios: cells(chip, pin, 0) });

function machine(t, family, chips, map = []) {
  const files = {
    [`${TREE}/soc/gpio/compatible`]: family === 'rp1' ? 'raspberrypi,rp1-gpio\0' : 'brcm,bcm2711-gpio\0',
    [`${TREE}/soc/gpio/phandle`]: cells(HEADER),
    [`${TREE}/expander/compatible`]: 'nxp,pca9555\0',
    [`${TREE}/expander/phandle`]: cells(EXPANDER),
  };
  chips.forEach(({ device, compatible, npwm, group, gpios }, index) => {
    files[`class/pwm/pwmchip${index}/npwm`] = `${npwm}\n`;
    files[`devices/${device}/uevent`] = '';
    if (compatible) files[`${TREE}/${device}/compatible`] = `${compatible}\0`;
    if (gpios) files[`${TREE}/${device}/gpios`] = gpios;
    if (!group) return;
    files[`${TREE}/${device}/pinctrl-0`] = cells(300 + index);
    for (const [name, value] of Object.entries({ ...group, phandle: cells(300 + index) }))
      files[`${TREE}/soc/gpio/pins${index}/${name}`] = value;
  });
  const root = scratchFolder(t, files);
  mkdirSync(join(root, 'class/pwm'), { recursive: true });
  chips.forEach(({ device, compatible }, index) => {
    symlinkSync(join(root, 'devices', device), join(root, `class/pwm/pwmchip${index}/device`));
    if (compatible) symlinkSync(join(root, TREE, device), join(root, 'devices', device, 'of_node'));
  });
  return new SysfsPwm({ family, map: new Map(map) }, root);
}

const routes = (backend) => backend.pins().map((pin) => `${pin}: ${backend.route(pin).channel}`);

test("a Pi 5's controller is found under any number, and GPIO18 is its channel 2", (t) => {
  const header = rp1(legacy([18, 19], [2, 2]));
  const soc = { device: '107d517a80.pwm', compatible: 'brcm,bcm7038-pwm', npwm: 2 };
  assert.deepEqual(routes(machine(t, 'rp1', [soc, FAN, header])), [
    '18: channel 2 of pwmchip2',
    '19: channel 3 of pwmchip2',
  ]);
  assert.equal(machine(t, 'rp1', [header, FAN]).route(18).channel, 'channel 2 of pwmchip0');
});

test("the fan's controller is never chosen, even by -pwm.map", (t) => {
  const backend = machine(t, 'rp1', [FAN], [[5, { chip: 'pwmchip0', channel: 0 }]]);
  assert.throws(() => backend.route(12), { code: 'NotFound', message: /Add dtoverlay=pwm,pin=12,func=4 / });
  assert.throws(() => backend.route(5), /pwmchip0 drives the fan/);
});

test("a Pi 4's second controller, for sound, is not the header's", (t) => {
  const chips = [bcm(undefined, 'fe20c800.pwm'), bcm(legacy([13], [4]))];
  assert.deepEqual(routes(machine(t, 'bcm', chips)), ['13: channel 1 of pwmchip1']);
});

test('a pin that the overlay did not connect is an error with the line that would', (t) => {
  const backend = machine(t, 'bcm', [bcm(legacy([18], [2]))]);
  assert.throws(() => backend.route(12), /which goes to GPIO18. Add dtoverlay=pwm,pin=12,func=4 in place of/);
  assert.throws(() => backend.route(13), /dtoverlay=pwm-2chan,pin=18,func=2,pin2=13,func2=4 /);
  assert.throws(() => backend.route(17), /dtoverlay=pwm-gpio,gpio=17 /);
  assert.throws(() => machine(t, 'rp1', []).route(14), /dtoverlay=pwm-pio,gpio=14 /);
});

test('an overlay with the right pin and the wrong func is an error', (t) => {
  for (const [family, make] of Object.entries({ bcm, rp1 })) {
    const backend = machine(t, family, [make(legacy([12, 19], [2]))]);
    assert.deepEqual(backend.pins(), [19]);
    assert.throws(() => backend.route(12), /pin2=12,func2=4/);
  }
});

test('pin groups in the generic binding count, and without a group every pin of the SoC does', (t) => {
  const pinsOf = (family, chip) => machine(t, family, [chip]).pins();
  assert.deepEqual(pinsOf('rp1', rp1({ pins: 'gpio14\0gpio15\0', function: 'pwm0\0' })), [14, 15]);
  assert.deepEqual(pinsOf('rp1', rp1({ pins: 'gpio14\0', function: 'uart0\0' })), []);
  assert.deepEqual(pinsOf('bcm', bcm({ pins: 'gpio12\0gpio18\0', function: 'alt5\0' })), [18]);
  assert.deepEqual(pinsOf('bcm', bcm(undefined, '3f20c000.pwm')), [12, 13, 18, 19]);
});

test('pwm-gpio and pwm-pio serve the pin in their node, if it is on the header', (t) => {
  const chips = [
    rp1(legacy([12], [4])),
    onePin('pwm_gpio@4', 'pwm-gpio', HEADER, 17),
    onePin('pwm_pio@12', 'raspberrypi,pwm-pio-rp1', HEADER, 18),
    onePin('pwm_gpio@5', 'pwm-gpio', EXPANDER, 5),
  ];
  assert.deepEqual(routes(machine(t, 'rp1', chips)), [
    '12: channel 0 of pwmchip0',
    '17: channel 0 of pwmchip1',
    '18: channel 0 of pwmchip2',
  ]);
});

test('an unknown controller is used only through -pwm.map', (t) => {
  const chips = [
    { device: '0000:00:1a.0', npwm: 2 },
    { device: '2098000.pwm', compatible: 'acme,pwm', npwm: 4 },
  ];
  const backend = machine(t, undefined, chips, [
    [5, { chip: '0000:00:1a.0', channel: 1 }],
    [6, { chip: 'pwmchip1', channel: 4 }],
    [7, { chip: 'pwmchip9', channel: 0 }],
  ]);
  assert.throws(() => backend.route(18), /-pwm.map 18=CHIP:CHANNEL. The chips are pwmchip0 \(0000:00:1a.0\), .*-sim/);
  assert.equal(backend.route(5).channel, 'channel 1 of pwmchip0');
  assert.throws(() => backend.route(6), /no channel 4. Give -pwm.map one from 0 to 3/);
  assert.throws(() => backend.route(7), { code: 'NotFound', message: /"pwmchip9", which is not here/ });
});
