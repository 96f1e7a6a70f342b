import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, test } from 'node:test';
import { sprites } from 'gopi/sprites';
import { parseSprites } from '../../../modules/sprites/parse.js';
import { scratchFolder } from '../../support/files.js';
import { fc } from '../../support/property.js';
import { at, colorAt, openScreen, size } from '../../support/screens.js';

const open = async (t, ...args) => (await openScreen(t, { modules: [sprites], args })).sprites;
const names = (list) => list.map(({ name }) => name);

describe('sprites', () => {
  test('several come from one stream, with their colours, types and hotspots, and the last needs no line end', async (t) => {
    const manager = await open(t);
    const text =
      '\ufeff// Two of them\r\n\r\nName: one\r\n  b.w \r\nbW\r\n// Next\r\nType: rgb565\r\n\r\nName: two-2\r\nw.';
    const [one, two] = await manager.openSprites(
      Readable.from([...Buffer.from(text, 'utf16le')].map((byte) => Buffer.of(byte))),
    );
    assert.deepEqual(
      [one.size, one.hotspot, one.format, two.hotspot, two.format],
      [size(3, 2), at(1, 1), 'rgba32', at(0, 0), 'rgb565'],
    );
    const colors = [
      [0, 0],
      [1, 0],
      [2, 0],
      [1, 1],
      [2, 1],
    ].map((xy) => colorAt(one.toPixels(), ...xy));
    assert.deepEqual(colors, ['#000000', '#00000000', '#ffffff', '#ffffff', '#00000000']);
    assert.deepEqual(names(manager.list()), ['pointer_nw', 'one', 'two-2']);
    assert.throws(() => manager.sprite('pointer-nw'), { code: 'NotFound', message: /pointer_nw/ });
  });

  test('a mistake names its line, and opens nothing', async (t) => {
    const manager = await open(t);
    for (const [text, message] of [
      ['Name: a\nbxb', /line 5: "x" in column 2/],
      ['bbb', /line 4: these pixels have no name/],
      ['Name: a b', /line 4: "a b" cannot be a name/],
      ['Name: a\nType: grey', /line 5: .*RGBA32, RGB888 or RGB565/],
      ['Name: a\nB\nW', /line 6: .*hotspot already/],
      ['Size: 3', /line 4: "Size" is not a header/],
      ['Name: a', /line 4: the sprite has no rows/],
      ['Name: good\nw', /line 4: the name "good" is taken \(.*line 1\)/],
      [`Name: a\n${'b'.repeat(1025)}`, /line 5: .*limit of 1024/],
      [' '.repeat(2 ** 22), /larger than the limit/],
    ]) {
      await assert.rejects(manager.openSprites(`Name: good\nb\n\n${text}`), { code: 'BadParameter', message });
    }
    assert.deepEqual(names(manager.list()), ['pointer_nw']);
  });

  test('an empty file is a warning', async (t) => {
    const folder = scratchFolder(t, {
      'a.sprite': '',
      'b.sprite': '\ufeff \r\n',
      'c.sprite': 'Name: c\nb',
      'd.sprite': '// None yet',
    });
    const app = await openScreen(t, { modules: [sprites] });
    const openAt = (name) => app.sprites.openSpritesAtPath(join(folder, name));
    assert.deepEqual(await openAt('d.sprite'), []);
    assert.deepEqual(names(await openAt('.')), ['c']);
    assert.deepEqual(app.log.join().match(/\w\.sprite(?=: the file is empty)/g), ['a.sprite', 'b.sprite']);
  });

  test('a folder is walked once, and a filter can prune it', async (t) => {
    const files = {
      'a.sprite': 'Name: pointer_nw\nb',
      'in/b.SPRITE': 'Name: b\nb',
      'in/c.txt': 'Name: c\nb',
      '._a.sprite': 'junk',
    };
    const folder = scratchFolder(t, files);
    symlinkSync(folder, join(folder, 'in/loop'));
    const flagged = await open(t, `-sprites.path=${folder}`);
    assert.deepEqual([names(flagged.list()), flagged.sprite('pointer_nw').size], [['pointer_nw', 'b'], size(1)]);
    const filter = (path, { name, isFolder }) => !isFolder && path.endsWith(name) && name.endsWith('.txt');
    assert.deepEqual(names(await (await open(t)).openSpritesAtPath(join(folder, 'in'), { filter })), ['c']);
    await assert.rejects(open(t, `-sprites.path=${folder}/none`), /no such file or folder/);
  });

  test('any text parses, losing no row, or gets an error with a line number', () => {
    const line = fc.oneof(
      fc.constantFrom('', '// c', 'Name: a', 'Type: RGB888', 'bw.', 'wb', 'B'),
      fc.string({ maxLength: 3 }),
    );
    const check = (lines) => {
      let parsed;
      try {
        parsed = parseSprites(['Name: first', ...lines].join('\n'), 'f');
      } catch (error) {
        return /^f: line \d+: /.test(error.message);
      }
      return parsed.flatMap(({ rows }) => rows).length === lines.filter((each) => /^ *[bwBW.]+ *$/.test(each)).length;
    };
    fc.assert(fc.property(fc.array(line, { maxLength: 5 }), check));
  });
});
