import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { deflateSync } from 'node:zlib';
import { parseColor } from 'gopi/graphics';
import { crc32 } from '../../../native/png-crc.js';
import { scratchFile } from '../../support/files.js';
import { bareCopy, startScript } from '../../support/programs.js';
import { fc } from '../../support/property.js';
import { assertSamePicture, at, colorAt, openScreen, size } from '../../support/screens.js';

const row = (bitmap, y = 0) => Array.from({ length: bitmap.size.width }, (_, x) => colorAt(bitmap.toPixels(), x, y));

function png(width, height, [depth, colorType, interlace = 0], rows, extra = {}) {
  const word = (value) => value.toString(16).padStart(8, '0');
  const header = word(width) + word(height) + Buffer.of(depth, colorType, 0, 0, interlace).toString('hex');
  const chunks = {
    IHDR: header,
    ...extra,
    IDAT: deflateSync(Buffer.from(rows.replaceAll(' ', ''), 'hex')).toString('hex'),
    IEND: '',
  };
  const body = Object.entries(chunks).map(([type, hex]) => {
    const chunk = Buffer.from(type).toString('hex') + hex;
    return word(hex.length / 2) + chunk + word(crc32(Buffer.from(chunk, 'hex')));
  });
  return Buffer.from(`89504e470d0a1a0a${body.join('')}`, 'hex');
}

