import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { openChip } from '../../../modules/gpio/chips.js';
import { LAYOUTS } from '../../../modules/gpio/registers/layouts.js';
import * as uapi from '../../../modules/gpio/uapi.js';
import { scratchFolder } from '../../support/files.js';
import { evaluateInC, needsLinux, structFacts } from '../../support/headers.js';

describe('the character device', { skip: needsLinux }, () => {
  test('every size, offset and number agrees with <linux/gpio.h>', (t) => {
    const prefixed = (table, name) =>
      Object.fromEntries(Object.entries(table).map(([key, value]) => [name(key), value]));
    const { size, id, value, mask } = uapi.CONFIG_ATTRIBUTE;
    const facts = {
      ...structFacts('gpiochip_info', uapi.CHIP_INFO),
      ...structFacts('gpio_v2_line_info', uapi.LINE_INFO),
      ...structFacts('gpio_v2_line_config', uapi.LINE_CONFIG),
      ...structFacts('gpio_v2_line_config_attribute', { size, 'attr.id': id, 'attr.values': value, mask }),
      ...structFacts('gpio_v2_line_request', uapi.LINE_REQUEST),
      ...structFacts('gpio_v2_line_values', uapi.LINE_VALUES),
      ...structFacts('gpio_v2_line_event', uapi.LINE_EVENT),
      ...prefixed(uapi.IOCTL, (name) => `GPIO_${name}_IOCTL`),
      ...prefixed(uapi.FLAG, (name) => `GPIO_V2_LINE_FLAG_${name}`),
      ...prefixed(uapi.ATTRIBUTE, (name) => `GPIO_V2_LINE_ATTR_ID_${name}`),
      GPIO_V2_LINE_EVENT_RISING_EDGE: uapi.RISING_EDGE,
    };
    assert.deepEqual(evaluateInC(t, ['linux/gpio.h'], Object.keys(facts)), facts);
  });

  test('a missing chip, or a file that is none, gets its reason', (t) => {
    const folder = scratchFolder(t, { plain: '' });
    assert.throws(() => openChip('', folder), { code: 'NotFound', message: /has no GPIO chip.*use -sim/ });
    assert.throws(() => openChip('7', folder), { code: 'NotFound', message: /no device at .*gpiochip7.*use -sim/ });
    assert.throws(() => openChip(join(folder, 'plain')), { code: 'BadParameter', message: /is not a GPIO chip/ });
  });
});

describe('the registers', () => {
  function view(label, words) {
    const touched = new Set();
    const registers = LAYOUTS.get(label).over({ load: (offset) => (touched.add(offset), words[offset] ?? 0) });
    return { touched, describe: (pin) => [registers.mode(pin), registers.level(pin), registers.pull(pin)] };
  }

  test('of a BCM2711 give function, level and pull', () => {
    const { describe } = view('pinctrl-bcm2711', {
      0x00: 4 << 6,
      0x04: (1 << 21) | (2 << 24),
      0x34: 1 << 17,
      0x38: 1 << 8,
      0xe4: 1 << 4,
      0xe8: 2 << 4,
    });
    assert.deepEqual([2, 17, 18, 40].map(describe), [
      ['alt0', 0, 'up'],
      ['output', 1, 'off'],
      ['alt5', 0, 'down'],
      ['input', 1, 'off'],
    ]);
  });

  test('of an RP1 give them in each of its banks', () => {
    const words = {
      0x8c: 5,
      0x10004: 1 << 17,
      0x10008: 1 << 17,
      0x20048: 0x48,
      0x94: 3,
      0x2004c: 0x44,
      0x800c: 31,
      0x4004: 5,
      0x14008: 1,
      0x24004: 0x40,
    };
    const expected = [
      ['output', 1, 'up'],
      ['alt3', 0, 'down'],
      ['input', 1, 'off'],
      ['none', null, 'off'],
    ];
    assert.deepEqual([17, 18, 28, 35].map(view('pinctrl-rp1', words).describe), expected);
  });

  test('that detect edges are never touched', () => {
    for (const label of ['pinctrl-bcm2835', 'pinctrl-bcm2711']) {
      const { touched, describe } = view(label, {});
      for (let pin = 0; pin < 54; pin++) describe(pin);
      assert.deepEqual(
        [...touched].filter((offset) => offset >= 0x40 && offset <= 0x8c),
        [],
      );
    }
  });
});
