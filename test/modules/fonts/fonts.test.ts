import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, test } from 'node:test';
import { isGopiError } from 'gopi';
import { fonts } from 'gopi/fonts';
import { wrapText } from '../../../modules/fonts/wrap.js';
import { openApp } from '../../support/apps.js';
import { scratchFile, scratchFolder } from '../../support/files.js';
import { buildCollection, buildFont, GLYPHS, openFonts, rectangle, tinyFace } from '../../support/fonts.js';
import { gopi } from '../../support/programs.js';
import { fc } from '../../support/property.js';

const FAMILY = buildCollection(
  { style: 'Light', weight: 300 },
  { style: 'Book' },
  { style: 'Bold', weight: 700, macStyle: 1 },
  { style: 'Bold Oblique', weight: 700, macStyle: 3 },
);
const size = 10;
const styles = (faces) => faces.map((face) => face.style);
const ink = ({ alpha }) => alpha.reduce((sum, value) => sum + value, 0) / 255;
const picture = ({ width, alpha }) =>
  [...alpha]
    .map((value) => (value === 0 ? '.' : value === 255 ? '#' : '+'))
    .join('')
    .match(new RegExp(`.{${width}}`, 'g'));

describe('the manager', () => {
  test('faces in one file stay apart, and are found by path, family and flags', async (t) => {
    const manager = await openFonts(t);
    const path = scratchFile(t, FAMILY, 'tiny.ttc');
    const bold = manager.openFace(path, 2);
    assert.deepEqual(
      { ...bold, path },
      {
        name: 'tiny.ttc',
        path,
        index: 2,
        numFaces: 4,
        numGlyphs: 10,
        family: 'Tiny',
        style: 'Bold',
        flags: 'bold',
        weight: 700,
      },
    );
    assert.equal(manager.faceForPath(path), undefined);
    assert.equal((await manager.openFacesAtPath(path))[2], bold);
    assert.equal(manager.openFace(path), manager.faceForPath(path));
    manager.openFace(scratchFile(t, buildFont({ family: 'Another', style: 'Italic', macStyle: 2 })));

    assert.deepEqual(manager.families(), ['Another', 'Tiny']);
    assert.deepEqual(styles(manager.faces('tINY')), ['Book', 'Bold', 'Bold Oblique', 'Light']);
    assert.deepEqual(styles(manager.faces('', 'italic')), ['Italic']);
    assert.equal(manager.findFace(['Absent', 'Tiny']).style, 'Book');
    assert.throws(() => manager.findFace('Tinny'), { code: 'NotFound', message: /Did you mean .*Tiny/ });
    assert.throws(() => manager.findFace('Another'), /No regular face .* Use italic/);
    assert.throws(() => manager.openFace(path, 4), /has no face 4. Use an index from 0 to 3/);
  });

  test('a closed face is forgotten and refuses to draw, and so does a closed manager', async (t) => {
    const manager = await openFonts(t);
    const path = scratchFile(t, buildFont());
    const first = manager.openFace(path);
    first.close();
    assert.deepEqual(manager.families(), []);
    assert.throws(() => first.render('I', { size }), { code: 'OutOfOrder' });
    const second = manager.openFace(path);
    first.close();
    assert.equal(manager.faceForPath(path), second);
    manager.close();
    assert.throws(() => second.measure('I', { size }), { code: 'OutOfOrder' });
    assert.throws(() => manager.openFace(path), { code: 'OutOfOrder' });
  });

  test('a folder is walked past broken fonts, links, loops and pipes', async (t) => {
    const folder = scratchFolder(t, {
      'a.ttf': 'not a font',
      '._b.ttf': 'a note',
      'b.TTF': buildFont({ style: 'B' }),
      'deep/c.otc': buildCollection({ tables: { head: undefined } }, { style: 'C' }),
      'pruned/d.ttf': buildFont({ style: 'D' }),
      'readme.txt': 'hello',
    });
    symlinkSync(folder, join(folder, 'deep/loop'));
    symlinkSync('b.TTF', join(folder, 'link.ttf'));
    symlinkSync('nowhere', join(folder, 'gone.ttf'));
    execFileSync('mkfifo', [join(folder, 'pipe.ttf')]);
    const manager = await openFonts(t);
    const skipped = [];
    const faces = await manager.openFacesAtPath(folder, {
      filter: (path, isFolder) => !(isFolder && path.endsWith('pruned')),
      onError: (_, path) => skipped.push(basename(path)),
    });
    assert.deepEqual(styles(faces), ['B', 'C']);
    assert.deepEqual(skipped, ['a.ttf', 'c.otc', 'gone.ttf', 'pipe.ttf']);
    assert.equal(ink(faces[1].render('I', { size })), 14);
    await assert.rejects(manager.openFacesAtPath(join(folder, 'a.ttf')), /not a font/);
    await assert.rejects(manager.openFacesAtPath(join(folder, 'absent')), { code: 'NotFound' });
    await assert.rejects(manager.openFacesAtPath(folder, { signal: AbortSignal.abort() }), { name: 'AbortError' });
  });

  test('-fonts.path opens faces at the start, and a file that changes before its first use is noticed', async (t) => {
    const folder = scratchFolder(t, { 'fonts/a.ttf': buildFont(), 'fonts/bad.otf': '', 'b.ttc': FAMILY });
    const args = ['-fonts.path', `${folder}/fonts:${folder}/b.ttc`];
    const app = await openApp(t, { modules: [fonts], args, env: { XDG_DATA_HOME: folder, HOME: '/nonexistent' } });
    assert.equal(app.fonts.faces().length, 5);
    assert.match(app.log.join(), /warn Skipped .*bad.otf: is empty/);
    assert.equal(app.fonts.systemFolders[0], `${folder}/fonts`);
    const [unused, used] = [app.fonts.faceForPath(`${folder}/fonts/a.ttf`), app.fonts.findFace('Tiny', 'bold')];
    assert.ok(used.covers('I'));
    writeFileSync(unused.path, FAMILY);
    rmSync(used.path);
    assert.throws(() => unused.render('I', { size }), /has changed since it was opened/);
    assert.equal(ink(used.render('I', { size })), 14);
  });

  test('gopi fonts list prints a table or JSON, and goes on past a broken font', async (t) => {
    const folder = scratchFolder(t, {
      'a.ttf': 'junk',
      'b.ttc': FAMILY,
      'c.ttf': buildFont({ family: 'Red\x1b[31m' }),
    });
    const [table, json] = await Promise.all([
      gopi(t, 'fonts', 'list', folder),
      gopi(t, 'fonts', 'list', folder, '-json', '-family', 'tiny'),
    ]);
    assert.match(table.stdout, /^Tiny +Bold Oblique +bold-italic +700 +10 +3 +\S+b.ttc$/m);
    assert.ok(!table.stdout.includes('\x1b'));
    assert.match(table.stderr, /a.ttf: is not a font/);
    assert.deepEqual(styles(JSON.parse(json.stdout)), ['Book', 'Bold', 'Bold Oblique', 'Light']);
    assert.deepEqual([table.status, json.status], [0, 0]);
  });
});

