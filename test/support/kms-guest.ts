// The half of test/slow/kms.test.ts that runs on the rig. The other half saves QEMU's screen when asked through /out.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { display } from 'gopi/display';
import { graphics } from 'gopi/graphics';
import { sprites } from 'gopi/sprites';
import { displayContract } from '../contract/display.js';
import { openApp } from './apps.js';
import { tool } from './rig.js';
import { addBlock, assertSamePicture, at, colorAt, size } from './screens.js';

const open = (t, args = []) =>
  openApp(t, {
    modules: [display, graphics, sprites],
    args: ['-display.size=640x480', ...args],
    startTimeout: Infinity,
  });
let dumps = 0;

async function screendump() {
  const path = `/out/${++dumps}`;
  writeFileSync(`${path}.wanted`, '');
  while (!existsSync(`${path}.done`)) await setTimeout(20);
  const file = readFileSync(`${path}.ppm`);
  const [header, width, height] = /^P6\s(\d+) (\d+)\s255\s/.exec(file.toString('latin1', 0, 30));
  const data = new Uint8Array(4 * width * height).fill(255);
  for (let from = header.length, to = 0; to < data.length; to++) if (to % 4 < 3) data[to] = file[from++];
  return { width: Number(width), height: Number(height), data };
}

mkdirSync('/tmp/debug', { recursive: true });
tool('busybox', 'mount', '-t', 'debugfs', 'none', '/tmp/debug');
const planes = () =>
  readFileSync('/tmp/debug/dri/0/state', 'utf8')
    .split(/^(?=\S)/m)
    .filter((part) => part.startsWith('plane'));
const shownBuffer = () => /fb=(\d+)/.exec(planes()[0])[1];

displayContract('KMS', open, screendump);

describe('KMS', () => {
  test('flips between two buffers, and gives the console its own back', async (t) => {
    const [console, before] = [shownBuffer(), await screendump()];
    const app = await open(t);
    const buffers = [];
    for (const x of [0, 1, 2, 3]) {
      app.graphics.do((screen) => addBlock(screen, 'red', { size: size(1), origin: at(x, 0) }));
      await app.graphics.flush();
      buffers.push(shownBuffer());
    }
    assert.deepEqual([new Set([console, ...buffers]).size, buffers.slice(2)], [3, buffers.slice(0, 2)]);
    app.graphics.do((screen) => screen.createBackground('red'));
    await app.close();
    const after = await screendump();
    assert.deepEqual([shownBuffer(), after.width, colorAt(after, 300, 300)], [console, before.width, '#000000']);
  });

  test('that is held gets an error that says so on either back end, and can still be listed and read', async (t) => {
    const desktop = await open(t);
    desktop.graphics.do((screen) => screen.createBackground('#123456'));
    await desktop.graphics.flush();
    await assert.rejects(open(t), { code: 'Busy', message: /held by a desktop/ });
    await assert.rejects(open(t, ['-display.backend=fbdev', '-display.size=']), {
      code: 'Busy',
      message: /held by a desktop/,
    });
    const reader = (await openApp(t, { modules: [display] })).display;
    assert.deepEqual(
      reader.list().map(({ name, backend, width }) => [name, backend, width]),
      [['Virtual-1', 'drm', 640]],
    );
    assertSamePicture(reader.snapshot(), desktop.display.snapshot());
    await assert.rejects(open(t, ['-display.size=123x45']), /Use .*640x480/);
  });

  test('has the cursor on a plane if the card has one, and in the picture if not', async (t) => {
    const hasPlane = planes().length > 1;
    const app = await open(t);
    const cursor = app.graphics.do(
      (screen) => (screen.createBackground('red'), screen.createCursor(app.sprites.sprite('pointer_nw'))),
    );
    await app.graphics.flush();
    const buffer = shownBuffer();
    app.graphics.do(() => cursor.setOrigin(at(100, 50)));
    await app.graphics.flush();
    assert.deepEqual([app.graphics.hardwareCursor, shownBuffer() === buffer], [hasPlane, hasPlane]);
    // QEMU leaves planes out of its picture.
    assert.equal(colorAt(await screendump(), 102, 56), hasPlane ? '#ff0000' : '#ffffff');
    if (hasPlane) assert.match(planes()[1], /format=AR24[^]*crtc-pos=64x64\+100\+50/);
    cursor.close();
    if (hasPlane) assert.match(planes()[1], /fb=0/);
  });
});
