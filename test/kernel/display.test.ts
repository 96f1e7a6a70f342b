// rig: RIG_DISPLAY=800x480-16
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { display } from 'gopi/display';
import { graphics } from 'gopi/graphics';
import { DeviceFile } from '../../native/index.js';
import { displayContract } from '../contract/display.js';
import { openApp } from '../support/apps.js';
import { board, trace, withoutRoot } from '../support/rig.js';
import { addBlock, at, colorAt, size } from '../support/screens.js';

const open = (t, args = []) => openApp(t, { modules: [display, graphics], args, startTimeout: Infinity });
const attribute = (name) => readFileSync(`/sys/class/graphics/fb0/${name}`, 'utf8').trim();

function setMode(width, height, virtualWidth, bits) {
  const file = DeviceFile.open('/dev/fb0', 'read-write');
  const mode = new Uint32Array(40);
  file.ioctl(0x4600, mode);
  mode.fill(0, 0, 20).set([width, height, virtualWidth, height, 0, 0, bits]);
  file.ioctl(0x4601, mode);
  file.close();
}

// Reads /dev/fb0 as a file. vfb has red in the low bits, the opposite of most real screens.
function readFramebuffer(width, height) {
  const [bytes, stride, file] = [
    attribute('bits_per_pixel') / 8,
    Number(attribute('stride')),
    readFileSync('/dev/fb0'),
  ];
  const data = new Uint8Array(4 * width * height).fill(255);
  for (let y = 0, out = 0; y < height; y++) {
    for (let x = 0, from = y * stride; x < width; x++, from += bytes, out += 4) {
      const word = file[from] | (file[from + 1] << 8);
      data[out] = bytes > 2 ? file[from] : (word & 31) * 8.25;
      data[out + 1] = bytes > 2 ? file[from + 1] : ((word >> 5) & 63) * 4.0625;
      data[out + 2] = bytes > 2 ? file[from + 2] : (word >> 11) * 8.25;
    }
  }
  return { width, height, data };
}

function consoleMode() {
  const [terminal, mode] = [DeviceFile.open('/dev/tty0', 'write'), new Int32Array(1)];
  terminal.ioctl(0x4b3b, mode);
  terminal.close();
  return ['text', 'graphics'][mode[0]];
}

for (const [width, virtualWidth, bits, stride] of [
  [320, 320, 16, 640],
  [1366, 1376, 16, 2752],
  [321, 321, 24, 964],
  [330, 352, 32, 1408],
]) {
  const openMode = (t, args) => {
    setMode(width, 96, virtualWidth, bits);
    assert.equal(Number(attribute('stride')), stride);
    return open(t, args);
  };
  displayContract(`fbdev, ${width} wide at ${bits} bits with rows of ${stride} bytes`, openMode, () =>
    readFramebuffer(width, 96),
  );
}

describe('fbdev', () => {
  test('hides the console while it is open, and then puts back what was there', async (t) => {
    setMode(320, 96, 320, 32);
    writeFileSync('/dev/tty0', '\x1b[?25l\x1b[2J\x1b[HSome text');
    const before = readFramebuffer(320, 96).data;
    assert.ok(before.includes(0xaa));
    const { display: reader } = await openApp(t, { modules: [display] });
    assert.deepEqual([reader.info.name, reader.info.path, consoleMode()], ['Virtual FB', '/dev/fb0', 'text']);
    assert.ok(Buffer.from(before).equals(reader.snapshot().data));

    const app = await open(t);
    app.graphics.do((screen) => screen.createBackground('red'));
    writeFileSync('/dev/tty0', '\x1b[HSome text');
    assert.deepEqual([consoleMode(), readFramebuffer(320, 96).data.includes(0xaa)], ['graphics', false]);
    assert.equal(colorAt(reader.snapshot(), 319, 95), '#ff0000');
    await app.close();
    assert.deepEqual([consoleMode(), Buffer.from(before).equals(readFramebuffer(320, 96).data)], ['text', true]);
  });

  test('that a desktop has taken gets an error that says so', async (t) => {
    const terminal = DeviceFile.open('/dev/tty0', 'write');
    const take = (on) => (terminal.ioctl(0x4b3a, on), terminal.ioctl(0x5602, Uint8Array.of(on, 0, 0, 0, 0, 0, 0, 0)));
    take(1);
    t.after(() => (take(0), terminal.close()));
    await assert.rejects(open(t), { code: 'Busy', message: /held by a desktop/ });
  });

  test('names the fix for a palette, a missing permission, a size and a missing card', async (t) => {
    await withoutRoot(() => assert.rejects(open(t), { code: 'PermissionDenied', message: /video/ }));
    await assert.rejects(open(t, ['-display.size=10x10']), { code: 'NotImplemented', message: /fbset/ });
    await assert.rejects(open(t, ['-display.backend=drm']), { code: 'NotFound', message: /no drm display.*-sim/ });
    setMode(320, 96, 320, 8);
    await assert.rejects(open(t), { code: 'NotImplemented', message: /mode of 8 bits/ });
  });
});

describe('an SSD1306 on i2c-dev', () => {
  for (const [bus, target] of [
    [1, '3c'],
    [4, '43c'],
  ]) {
    test(`gets only the page that changed, on bus ${bus}`, async (t) => {
      const args = ['-display.backend=ssd1306', `-i2c.bus=${bus}`];
      await assert.rejects(open(t, args), { code: 'NoAcknowledge' });
      board(`i2c ${target} 00 00`);
      const app = await open(t, args);
      board('clear');
      app.graphics.do((screen) => addBlock(screen, 'white', { origin: at(16, 9), size: size(2) }));
      await app.graphics.flush();
      await app.close();
      assert.deepEqual(
        trace().map((line) => line.split(' ')[4]),
        ['00211011220101', '400606', '00ae8d10'],
      );
    });
  }
});