describe('broken fonts', () => {
  test('each kind gets an error that names the file and the fault', async (t) => {
    const manager = await openFonts(t);
    for (const [content, message] of [
      ['<html>', /bad.ttf: is not a font/],
      ['wOF2....', /WOFF web font/],
      [buildFont().subarray(0, 400), /bad.ttf: the font is damaged: it is cut short in its "\w+" table/],
      [Buffer.from('ttcf\0\x01\0\0\xff\xff\xff\xff', 'latin1'), /claims 4294967295 faces/],
      [buildFont({ tables: { cmap: undefined } }), /has no "cmap" table/],
      [buildFont({ tables: { glyf: undefined } }), /has no outlines/],
      [buildFont({ tables: { head: Buffer.alloc(54) } }), /its em has 0 units/],
    ]) {
      assert.throws(() => manager.openFace(scratchFile(t, content, 'bad.ttf')), message);
    }
    const huge = scratchFile(t, buildFont());
    truncateSync(huge, 2 ** 28 + 1);
    assert.throws(() => manager.openFace(huge), /limit of 256 MiB/);
    assert.throws(() => manager.openFace(scratchFolder(t)), /is a folder/);
    assert.deepEqual(manager.faces(), []);
  });

  test('each face of the largest collection is parsed alone', async (t) => {
    const start = 12 + 4 * 1024;
    const header = Buffer.alloc(start);
    header.write('ttcf\0\x01\0\0\0\0\x04\0', 'latin1');
    for (let at = 12; at < start; at += 4) header.writeUInt32BE(start, at);
    const path = scratchFile(t, Buffer.concat([header, buildFont({}, start)]));
    const manager = await openFonts(t);
    const tags = t.mock.method(TextDecoder.prototype, 'decode');
    assert.equal(ink(manager.openFace(path, 1023).render('I', { size })), 14);
    assert.ok(tags.mock.callCount() > 0 && tags.mock.callCount() < 100, `${tags.mock.callCount()} tags were read`);
  });

  test('a glyph made of itself, or of too many others, fails alone', async (t) => {
    const doubling = Array.from({ length: 40 }, (_, at) => [
      String.fromCodePoint(0x100 + at),
      { advance: 1, parts: [at + 4, at + 4] },
    ]);
    const glyphs = { I: GLYPHS.I, S: { advance: 1, parts: [2] }, ...Object.fromEntries(doubling), ' ': GLYPHS[' '] };
    const face = await tinyFace(t, { glyphs });
    assert.throws(() => face.render('S', { size }), /damaged: glyph 2 cannot be read/);
    assert.throws(() => face.outline('\u0100', { size }), /damaged: glyph 3 cannot be read/);
    assert.equal(ink(face.render('I', { size })), 14);
  });

  test('any damage gives pixels or an error with a code', async (t) => {
    const manager = await openFonts(t);
    const path = scratchFile(t, '');
    const good = buildFont();
    const changes = fc.array(fc.tuple(fc.nat(good.length - 1), fc.constantFrom(0, 1, 127, 128, 255)), { minLength: 1 });
    const property = fc.property(changes, (bytes) => {
      writeFileSync(path, Object.assign(Buffer.from(good), Object.fromEntries(bytes)));
      try {
        const mask = manager.openFace(path).render('VO In', { size: 2, width: 30 });
        assert.equal(mask.alpha.length, mask.width * mask.height);
      } catch (error) {
        if (!isGopiError(error)) throw error;
      }
      manager.faceForPath(path)?.close();
    });
    fc.assert(property, { numRuns: 80 });
  });
});

