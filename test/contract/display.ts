import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { addBlock, assertSamePicture, at, colorAt, size } from '../support/screens.js';

/**
 * What every colour display does. `open(t, args)` gives an app with `display` and `graphics`.
 * `look(app)` gives what the panel shows, read from outside, as `{ width, height, data }`.
 */
export function displayContract(name, open, look) {
  const seen = async (app) => (await app.graphics.flush(), await look(app));

  describe(`the display contract: ${name}`, () => {
    test('each colour lands in its own corner, and the whole screen matches the snapshot', async (t) => {
      const app = await open(t, []);
      const { width, height } = app.display.size;
      const corners = [
        ['#ff0000', 0, 0],
        ['#00ff00', width - 1, 0],
        ['#0000ff', 0, height - 1],
        ['#ffffff', width - 1, height - 1],
      ];
      app.graphics.do((screen) => {
        screen.createBackground('#8482ff');
        for (const [color, x, y] of corners) addBlock(screen, color, { origin: at(x - 10, y - 10), size: size(21) });
      });
      const panel = await seen(app);
      for (const [color, x, y] of corners) assert.equal(colorAt(panel, x, y), color);
      assert.equal(colorAt(panel, 11, height - 1), '#8482ff');
      assertSamePicture(panel, app.display.snapshot());
    });

    test('small updates leave no trail, whether they come slowly or faster than the screen', async (t) => {
      const app = await open(t, []);
      const block = app.graphics.do((screen) => addBlock(screen, 'yellow', { size: size(5) }));
      for (let step = 0; step < 11; step++) {
        app.graphics.do(() => block.moveOriginBy(at(3, 2)));
        if (step < 4) await app.graphics.flush();
      }
      const panel = await seen(app);
      assert.deepEqual([colorAt(panel, 33, 22), colorAt(panel, 30, 20)], ['#ffff00', '#000000']);
      assertSamePicture(panel, app.display.snapshot());
    });

    test('a quarter turn puts the top left corner at the top right', async (t) => {
      const app = await open(t, ['-display.rotation=90']);
      app.graphics.do((screen) => addBlock(screen, 'red', { size: size(10, 2) }));
      const panel = await seen(app);
      assert.deepEqual(app.display.size, size(panel.height, panel.width));
      const colors = [
        [1, 0],
        [2, 9],
        [3, 0],
        [1, 10],
      ].map(([fromRight, y]) => colorAt(panel, panel.width - fromRight, y));
      assert.deepEqual(colors, ['#ff0000', '#ff0000', '#000000', '#000000']);
    });
  });
}