describe('bitmaps', () => {
  test('each format fills at the origin, clips, and keeps what it can of a colour', async (t) => {
    const { graphics } = await openScreen(t);
    for (const [format, empty, kept] of [
      ['rgba32', '#00000000', '#123456'],
      ['rgb888', '#000000', '#123456'],
      ['rgb565', '#000000', '#103452'],
    ]) {
      const bitmap = graphics.createBitmap(size(4, 2), { format });
      bitmap.fillRectToColor('#123456', at(2, -5), size(100, 6));
      bitmap.fillRectToColor('red', at(9, 9), size(0));
      bitmap.paintPixel('white', at(0, 1));
      assert.deepEqual(
        [bitmap.format, row(bitmap), row(bitmap, 1)],
        [format, [empty, empty, kept, kept], ['#ffffff', empty, empty, empty]],
      );
      assert.throws(() => bitmap.paintPixel('red', at(4, 0)), {
        code: 'BadParameter',
        message: /inside the 4x2 bitmap/,
      });
      bitmap.close();
      assert.throws(() => bitmap.getPixel(at(0, 0)), { code: 'OutOfOrder' });
    }
  });

  test('masks and images blend, clip and scale', async (t) => {
    const { graphics } = await openScreen(t);
    const bitmap = graphics.createBitmap(size(4, 1), { format: 'rgb888' });
    bitmap.paintMask('red', { width: 3, height: 2, alpha: Uint8Array.of(9, 9, 9, 9, 255, 51), originX: 1, originY: 1 });
    assert.deepEqual(row(bitmap), ['#ff0000', '#330000', '#000000', '#000000']);
    bitmap.paintImage(bitmap, at(1, 0));
    bitmap.paintImage({ ...size(1), data: Uint8Array.of(0, 0, 255, 51) });
    assert.deepEqual(row(bitmap), ['#cc0033', '#ff0000', '#330000', '#000000']);
    const stripes = (width) => ({
      width,
      height: 1,
      data: new Uint8Array(Uint32Array.from({ length: width }, (_, x) => (x % 2 ? 0xff0000c8 : 0xff000000)).buffer),
    });
    bitmap.paintImage(stripes(2), at(0, 0), size(4, 1));
    assert.deepEqual(row(bitmap), ['#000000', '#320000', '#960000', '#c80000']);
    bitmap.paintImage(stripes(80), at(-2, 0), size(8, 1));
    assert.deepEqual(row(bitmap), Array(4).fill('#640000'));
    assert.throws(
      () => bitmap.paintMask('red', { ...size(2), alpha: new Uint8Array(3) }),
      /a byte of alpha for each pixel/,
    );
    assert.throws(() => bitmap.paintImage('logo.png'), /as from openImage/);
  });

  test('colours are read as CSS reads them', () => {
    const colors = ['#1234', '#112233', 'Orange', { r: 1, g: 2, b: 3 }].map((color) =>
      Object.values(parseColor(color)),
    );
    assert.deepEqual(colors, [
      [17, 34, 51, 68],
      [17, 34, 51, 255],
      [255, 165, 0, 255],
      [1, 2, 3, 255],
    ]);
    for (const color of ['#12345', 'constructor', null, 7, { r: 256, g: 0, b: 0 }])
      assert.throws(() => parseColor(color), /The colour/);
  });

  test('PNG files of every colour type, filter and order decode', async (t) => {
    const { graphics } = await openScreen(t);
    const grey = (levels) => levels.split(' ').map((level) => `#${level.repeat(3)}`);
    for (const [file, expected] of [
      [png(3, 1, [2, 0], '00 6c'), grey('55 aa ff')],
      [png(2, 1, [16, 0], '00 8080 0001', { tRNS: '0001' }), ['#808080', '#00000000']],
      [png(2, 1, [8, 2], '00 010203 040506', { tRNS: '000400050006' }), ['#010203', '#00000000']],
      [png(2, 1, [4, 3], '00 10', { PLTE: 'ff00000000ff', tRNS: '80' }), ['#0000ff', '#ff000080']],
      [png(1, 1, [8, 4], '00 ff40'), ['#ffffff40']],
      [png(1, 1, [16, 6], '00 ffff 0000 ffff 8080'), ['#ff00ff80']],
      [png(2, 4, [8, 0], '01 1010 02 0101 03 0202 04 0101'), grey('10 20 11 21 0a 17 0b 18')],
      [png(3, 3, [8, 0, 1], '00 01 00 03 00 0709 00 02 00 08 00 040506'), grey('01 02 03 04 05 06 07 08 09')],
    ]) {
      const image = await graphics.openImage(file);
      assert.deepEqual(Array.from({ length: image.size.height }, (_, y) => row(image, y)).flat(), expected);
    }
  });

  test('a PNG file comes back the same, and a damaged one decodes or gets a clear error', async (t) => {
    const { graphics } = await openScreen(t);
    const bitmap = graphics.createBitmap(size(9, 7));
    bitmap.paintImage({ ...bitmap.size, data: Uint8Array.from({ length: 252 }, (_, index) => index * 37) });
    const file = await bitmap.toPng();
    assertSamePicture((await graphics.openImage(scratchFile(t, file))).toPixels(), bitmap.toPixels());
    const damage = async (index, value, cut) => {
      const broken = Uint8Array.from(file, (byte, each) => (each === index ? value : byte)).subarray(
        0,
        cut ? index : undefined,
      );
      await graphics.openImage(broken).then(
        () => assert.ok(!cut || index >= file.length - 4),
        (error) => assert.equal(error.code, 'BadParameter', error),
      );
    };
    await fc.assert(fc.asyncProperty(fc.nat(file.length - 1), fc.nat(255), fc.boolean(), damage));
    await assert.rejects(graphics.openImage(png(50000, 50000, [8, 0], '00')), /from 1 to 8192/);
    await assert.rejects(graphics.openImage(png(1, 1, [8, 0], '00'.repeat(9999))), /pixels are damaged/);
    await assert.rejects(graphics.openImage('/no/such.png'), { code: 'NotFound' });
  });

  test('a PNG file with a damaged palette is refused, not shown in wrong colours', async (t) => {
    const { graphics } = await openScreen(t);
    const file = png(1, 1, [8, 3], '00 00', { PLTE: 'ff0000' });
    assert.equal((await graphics.openImage(file)).getPixel(at(0, 0)).r, 255);
    file[file.indexOf('PLTE') + 4] = 0;
    await assert.rejects(graphics.openImage(file), /PLTE chunk is damaged/);
  });

  const svg = (body) => Buffer.from(`<svg width="1" height="1">${body}</svg>`);

  test('an SVG file can embed pictures within the limits, and cannot link to any', async (t) => {
    const { graphics } = await openScreen(t);
    const open = (link) =>
      graphics.openImage(svg(`<a href="page.html"><image width="1" height="1" href="${link}"/></a>`));
    const embedded = (side) => `data:image/png;base64,${png(side, side, [8, 2], '00 ff0000').toString('base64')}`;
    await assert.doesNotReject(open(embedded(1)));
    await assert.rejects(open('photo.png'), /links to "photo.png".*Embed it/);
    await assert.rejects(open(embedded(9000)), /size of a picture in The image/);
  });

  test('masks count towards the limits of an SVG file', async (t) => {
    const { graphics } = await openScreen(t);
    const masked = (id) => `<rect width="1" height="1" fill="white" mask="url(#m${id})"/>`;
    const chain = (length) =>
      svg(Array.from({ length }, (_, id) => `<mask id="m${id}">${masked(id + 1)}</mask>`).join('') + masked(0));
    assert.equal((await graphics.openImage(chain(3))).getPixel(at(0, 0)).a, 255);
    await assert.rejects(graphics.openImage(chain(130)), /nest deeper than the limit/);
  });

  test("a context that draws another bitmap's canvas sees what was painted on it since", async (t) => {
    const { graphics } = await openScreen(t);
    const [icon, target] = [graphics.createBitmap(size(1, 1)), graphics.createBitmap(size(2, 1))];
    const [{ canvas }, context] = [icon.getContext('2d'), target.getContext('2d')];
    icon.clearToColor('red');
    context.drawImage(canvas, 0, 0);
    icon.clearToColor('blue');
    context.fillStyle = context.createPattern(canvas, 'repeat');
    context.fillRect(1, 0, 1, 1);
    assert.deepEqual([...target.toPixels().data], [255, 0, 0, 255, 0, 0, 255, 255]);
  });

  test('an async update is refused before it can paint', async (t) => {
    const { graphics } = await openScreen(t);
    const bitmap = graphics.createBitmap(size(1, 1));
    const late = async () => bitmap.clearToColor(await Promise.resolve('red'));
    assert.throws(() => graphics.do(late), /cannot be async/);
    await graphics.flush();
    assert.equal(bitmap.getPixel(at(0, 0)).a, 0);
  });

  test('with no canvas library and no addon, all but the canvas works and gives the same pixels', async (t) => {
    const scene = async (app) => {
      const background = app.graphics.do((screen) => {
        screen.createCursor(app.sprites.sprite('pointer_nw'), { x: 9, y: 9 });
        screen
          .createSurface({ size: { width: 30, height: 30 }, format: 'rgb565', opacity: 0.3 })
          .bitmap.clearToColor('orange');
        return screen.createBackground('#345');
      });
      background.bitmap.paintImage(await app.graphics.openImage(await app.graphics.createSnapshot().toPng()), {
        x: 20,
        y: 20,
      });
      return Buffer.from(await app.graphics.createSnapshot().toPng()).toString('hex');
    };
    const cwd = bareCopy(t);
    const source = `import { AppInstance } from 'gopi'; import { graphics } from 'gopi/graphics'; import { sprites } from 'gopi/sprites';
      const app = await AppInstance.open({ modules: [graphics, sprites], args: ['-sim', '-display.size=64x48'], configFile: false });
      console.log(app.graphics.pixelLoops, await (${scene})(app));
      app.graphics.createSnapshot().getContext('2d');`;
    const { stdout, stderr } = await startScript(t, source, [], { cwd }).finished;
    const { sprites } = await import('gopi/sprites');
    assert.equal(stdout, `javascript ${await scene(await openScreen(t, { modules: [sprites] }))}\n`, stderr);
    assert.match(stderr, /npm install @napi-rs\/canvas/);
  });
});
