// Real fonts, against Skia.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { createCanvas, GlobalFonts, Path2D } from '@napi-rs/canvas';
import { isGopiError } from 'gopi';
import { scratchFile } from '../support/files.js';
import { openFonts } from '../support/fonts.js';
import { gopi } from '../support/programs.js';
import { fc } from '../support/property.js';

execFileSync('scripts/need-packages', ['fonts-dejavu-core', 'fonts-cantarell', 'fonts-wqy-microhei']);

const TRUETYPE = '/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf';
const POSTSCRIPT = '/usr/share/fonts/opentype/cantarell/Cantarell-Regular.otf';
const COLLECTION = '/usr/share/fonts/truetype/wqy/wqy-microhei.ttc';
const LATIN = 'AVATAR office 12:34 Ångström @&%';
const SAMPLES = [
  [TRUETYPE, LATIN],
  [TRUETYPE, 'مرحبا بالعالم 45'],
  [TRUETYPE, 'CPU שלום (עולם) 123 אב'],
  [POSTSCRIPT, LATIN],
  [COLLECTION, '温度と湿度'],
];

/** Has Skia draw over the area of a mask, and compares. `share` is the difference as a share of the ink. */
function compare(mask, zoom, draw) {
  const [width, height] = [mask.width * zoom, mask.height * zoom];
  const context = createCanvas(width, height).getContext('2d');
  context.scale(zoom, zoom);
  context.translate(mask.originX, mask.originY);
  draw(context);
  const { data } = context.getImageData(0, 0, width, height);
  const coverage = new Float64Array(mask.alpha.length);
  for (let at = 0; at < width * height; at++) {
    coverage[Math.floor(at / width / zoom) * mask.width + Math.floor((at % width) / zoom)] += data[4 * at + 3];
  }
  const errors = mask.alpha.map((value, at) => Math.abs(value - Math.round(coverage[at] / zoom ** 2)));
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  return { share: sum(errors) / sum(mask.alpha), worst: errors.reduce((a, b) => Math.max(a, b)) };
}

test('each glyph has the coverage that Skia gives its outline', async (t) => {
  const manager = await openFonts(t);
  for (const [path, text] of SAMPLES) {
    const face = manager.openFace(path);
    for (const size of [12, 40]) {
      // Skia's own edges are approximate, so it draws 16 times as large.
      const results = [...text.replaceAll(' ', '')].map((letter) =>
        compare(face.render(letter, { size }), 16, (context) =>
          context.fill(new Path2D(face.outline(letter, { size }))),
        ),
      );
      const share = results.reduce((sum, result) => sum + result.share, 0) / results.length;
      const worst = Math.max(...results.map((result) => result.worst));
      t.diagnostic(`${face.name} at ${size}: ${(100 * share).toFixed(2)}% of the ink differs, by at most ${worst}`);
      assert.ok(share < 0.015);
    }
  }
});

test("lines have the width and the look of Skia's own text", async (t) => {
  const manager = await openFonts(t);
  const size = 150;
  for (const [path, text] of SAMPLES) {
    const face = manager.openFace(path);
    GlobalFonts.registerFromPath(path, face.name);
    const { width, baseline } = face.measure(text, { size });
    const { share } = compare(face.render(text, { size }), 1, (context) => {
      context.font = `${size}px "${face.name}"`;
      context.direction = text.startsWith('م') ? 'rtl' : 'ltr';
      context.textAlign = 'left';
      t.diagnostic(`${face.name}: ${width} pixels wide, and ${context.measureText(text).width} in Skia`);
      assert.ok(Math.abs(context.measureText(text).width - width) < 0.1);
      context.fillText(text, 0, baseline);
    });
    assert.ok(share < 0.08, `${text}: ${share}`);
  }
});

test('every face of a real collection opens and draws', async (t) => {
  const faces = await (await openFonts(t)).openFacesAtPath(COLLECTION);
  assert.deepEqual(
    faces.map((face) => face.family),
    ['WenQuanYi Micro Hei', 'WenQuanYi Micro Hei Mono'],
  );
  const widths = (face) => new Set([...'iW'].map((letter) => face.render(letter, { size: 20 }).width)).size;
  assert.deepEqual(faces.map(widths), [2, 1]);
});

test('a real font with damaged tables gives pixels or an error with a code', async (t) => {
  const manager = await openFonts(t);
  const path = scratchFile(t, '');
  for (const good of [TRUETYPE, POSTSCRIPT].map((source) => readFileSync(source))) {
    const damage = fc.tuple(
      fc.nat(good.readUInt16BE(4) - 1),
      fc.nat(300),
      fc.uint8Array({ minLength: 2, maxLength: 60 }),
    );
    const property = fc.property(damage, ([table, offset, junk]) => {
      const bytes = Buffer.from(good);
      Buffer.from(junk).copy(bytes, good.readUInt32BE(20 + 16 * table) + offset);
      writeFileSync(path, bytes);
      try {
        assert.ok(manager.openFace(path).render(LATIN, { size: 16 }).width > 0);
      } catch (error) {
        if (!isGopiError(error)) throw error;
      }
      manager.faceForPath(path)?.close();
    });
    fc.assert(property, { numRuns: 60 });
  }
});

test("with no path, gopi fonts list shows the system's fonts", async (t) => {
  const paths = JSON.parse((await gopi(t, 'fonts', 'list', '-json')).stdout).map((face) => face.path);
  for (const path of [TRUETYPE, POSTSCRIPT, COLLECTION]) assert.ok(paths.includes(path), path);
});
