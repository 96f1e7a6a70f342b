#!/usr/bin/env node
// Prints the temperature from a TMP102 on the I2C bus: SDA to GPIO2, SCL to GPIO3, ADD0 to ground.
import { commandLineTool, flag, isGopiError } from 'gopi';
import { hardware } from 'gopi/hardware';
import { i2c, RegisterChip } from 'gopi/i2c';
import { simulated } from 'gopi/testing';

const ADDRESS = 0x48;
const TEMPERATURE = 0x00;

await commandLineTool({
  name: 'i2c-thermometer',
  modules: [hardware, i2c],
  flags: {
    interval: flag.duration('1s', 'Time between readings'),
    count: flag.uint(0, 'Stop after this many readings'),
  },
  async main(app, { signal }) {
    if (app.hardware.simulated) simulated(app.i2c).attach(ADDRESS, new RegisterChip({ [TEMPERATURE]: [0x15, 0x80] }));
    const sensor = app.i2c.device(ADDRESS, { retries: 2 });
    for (let count = 1; ; count++) {
      try {
        // The high byte holds whole degrees, and the low byte their fraction.
        console.log('%s °C', ((await sensor.readInt16BE(TEMPERATURE)) / 256).toFixed(2));
      } catch (error) {
        // A loose wire need not end the program.
        if (!isGopiError(error, 'NoAcknowledge')) throw error;
        app.logger.warn(error.message);
      }
      if (count === app.flags.count) return;
      await app.clock.sleep(app.flags.interval, { signal });
    }
  },
});