describe('text', () => {
  test('it is measured with kerning, spacing, line height and alignment', async (t) => {
    const face = await tinyFace(t);
    assert.deepEqual(face.metrics(20), { ascent: 16, descent: 4, lineHeight: 20 });
    assert.deepEqual([face.measure('OV', { size }).width, face.measure('VO', { size }).width], [11, 10]);
    assert.equal(face.measure('VO', { size, features: { kern: false } }).width, 11);
    assert.equal(face.measure('III', { size, letterSpacing: 2 }).width, 16);
    assert.deepEqual(face.measure('II\r\nI', { size, width: 20, align: 'right', lineHeight: 1.4 }), {
      width: 8,
      height: 28,
      baseline: 10,
      lines: [
        { text: 'II', x: 12, baseline: 10, width: 8 },
        { text: 'I', x: 16, baseline: 24, width: 4 },
      ],
    });
    assert.deepEqual([face.covers('I O\n'), face.covers('IX')], [true, false]);
  });

  test('lines break at spaces, after hyphens, between ideographs, and inside words that are too long', async (t) => {
    const face = await tinyFace(t);
    const wrap = (text, width, maxLines?) => face.wrap(text, { size, width, maxLines });
    assert.deepEqual(wrap('II II  II\n\nI\tI', 19), ['II II', 'II', '', 'I I']);
    assert.deepEqual(wrap('II-III', 19), ['II-', 'III']);
    assert.deepEqual(wrap('II -III', 19), ['II', '-III']);
    assert.deepEqual(wrap('I II\u00a0I', 19), ['I', 'II\u00a0I']);
    assert.deepEqual(wrap('IIIII', 9), ['II', 'II', 'I']);
    assert.deepEqual(wrap('日本語。です', 15), ['日本', '語。で', 'す']);
    assert.deepEqual(wrap('I\u0301👍🏽', 0), ['I\u0301', '👍🏽']);
    assert.deepEqual(wrap('III III III', 15, 2), ['III', 'II...']);
    assert.deepEqual(wrap('III III', 15, 2), ['III', 'III']);
    assert.deepEqual(wrap('I' + '\u0301'.repeat(50_000), 9), ['I' + '\u0301'.repeat(30)]);
    assert.deepEqual(wrap('I' + '\u0301\0'.repeat(99), 9), ['I' + '\u0301'.repeat(30)]);
    assert.deepEqual(wrap('', 0), ['']);
  });

  test('wrapping loses nothing, fits, and is the same at the width that it measured', async (t) => {
    const face = await tinyFace(t);
    const texts = fc.string({ unit: fc.constantFrom(...'IIOV  -.\n'), maxLength: 40, size: 'max' });
    const property = fc.property(texts, fc.integer({ min: 6, max: 60 }), (text, width) => {
      const { lines, width: widest } = face.measure(text, { size, width });
      const wrapped = lines.map((line) => line.text);
      assert.equal(wrapped.join('').replaceAll(' ', ''), text.replace(/\s/g, ''));
      assert.ok(widest <= width + 0.001);
      assert.deepEqual(face.wrap(text, { size, width: widest }), wrapped);
    });
    fc.assert(property);
  });

  test('the work of wrapping grows with the length of the text, however narrow the room', () => {
    const text = 'abcdefghi '.repeat(100);
    for (const [width, spacing] of [
      [0, 0],
      [40, 0],
      [500, 200],
    ]) {
      let shaped = 0;
      const widthOf = ({ length }) => ((shaped += length), length + spacing * Math.max(0, length - 1));
      wrapText(text, { width, maxLines: Infinity, letterSpacing: spacing }, widthOf, () => '');
      assert.ok(shaped < 8 * text.length, `${shaped} letters were shaped at width ${width}`);
    }
  });

  test('a mask has holes, soft edges and the placeholder for a missing glyph', async (t) => {
    const mask = (await tinyFace(t)).render('IOVX', { size });
    assert.deepEqual(picture(mask), [
      '....................',
      '.##.................',
      '.##.................',
      '.##.#####...........',
      '.##.#...#.###+......',
      '.##.#...#.##+.......',
      '.##.#...#.#+........',
      '.##.#####.+....####.',
      '....................',
      '....................',
    ]);
    assert.deepEqual([mask.originX, mask.originY, mask.baseline], [0, 0, 8]);
  });

  test('a mask grows for ink outside the box, is never empty, and belongs to the caller', async (t) => {
    const face = await tinyFace(t);
    const { alpha, ...shape } = face.render('j', { size });
    assert.deepEqual(shape, { width: 4, height: 14, originX: 2, originY: 2, baseline: 10 });
    alpha.fill(0);
    assert.equal(ink(face.render('j', { size })), 42);
    assert.equal(face.render('', { size }).alpha.length, 10);
  });

  test('coverage adds up to the area of any triangle or curve, and overlaps are filled once', async (t) => {
    const point = fc.tuple(fc.integer({ min: -500, max: 1500 }), fc.integer({ min: -500, max: 1500 }));
    const triangles = fc.sample(fc.tuple(point, point, point), 60);
    const entries = triangles.map((points, at) => [
      String.fromCodePoint(0x100 + at),
      { advance: 500, contours: [points] },
    ]);
    const overlap = { advance: 600, contours: [rectangle(0, 0, 300, 300), rectangle(100, 100, 400, 400)] };
    const face = await tinyFace(t, { glyphs: { ...Object.fromEntries(entries), n: GLYPHS.n, 8: overlap } });
    triangles.forEach(([[ax, ay], [bx, by], [cx, cy]], at) => {
      const area = Math.abs((bx - ax) * (cy - ay) - (cx - ax) * (by - ay)) / 2e4;
      assert.ok(Math.abs(ink(face.render(entries[at][0], { size })) - area) < 0.1, `triangle ${at}`);
    });
    assert.ok(Math.abs(ink(face.render('n', { size: 100 })) - 2400) < 3);
    assert.equal(ink(face.render('8', { size })), 14);
  });

  test('without antialiasing, pixels are on or off, and a thin stroke survives', async (t) => {
    const face = await tinyFace(t);
    assert.match(picture(face.render('|', { size }))[4], /^[.+]+$/);
    const rows = picture(face.render('||n', { size, antialias: false }));
    assert.doesNotMatch(rows.join(''), /\+/);
    assert.equal(rows.filter((row) => /^\.*#\.\.#/.test(row)).length, 7);
  });

  test('an outline is SVG path data in pixels', async (t) => {
    const face = await tinyFace(t);
    assert.equal(face.outline(' I\nn', { size }), 'M4 8L4 1L6 1L6 8ZM0 18Q3 6 6 18Z');
    assert.equal(face.outline(' ', { size }), '');
  });

  test('right-to-left words are reversed and their brackets mirrored, but not their numbers', async (t) => {
    const letters = [...'אב12ab() '];
    const glyphs = letters.map((letter, at) => [
      letter,
      { advance: 100, contours: [rectangle(0, 0, 100, 100 * at + 100)] },
    ]);
    const face = await tinyFace(t, { glyphs: Object.fromEntries(glyphs) });
    const fromLeft = (text) =>
      [...face.outline(text, { size }).matchAll(/M\S+ 8L\S+ (-?\d+)/g)].map(([, top]) => letters[7 - top]);
    assert.deepEqual(fromLeft('אב (12) ab'), [...'ab (12) ', 'ב', 'א']);
    assert.deepEqual(fromLeft('ab אב 12 a'), [...'ab 12 ', 'ב', 'א', ...' a']);
  });

  test('bad options and sizes past the limits are refused', async (t) => {
    const face = await tinyFace(t);
    for (const [text, options, message] of [
      ['I', undefined, /options of render/],
      ['I', {}, /font size cannot be undefined/],
      ['I', { size: 5000 }, /from 1 to 2048/],
      ['I', { size, colour: 'red' }, /not an option/],
      ['I', { size, width: NaN }, /width cannot be NaN/],
      ['I', { size, lineHeight: 14 }, /multiple of the size/],
      ['I', { size, features: ['tnum'] }, /four-letter/],
      [42, { size }, /Use a string/],
      ['I'.repeat(100_001), { size }, /limit is 100000/],
      ['I'.repeat(50), { size: 2048 }, /limit is 16777216/],
      ['I'.repeat(200), { size: 2048, letterSpacing: -819 }, /letters overlap/],
    ]) {
      assert.throws(() => face.render(text, options), { code: 'BadParameter', message });
    }
  });
});
