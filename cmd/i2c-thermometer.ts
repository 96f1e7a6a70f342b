#!/usr/bin/env node
// Prints the temperature from a TMP102 on the I2C bus: SDA to GPIO2, SCL to GPIO3, ADD0 to ground.
import { commandLineTool, flag, isGopiError } from 'gopi';
import { hardware } from 'gopi/hardware';
import { i2c, type I2cChip } from 'gopi/i2c';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { simulated } from 'gopi/testing';

const ADDRESS = 0x48;
const TEMPERATURE = 0x00;

/** Stands in for the chip under -sim. The inspector can set its temperature. */
class SimulatedTmp102 implements I2cChip {
  temperatureCelsius = 21.5;

  write() {
    // Only the temperature register is simulated.
  }

  read() {
    const sixteenths = Math.round(Math.min(Math.max(this.temperatureCelsius, -128), 127) * 16);
    return [(sixteenths >> 4) & 0xff, (sixteenths << 4) & 0xff];
  }
}

await commandLineTool({
  name: 'i2c-thermometer',
  modules: [hardware, i2c, inspector, recorder],
  flags: {
    interval: flag.duration('1s', 'Time between readings'),
    count: flag.uint(0, 'Stop after this many readings'),
  },
  async main(app, { signal }) {
    if (app.hardware.simulated) simulated(app.i2c).attach(ADDRESS, new SimulatedTmp102());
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
