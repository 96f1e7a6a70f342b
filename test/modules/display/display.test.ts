import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { display } from 'gopi/display';
import { i2c } from 'gopi/i2c';
import { input } from 'gopi/input';
import { simulated, VirtualClock } from 'gopi/testing';
import { CONSTANTS, STRUCTS } from '../../../modules/display/uapi.js';
import { displayContract } from '../../contract/display.js';
import { openApp } from '../../support/apps.js';
import { evaluateInC, needsLinux, structFacts } from '../../support/headers.js';
import { addBlock, assertSamePicture, at, colorAt, openScreen, size } from '../../support/screens.js';

const panel = (app) => simulated(app.display).panel();

displayContract('simulated', (t, args) => openScreen(t, { args }), panel);

test("the fbdev and console structs and numbers are those of the kernel's headers", { skip: needsLinux }, (t) => {
  const facts = Object.assign(
    Object.fromEntries(Object.entries(CONSTANTS).filter(([name]) => !name.startsWith('DRM'))),
    ...Object.entries(STRUCTS).flatMap(([name, shape]) => (name.startsWith('fb') ? structFacts(name, shape) : [])),
  );
  assert.deepEqual(evaluateInC(t, ['linux/fb.h', 'linux/kd.h', 'linux/vt.h'], Object.keys(facts)), facts);
});

test('displays are listed, and a wrong flag names the choices', async (t) => {
  const open = (...args) => openApp(t, { modules: [display], args: ['-sim', ...args] });
  const info = {
    number: 0,
    name: 'Simulated',
    backend: 'simulated',
    path: null,
    width: 800,
    height: 480,
    pixelsPerInch: 132,
  };
  assert.deepEqual((await open()).display.list(), [info]);
  await assert.rejects(open('-display.number=1'), /no display 1.*0 \(Simulated\)/);
  await assert.rejects(open('-display.rotation=45'), /0, 90, 180 or 270/);
  for (const text of ['800', '0x10', '9000x10']) await assert.rejects(open(`-display.size=${text}`), /such as 800x480/);
  await assert.rejects(open('-display.backend=ssd1306', '-display.size=100x50'), /128x64, 128x32/);
});

for (const [rotation, onPanel] of [
  [0, at(5, 3)],
  [90, at(60, 5)],
  [180, at(58, 44)],
  [270, at(3, 42)],
]) {
  test(`at ${rotation} degrees, a finger on a drawn pixel is reported as that pixel`, async (t) => {
    const app = await openScreen(t, { modules: [input], args: [`-display.rotation=${rotation}`] });
    const dot = app.graphics.do((screen) => addBlock(screen, 'red', { origin: at(5, 3), size: size(1) }));
    assert.equal(colorAt(panel(app), onPanel.x, onPanel.y), '#ff0000');
    const asSurface = panel(app);
    const arrow = app.graphics.createBitmap(size(4, 2));
    arrow.paintPixel('red', at(1, 0));
    app.graphics.do((screen) => (dot.close(), screen.createCursor(arrow, at(4, 3))));
    assertSamePicture(panel(app), asSurface);

    const ranges = { ABS_MT_POSITION_X: { min: 100, max: 739 }, ABS_MT_POSITION_Y: { min: 0, max: 4799 } };
    const glass = simulated(app.input).plug({ type: 'touchscreen', ranges });
    const events = app.input.subscribe();
    const raw = at(105 + 10 * onPanel.x, 50 + 100 * onPanel.y);
    glass.touch(raw);
    for await (const event of events) {
      if (event.type !== 'touchpress') continue;
      assert.deepEqual([app.display.toScreen(event), app.display.toDevice(at(5, 3), event.device)], [at(5, 3), raw]);
      break;
    }
    const mouse = { type: 'relposition', position: at(-5, 9999), device: { ranges: {} } };
    assert.deepEqual(app.display.toScreen(mouse), at(0, app.display.size.height - 1));
  });
}

describe('an SSD1306', () => {
  const open = (t, glass, options) =>
    openScreen(t, { modules: [i2c], args: ['-display.backend=ssd1306', `-display.size=${glass}`], ...options });

  test('shows the picture on every size of glass, and goes dark on close', async (t) => {
    for (const glass of ['128x64', '128x32', '96x16', '64x48']) {
      const app = await open(t, glass);
      const controls = simulated(app.display);
      app.graphics.do((screen) => addBlock(screen, 'white', { origin: at(3, 5), size: size(200) }));
      await app.graphics.flush();
      assertSamePicture(controls.panel(), app.display.snapshot());
      await app.close();
      assert.equal(colorAt(controls.panel(), 10, 10), '#000000');
    }
  });

  test('is sent only the columns and pages that changed, and never a cursor plane', async (t) => {
    const app = await open(t, '128x64');
    const writes = [];
    app.i2c.listen((event) => writes.push(Buffer.from(event.write).toString('hex')));
    const { bitmap } = app.graphics.do((screen) => screen.createBackground('#222'));
    bitmap.fillRectToColor('blue', at(10, 17), size(2));
    await app.graphics.flush();
    const dot = app.graphics.createBitmap(size(1));
    dot.clearToColor('white');
    app.graphics.do((screen) => screen.createCursor(dot, at(127, 63)));
    await app.graphics.flush();
    assert.deepEqual(
      [writes, app.graphics.hardwareCursor],
      [['00210a0b220202', '400606', '00217f7f220707', '4080'], false],
    );
  });

  test('that stops answering is a warning, and is set up again when it is back', async (t) => {
    const clock = new VirtualClock();
    const app = await open(t, '128x64', { clock });
    simulated(app.i2c).nak(0x3c, { count: 2 }); // The frame, and the second try that flush makes.
    app.graphics.do((screen) => screen.createBackground('white'));
    await assert.rejects(app.graphics.flush(), { code: 'NoAcknowledge' });
    assert.equal(app.health.level, 'warning');
    const [traffic, health] = [app.i2c.subscribe(), app.health.subscribe()];
    await clock.advance('1s');
    assert.equal((await traffic.next()).value.write[1], 0xae);
    assert.equal((await health.next()).value.type, 'resolved');
    assert.deepEqual([colorAt(panel(app), 127, 63), clock.pending], ['#ffffff', 0]);
  });
});
