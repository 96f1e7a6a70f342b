import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { vector } from 'gopi/vector';
import { assertSamePicture, at, colorAt, openScreen, size } from '../support/screens.js';

const CLEAR = '#00000000';
const svg = (attributes, body = '<rect width="5" height="10" fill="#f00"/>') =>
  Buffer.from(`<svg ${attributes}>${body}</svg>`);

/** What gopi does with either canvas library. */
export function drawingContract(backend) {
  async function open(t, format) {
    const app = await openScreen(t, { modules: [vector], args: [`-drawing.backend=${backend}`] });
    const bitmap = app.graphics.createBitmap(size(64, 48), { format });
    const colors = (...xy) => xy.flatMap((x, index) => (index % 2 ? [] : colorAt(bitmap.toPixels(), x, xy[index + 1])));
    // Which of some pixels a drawing covers, as a string of # and spaces.
    const covers = (draw, ...xy) => {
      bitmap.clearToColor('transparent');
      draw();
      return colors(...xy)
        .map((color) => ({ '#ff0000': '#', [CLEAR]: ' ' })[color] ?? '?')
        .join('');
    };
    return { app, bitmap, colors, covers, path: (data) => app.vector.createPath(data) };
  }

  describe(`paths on ${backend}`, () => {
    test('fill by the even-odd rule unless told otherwise', async (t) => {
      const { bitmap, covers, path } = await open(t);
      const rings = path().rect(at(2, 2), size(30)).rect(at(10, 10), size(10));
      assert.equal(
        covers(() => rings.fill(bitmap, 'red'), 1, 5, 2, 5, 15, 15),
        ' # ',
      );
      assert.equal(
        covers(() => rings.fill(bitmap, { color: 'red', fillRule: 'nonzero' }), 1, 5, 2, 5, 15, 15),
        ' ##',
      );
    });

    test('have caps, joins, a miter limit and dashes', async (t) => {
      const { bitmap, covers, path } = await open(t);
      const stroke = (data, paint) => () => path(data).stroke(bitmap, { color: 'red', strokeWidth: 20, ...paint });
      const cap = (cap) => covers(stroke('M20 20H40', { cap }), 20, 20, 12, 20, 10, 10);
      assert.deepEqual([undefined, 'round', 'square'].map(cap), ['#  ', '## ', '###']);
      const join = (paint) => covers(stroke('M20 45V20H60', paint), 17, 17, 13, 14, 10, 10);
      assert.deepEqual([{}, { join: 'round' }, { join: 'bevel' }, { miterLimit: 1.2 }].map(join), [
        '###',
        '## ',
        '#  ',
        '#  ',
      ]);
      const dash = (paint) => covers(stroke('M0 20H60', paint), 0, 20, 4, 20, 6, 20, 8, 20);
      assert.deepEqual([{ dash: [4, 2] }, { dash: [4] }, { dash: [4, 2], dashOffset: 4 }, { dash: [] }].map(dash), [
        '# ##',
        '#  #',
        ' # #',
        '####',
      ]);
      assert.equal(dash({ strokeWidth: 0 }), '    ');
    });

    test('take diameters for round shapes, and smooth their edges', async (t) => {
      const { bitmap, covers, path } = await open(t);
      assert.equal(
        covers(() => path().circle(at(20, 20), 20).fill(bitmap, 'red'), 28, 20, 31, 20, 26, 27),
        '# ?',
      );
      assert.equal(
        covers(() => path().ellipse(at(30, 20), size(40, 10)).fill(bitmap, 'red'), 47, 20, 30, 26),
        '# ',
      );
      assert.equal(
        covers(() => path().rect(at(0, 0), size(40), 12).fill(bitmap, 'red'), 0, 0, 20, 0, 39, 39),
        ' # ',
      );
    });

    test('read every command of SVG path data', async (t) => {
      const { bitmap, covers, path } = await open(t);
      const picture = (shape) => (bitmap.clearToColor('black'), shape.draw(bitmap, 'red', 'blue'), bitmap.toPixels());
      const pairs = [
        [
          'm5,5 30,0v20h-30z l.5e1-3',
          path().moveTo(at(5, 5)).lineTo(at(35, 5), at(35, 25), at(5, 25)).closePath().lineTo(at(10, 2)),
        ],
        [
          'M5 20q10-20 20 0t20 0',
          path().moveTo(at(5, 20)).quadTo(at(15, 0), at(25, 20)).quadTo(at(35, 40), at(45, 20)),
        ],
        [
          'M5 20C5 0 25 0 25 20S45 40 45 20',
          path().moveTo(at(5, 20)).cubicTo(at(5, 0), at(25, 0), at(25, 20)).cubicTo(at(25, 40), at(45, 40), at(45, 20)),
        ],
        ['M4 6L24 26', path().addData('M0 0L10 10', at(4, 6), 2)],
      ];
      for (const [data, built] of pairs) assertSamePicture(picture(path(data)), picture(built));
      const arc = (data) => covers(() => path(data).fill(bitmap, 'red'), 30, 8, 30, 21, 30, 26, 30, 40);
      const arcs = [
        'A12 12 0 0 1 40 24',
        'a12 12 0 1120 0',
        'A12 12 0 0 0 40 24',
        'A12 12 0 1 0 40 24',
        'A1 2 0 0 1 40 24',
        'A20 10 90 0 0 40 24',
      ];
      assert.deepEqual(
        arcs.map((each) => arc(`M20 24${each}`)),
        [' #  ', '##  ', '  # ', '  ##', '##  ', '  ##'],
      );
    });

    test('blend onto every format, clip at the edges, and damage only their own area', async (t) => {
      for (const format of ['rgba32', 'rgb888', 'rgb565']) {
        const { app, bitmap, path } = await open(t, format);
        bitmap.clearToColor('blue');
        app.graphics.do((screen) => screen.createBackground(bitmap));
        const damage = [];
        app.display.listen((event) => damage.push(...event.damage));
        path().rect(at(-900, -900), size(910)).fill(bitmap, '#ff000080');
        path().circle(at(500, 500), 10).fill(bitmap, 'red');
        await app.graphics.flush();
        const { r, g, b } = app.graphics.createSnapshot().getPixel(at(9, 9));
        assert.ok(Math.abs(r - 128) <= 5 && g === 0 && Math.abs(b - 127) <= 5, `${format}: ${[r, g, b]}`);
        assert.deepEqual(damage, [{ x: 0, y: 0, width: 11, height: 11 }]);
      }
    });
  });

  describe(`a bitmap's context on ${backend}`, () => {
    test('mixes with the other painting in order, whatever its transform and clip', async (t) => {
      for (const format of ['rgba32', 'rgb565']) {
        const { bitmap, colors } = await open(t, format);
        bitmap.clearToColor('blue');
        const context = bitmap.getContext('2d');
        context.fillStyle = 'red';
        context.translate(10, 0);
        context.rect(0, 0, 20, 20);
        context.clip();
        context.fillRect(0, 0, 10, 99);
        bitmap.fillRectToColor('lime', at(0, 5), size(64, 40));
        context.fillRect(5, 10, 99, 2);
        assert.deepEqual(colors(0, 0, 10, 0, 10, 5, 15, 10, 40, 10, 5, 40), [
          '#0000ff',
          '#ff0000',
          '#00ff00',
          '#ff0000',
          '#00ff00',
          '#00ff00',
        ]);
        bitmap.paintPixel('white', at(1, 1));
        assert.deepEqual([...context.getImageData(1, 1, 1, 1).data], [255, 255, 255, 255]);
        assert.equal(bitmap.getContext(), context);
      }
    });

    test('reaches the screen unasked, with the least damage, and is undone with a failed update', async (t) => {
      const { app, bitmap } = await open(t);
      app.graphics.do((screen) => screen.createSurface({ bitmap, origin: at(2, 2) }));
      const context = Object.assign(bitmap.getContext(), { fillStyle: 'white' });
      const frames = app.display.subscribe();
      context.fillRect(3, 4, 5, 6);
      assert.deepEqual((await frames.next()).value.damage, [{ x: 5, y: 6, width: 5, height: 6 }]);
      assert.throws(() => app.graphics.do(() => (context.fillRect(0, 0, 64, 48), assert.fail('oops'))), /oops/);
      context.fillRect(30, 30, 1, 1);
      assert.deepEqual((await frames.next()).value.damage, [{ x: 32, y: 32, width: 1, height: 1 }]);
    });

    test('draws gradients and other bitmaps, and clears when its width is set', async (t) => {
      const { app, bitmap, colors } = await open(t);
      const [context, stamp] = [bitmap.getContext(), app.graphics.createBitmap(size(4))];
      const gradient = context.createLinearGradient(10, 0, 50, 0);
      gradient.addColorStop(0, 'red');
      gradient.addColorStop(1, 'blue');
      context.fillStyle = gradient;
      context.fillRect(0, 0, 64, 10);
      stamp.clearToColor('#00ff0080');
      context.drawImage(stamp.getContext().canvas, 20, 20);
      assert.deepEqual(colors(0, 0, 63, 0, 21, 21), ['#ff0000', '#0000ff', '#00ff0080']);
      context.canvas.width = 64;
      assert.deepEqual(colors(0, 0), [CLEAR]);
      assert.throws(() => (context.canvas.height = 9), { code: 'NotImplemented' });
    });
  });

  describe(`images on ${backend}`, () => {
    test("JPEG decodes, and the library's PNG files and gopi's agree", async (t) => {
      const { app, bitmap } = await open(t);
      bitmap.clearToColor('#c04020');
      bitmap.fillRectToColor('#2040c0', at(32, 0), size(32, 48));
      const { canvas } = bitmap.getContext();
      const jpeg = canvas.toBuffer('image/jpeg');
      const photo = await app.graphics.openImage(jpeg, { size: size(32, 24) });
      const [left, right] = [photo.getPixel(at(3, 3)), photo.getPixel(at(28, 20))];
      assert.ok(Math.abs(left.r - 0xc0) + Math.abs(left.b - 0x20) + Math.abs(right.b - 0xc0) < 10);
      assertSamePicture((await app.graphics.openImage(canvas.toBuffer('image/png'))).toPixels(), bitmap.toPixels());
      const theirs = await app.graphics.drawing.load('The test').loadImage(await bitmap.toPng());
      const copy = app.graphics.createBitmap(bitmap.size);
      copy.getContext().drawImage(theirs, 0, 0);
      assertSamePicture(copy.toPixels(), bitmap.toPixels());

      await assert.rejects(app.graphics.openImage(jpeg.subarray(0, -20)), /JPEG file is damaged or cut short/);
      jpeg.writeUInt16BE(60000, jpeg.indexOf('ffc0', 0, 'hex') + 5);
      await assert.rejects(app.graphics.openImage(jpeg), /from 1 to 8192/);
    });

    test('SVG is drawn at the size asked for, or at its own', async (t) => {
      const { app } = await open(t);
      const sharp = (await app.graphics.openImage(svg('width="10" height="10"'), { size: size(100) })).toPixels();
      assert.deepEqual([colorAt(sharp, 49, 99), colorAt(sharp, 50, 0)], ['#ff0000', CLEAR]);
      const sizes = {
        'viewBox="0,0,30,10"': size(30, 10),
        'width=\'1in\' stroke-width="3" viewBox="0 0 20 10"': size(96, 48),
        'width="100%" height="100%" viewBox="0 0 8 9"': size(8, 9),
      };
      for (const [attributes, expected] of Object.entries(sizes))
        assert.deepEqual((await app.graphics.openImage(svg(attributes))).size, expected);
      const wide = Buffer.from(
        `\ufeff<?xml version="1.0" encoding="UTF-16"?>\r\n<!-- <b> -->${svg('width="7" height="7"')}`,
        'utf16le',
      );
      assert.equal(colorAt((await app.graphics.openImage(wide)).toPixels(), 0, 0), '#ff0000');
    });

    test('broken and oversized SVG gets a clear error', async (t) => {
      const { app } = await open(t);
      const sized = 'width="9" height="9"';
      for (const [file, message] of [
        [svg('width="99999" height="99999"'), /from 1 to 8192/],
        [svg(''), /states no size/],
        [svg(sized).subarray(0, -6), /cut short/],
        [svg(sized, '<g></a>'), /could not be decoded/],
        [svg(sized, '<g>'.repeat(300) + '</g>'.repeat(300)), /limit of 256/],
        [svg(sized, '<g id="a"><use href="#a"/></g>'), /limit of 256/],
        [
          svg(
            sized,
            Array.from('abcdefghi', (_, id) => `<g id="${id}">${`<use href="#${id + 1}"/>`.repeat(9)}</g>`).join(''),
          ),
          /limit of 1000000/,
        ],
        [Buffer.from('<html></html>'), /not a PNG, JPEG or SVG/],
      ]) {
        await assert.rejects(app.graphics.openImage(file), { code: 'BadParameter', message });
      }
    });
  });
}
