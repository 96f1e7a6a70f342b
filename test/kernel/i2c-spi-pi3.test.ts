// rig: pi3
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { deviceTreePins } from '../../modules/common/device-tree-pins.js';
import { actualLimits } from '../../modules/spi/wiring.js';
import { DeviceFile, IoctlThread } from '../../native/index.js';

// This board has no I2C or SPI driver, but it has the real device tree and pin controller.
describe('the parts of the buses that a Pi 3B can show', () => {
  test("a bus's pins are read from the device tree", () => {
    assert.deepEqual(deviceTreePins('bus/platform/devices/3f804000.i2c'), [2, 3]);
    assert.deepEqual(deviceTreePins('bus/platform/devices/3f205000.i2c'), [0, 1]);
  });

  test('SPI segments are padded as on arm64', () => {
    assert.equal(actualLimits().alignment, 128);
  });

  test('an ioctl runs on its own thread', async (t) => {
    const GPIO_GET_CHIPINFO = 0x8044b401;
    const [file, thread, info] = [DeviceFile.open('/dev/gpiochip0', 'read'), new IoctlThread(), Buffer.alloc(68)];
    t.after(() => (thread.close(), file.close()));
    await new Promise((done) => thread.start(file, GPIO_GET_CHIPINFO, info, done));
    assert.match(info.toString(), /^gpiochip0/);
  });
});
