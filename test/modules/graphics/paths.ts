import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { vector } from 'gopi/vector';
import { parsePathData } from '../../../modules/vector/path-data.js';
import { fc } from '../../support/property.js';
import { at, openScreen, size } from '../../support/screens.js';

describe('paths', () => {
  test('refuse bad data, points and paints, and say why', async (t) => {
    const app = await openScreen(t, { modules: [vector] });
    const [path, bitmap] = [app.vector.createPath(), app.graphics.createBitmap(size(4))];
    for (const [call, message] of [
      [() => path.addData('L1 1'), /needs "M" at character 1/],
      [() => path.addData('M1 1L2'), /needs a number at character 7, and has the end/],
      [() => path.addData('M1 1Z 3'), /needs a command/],
      [() => path.addData('M0 0A1 1 0 2 0 1 1'), /needs 0 or 1/],
      [() => path.addData('M1e99 0'), /A coordinate/],
      [() => path.lineTo(at(1, 1)), /Call moveTo first/],
      [() => path.circle(at(NaN, 1), 3), /point's x/],
      [() => path.fill(bitmap, { color: 'red', width: 2 }), /not an option of a paint/],
      [() => path.stroke(bitmap, { color: 'red', dash: [0, 0] }), /add up to at least/],
      [() => path.stroke(bitmap, { color: 'red', cap: 'flat' }), /"butt", "round" or "square"/],
      [() => path.fill('red'), /The colour/],
      [() => path.fill({}, 'red'), /The bitmap/],
    ]) {
      assert.throws(call, message);
    }
  });

  test('any arc ends at its end point', () => {
    const number = fc.integer({ min: -50, max: 50 });
    const ends = (rx, ry, tilt, large, sweep, x, y) => {
      const [endX, endY] = [...parsePathData(`M3 4A${[rx, ry, tilt, large, sweep, x, y]}`)].at(-1).slice(-2);
      return Math.hypot(endX - x, endY - y) < 1e-4;
    };
    fc.assert(fc.property(number, number, number, fc.nat(1), fc.nat(1), number, number, ends));
  });

  test('any text gives whole segments or an error with its place', () => {
    const check = (words) => {
      try {
        return [...parsePathData(`M0 0 ${words.join(' ')}`)].every(
          ([kind, ...values]) => values.length === { M: 2, L: 2, C: 6, Z: 0 }[kind] && values.every(Number.isFinite),
        );
      } catch (error) {
        return /at character \d+/.test(error.message);
      }
    };
    fc.assert(fc.property(fc.array(fc.constantFrom(...'MlHvCsQtAz,.', '1', '0', '-2.5 3', '1 2', '4 4 1 0')), check));
  });
});
