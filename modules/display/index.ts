import { defineModule, flag } from '../../src/index.js';
import { checkChoice } from '../../src/internal.js';
import { hardware } from '../hardware/index.js';
import { i2c } from '../i2c/index.js';
import { Display } from './display.js';
import { findPanels, parseSize } from './find.js';

export { encodePng } from './png.js';
export type * from './types.js';
export type { Display };

/** A screen, through DRM/KMS or fbdev, or an SSD1306 OLED on I2C. */
export const display = defineModule({
  name: 'graphics/display',
  type: 'display',
  requires: [hardware, i2c],
  flags: {
    'display.number': flag.uint(0, 'Which display to use, as "gopi display list" numbers them'),
    'display.backend': flag.choice('auto', 'What drives the display', ['auto', 'drm', 'fbdev', 'ssd1306']),
    'display.rotation': flag.uint(0, 'Turn the picture clockwise by 0, 90, 180 or 270 degrees'),
    'display.size': flag.string('', 'The KMS mode, or the size of an OLED or a simulated display, such as 800x480'),
    'display.address': flag.uint(0x3c, 'I2C address of an SSD1306', { max: 0x7f }),
  },
  open({ flags, hardware: { simulated }, i2c, clock, health, logger }) {
    const rotation = checkChoice('-display.rotation', flags['display.rotation'], [0, 90, 180, 270]);
    const size = parseSize(flags['display.size']);
    const panels = findPanels({
      backend: flags['display.backend'],
      address: flags['display.address'],
      size,
      simulated,
      i2c,
      logger,
    });
    return new Display(panels, { number: flags['display.number'], rotation, simulated, clock, health, logger });
  },
  halt: (driver) => driver.halt(),
});
