import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { sprites } from 'gopi/sprites';
import { simulated, VirtualClock } from 'gopi/testing';
import { fc } from '../../support/property.js';
import { addBlock, assertSamePicture, at, colorAt, openScreen, size } from '../../support/screens.js';

const shown = (app, x, y) => colorAt(simulated(app.display).panel(), x, y);
function watch(app) {
  const frames = [];
  app.display.listen(({ damage }) => frames.push(damage.map(({ x, y, width, height }) => [x, y, width, height])));
  return frames;
}

describe('surfaces', () => {
  test('are composited by layer, age and opacity, with no DispmanX', async (t) => {
    const app = await openScreen(t);
    const [red, lime] = app.graphics.do((screen) => {
      screen.createBackground('blue');
      return [
        addBlock(screen, 'red', { size: size(20), layer: 2 }),
        addBlock(screen, 'lime', { size: size(20), origin: at(10, 10) }),
      ];
    });
    assert.deepEqual([shown(app, 15, 15), shown(app, 25, 25), shown(app, 40, 40)], ['#ff0000', '#00ff00', '#0000ff']);
    app.graphics.do(() => red.setOpacity(0.2));
    assert.deepEqual([shown(app, 15, 15), shown(app, 0, 0), red.layer, red.opacity], ['#33cc00', '#3300cc', 2, 0.2]);
    app.graphics.do(() => lime.setLayer(2));
    assert.equal(shown(app, 15, 15), '#00ff00');
    app.graphics.do(() => lime.setSize(size(40, 2)));
    assert.deepEqual([shown(app, 49, 11), shown(app, 25, 25), lime.bitmap.size], ['#00ff00', '#0000ff', size(20)]);
    lime.close();
    assert.deepEqual([shown(app, 49, 11), lime.closed], ['#0000ff', true]);
  });

  test('an update that throws leaves the screen, the surfaces and their bitmaps as they were', async (t) => {
    const app = await openScreen(t);
    const [kept, doomed] = app.graphics.do((screen) =>
      ['red', 'lime'].map((color, x) => addBlock(screen, color, { size: size(9), origin: at(9 * x, 0) })),
    );
    const [before, frames] = [app.display.snapshot(), watch(app)];
    let added;
    const failing = (screen) => {
      kept.bitmap.paintPixel('blue', at(1, 1));
      kept.bitmap.clearToColor('white');
      kept.moveOriginBy(at(5, 5));
      doomed.close();
      added = screen.createBackground('yellow');
      assertSamePicture(screen.createSnapshot().toPixels(), before);
      throw new Error('oops');
    };
    assert.throws(() => app.graphics.do(failing), /oops/);
    assert.throws(() => app.graphics.do(() => Promise.resolve(kept.setOpacity(0))), /cannot be async/);
    await app.graphics.flush();
    assert.deepEqual([frames, kept.origin, doomed.closed, added.closed], [[], at(0, 0), false, true]);
    app.graphics.do((screen) => screen.createBackground());
    assertSamePicture(simulated(app.display).panel(), before);
  });

  test('only damage is redrawn, and a still screen has no frames and no timers', async (t) => {
    const clock = new VirtualClock();
    const app = await openScreen(t, { clock });
    const block = app.graphics.do((screen) => addBlock(screen, 'red', { size: size(8) }));
    const frames = watch(app);
    app.graphics.do(() => block.setOrigin(at(60, 20)));
    block.bitmap.paintPixel('white', at(1, 2));
    block.bitmap.paintPixel('white', at(2, 2));
    await setImmediate();
    app.graphics.do(() => {});
    app.graphics.createBitmap(size(5)).clearToColor('red');
    await clock.advance('1h');
    assert.deepEqual(frames, [
      [
        [0, 0, 8, 8],
        [60, 20, 4, 8],
      ],
      [[61, 22, 2, 1]],
    ]);
    assert.equal(clock.pending, 0);
  });

  test('after any updates, kept or undone, the screen is what painting the surfaces afresh gives', async (t) => {
    const app = await openScreen(t, { args: ['-display.rotation=270'] });
    const place = fc.record({ x: fc.integer({ min: -20, max: 60 }), y: fc.integer({ min: -20, max: 60 }) });
    const extent = fc.record({ width: fc.integer({ min: 1, max: 70 }), height: fc.integer({ min: 1, max: 70 }) });
    const color = fc.record({ r: fc.nat(255), g: fc.nat(255), b: fc.nat(255), a: fc.nat(255) });
    const step = fc.tuple(fc.nat(3), fc.nat(4), place, extent, color);
    const check = (updates) => {
      const surfaces = app.graphics.do((screen) => [
        ...['rgb565', 'rgba32', 'rgb888'].map((format) => addBlock(screen, '#f808', { size: size(30), format })),
        screen.createCursor(screen.createBitmap(size(20))),
      ]);
      const apply = ([which, action, point, extent, color]) => {
        const surface = surfaces[which];
        if (action === 0) surface.setOrigin(point);
        else if (action === 1) surface.setSize(extent);
        else if (action === 2 && which < 3) surface.setLayer(1 + (color.r % 3));
        else
          surface.bitmap.fillRectToColor(
            color,
            at(point.x / 3, point.y / 3),
            size(extent.width / 4, extent.height / 4),
          );
      };
      for (const [steps, fails] of updates) {
        const update = () => app.graphics.do(() => (steps.forEach(apply), assert.ok(!fails)));
        if (fails) assert.throws(update, assert.AssertionError);
        else update();
      }
      const expected = app.graphics.createBitmap(app.display.size, { format: 'rgb888' });
      for (const each of surfaces.toSorted((a, b) => a.layer - b.layer))
        expected.paintImage(each.bitmap, each.origin, each.size);
      assertSamePicture(app.display.snapshot(), expected.toPixels());
      for (const surface of surfaces) surface.close();
    };
    fc.assert(fc.property(fc.array(fc.tuple(fc.array(step), fc.boolean())), check), { numRuns: 40 });
  });

  test('a cursor points with its hotspot, on the plane while it fits and composited when not', async (t) => {
    const app = await openScreen(t, { modules: [sprites] });
    const [small, large] = await app.sprites.openSprites(`Name: small\nww\nwB\n\nName: large\n${'w'.repeat(70)}B`);
    const cursor = app.graphics.do(
      (screen) => (screen.createBackground('red'), screen.createCursor(small, at(10, 10))),
    );
    const state = () => [app.graphics.hardwareCursor, shown(app, 9, 9), shown(app, 9, 10), shown(app, 10, 10)];
    assert.deepEqual(state(), [true, '#ffffff', '#ffffff', '#000000']);
    app.graphics.do(() => cursor.setBitmap(large));
    assert.deepEqual(state(), [false, '#ff0000', '#ffffff', '#000000']);
    app.graphics.do(() => (cursor.setBitmap(small), cursor.setOpacity(0.2)));
    assert.deepEqual(state(), [true, '#ff3333', '#ff3333', '#cc0000']);
    const frames = watch(app);
    app.graphics.do(() => cursor.moveOriginBy(at(20, 0)));
    assert.deepEqual(frames, [
      [
        [9, 9, 2, 2],
        [29, 9, 2, 2],
      ],
    ]);
    cursor.close();
    assert.deepEqual([app.graphics.hardwareCursor, shown(app, 30, 10)], [false, '#ff0000']);
  });

  test('misuse gets an error that names the fix', async (t) => {
    const app = await openScreen(t);
    const { graphics } = app;
    const [background, block] = graphics.do(() => [
      graphics.createBackground(),
      graphics.createSurface({ size: size(4) }),
    ]);
    const foreign = (await openScreen(t)).graphics.createBitmap(size(1));
    assert.throws(() => block.setOrigin(at(1, 1)), { code: 'OutOfOrder', message: /setOrigin.*inside graphics.do/ });
    assert.throws(() => graphics.createSurface({ size: size(4) }), { code: 'OutOfOrder' });
    for (const [update, message] of [
      [() => graphics.do(() => {}), /cannot be nested/],
      [() => background.setLayer(3), /cannot change layer/],
      [() => graphics.createBackground(), /has a background already/],
      [() => block.setLayer(0xffff), /from 1 to 65534/],
      [() => block.setOpacity(NaN), /from 0 to 1/],
      [() => block.setOrigin({ x: 1 }), /\{ x, y \}/],
      [() => block.setSize(size(8192)), /at most 33554432 pixels/],
      [() => block.setBitmap(foreign), /another app's/],
      [() => graphics.createSurface({}), /The size/],
      [() => graphics.createSurface({ size: size(1), opacty: 1 }), /opacity/],
      [() => (block.close(), block.setOpacity(1)), /was closed/],
    ]) {
      assert.throws(() => graphics.do(update), message);
    }
    await app.close();
    assert.throws(() => block.bitmap.clearToColor('red'), /module is closed/);
    block.close();
  });
});
