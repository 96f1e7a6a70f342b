import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import { peer } from '../peers/index.js';

/** Chip drivers from npm, unmodified, on `app.i2c.i2cBus()`. `open` is that of the I2C contract. */
export function npmDrivers(name, open) {
  describe(`drivers from npm: ${name}`, () => {
    test('i2c-mpu6050 wakes its chip and reads it, through the Sync and callback forms', async (t) => {
      const { i2c, wires } = await open(t);
      // 1 g, -0.5 g, 0 g; 340 counts above 36.53 °C; 1, -2 and 0 degrees a second.
      wires.attach(0x68, { 0x3b: Buffer.from('4000e000000001540083fefa0000', 'hex'), 0x6b: [0x40] });
      const sensor = new (peer('i2c-mpu6050'))(i2c.i2cBus(), 0x68);
      assert.deepEqual(wires.take(), ['68 write 2 6b00']);
      for (const { accel, gyro, temp } of [sensor.readSync(), await promisify(sensor.read).call(sensor)]) {
        assert.deepEqual([accel, gyro, temp], [{ x: 1, y: -0.5, z: 0 }, { x: 1, y: -2, z: 0 }, 37.53]);
      }
      wires.unplug(0x68);
      await assert.rejects(promisify(sensor.readTemp).call(sensor), { code: 'NoAcknowledge' });
    });

    test('ads1115 starts a conversion and reads it, through the promise form', async (t) => {
      const { i2c, wires } = await open(t);
      // In a file of byte registers, the high byte of the configuration is also the low byte of the result.
      wires.attach(0x48, { 0: [0x12] });
      assert.equal(await peer('ads1115')(i2c.i2cBus().promisifiedBus()).measure('0+GND'), 0x12c1);
      assert.deepEqual(wires.take(), ['48 write 3 01c183', '48 write 1 00', '48 read 2 12c1']);
    });
  });
}
