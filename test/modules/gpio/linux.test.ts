import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { openChip } from '../../../modules/gpio/chips.js';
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
