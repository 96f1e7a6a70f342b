import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { scratchFolder } from '../support/files.js';
import { program, startNode } from '../support/programs.js';
import { colorAt, openScreen } from '../support/screens.js';

const [ON_CARD, OFF_CARD, LIT, UNLIT] = ['#123c3a', '#162033', '#3ddc97', '#2a3852'];

// An evemu recording of one tap on a screen that counts from 0 to 999.
const tap = (x, y) =>
  [
    ...['N: Touchscreen', 'I: 0018 0000 0000 0000', 'P: 02 00 00 00 00 00 00 00', 'B: 00 0b 00 00 00 00 00 00 00'],
    ...[0, 0, 0, 0, 0, 4].map((bits) => `B: 01 00 0${bits} 00 00 00 00 00 00`),
    ...['B: 03 03 00 00 00 00 00 00 00', 'A: 00 0 999 0 0 0', 'A: 01 0 999 0 0 0'],
    'E: 0.000000 0000 0000 0',
    ...[`0003 0000 ${x}`, `0003 0001 ${y}`, '0001 014a 1', '0000 0000 0'].map((record) => `E: 0.200000 ${record}`),
    ...['0001 014a 0', '0000 0000 0'].map((record) => `E: 0.300000 ${record}`),
  ].join('\n');

before(() => execFileSync('scripts/need-packages', ['fonts-dejavu-core'], { stdio: 'inherit' }));

for (const [rotation, x, y] of [
  [0, 150, 880],
  [180, 850, 120],
]) {
  test(`the dashboard at ${rotation} degrees shows a high pin, and switches the button that is touched`, async (t) => {
    const folder = scratchFolder(t, { 'tap.evemu': tap(x, y) });
    const flags = [
      `-display.rotation=${rotation}`,
      '-input.replay=tap.evemu',
      // With the font open beforehand, the dashboard is up before the replay's first timer.
      '-fonts.path=/usr/share/fonts/truetype/dejavu',
      '-gpio.script=6=1',
      '-interval=50ms',
      '-frames=20',
      '-snapshot=out.png',
    ];
    const { status, stderr } = await startNode(t, [program('dashboard'), '-sim', ...flags], { cwd: folder }).finished;
    assert.deepEqual([status, stderr], [0, '']);
    const picture = (await (await openScreen(t)).graphics.openImage(join(folder, 'out.png'))).toPixels();
    const colors = [
      [150, 395],
      [400, 395],
      [568, 236],
      [568, 187],
    ].map((xy) => colorAt(picture, ...xy));
    assert.deepEqual(colors, [ON_CARD, OFF_CARD, LIT, UNLIT]);
  });
}
