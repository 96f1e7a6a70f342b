import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { scratchFolder } from '../support/files.js';
import { abs, evemuEvents, evemuHeader, key } from '../support/input.js';
import { program, startNode } from '../support/programs.js';
import { colorAt, openScreen } from '../support/screens.js';

const [ON_CARD, OFF_CARD, LIT, UNLIT] = ['#123c3a', '#162033', '#3ddc97', '#2a3852'];

// An evemu recording of one tap on a screen that counts from 0 to 999.
const axes = [0, 1].map((axis) => [axis, 0, 999]);
const tap = (x, y) =>
  evemuHeader({ name: 'Touchscreen', bus: 0x18, keys: ['BTN_TOUCH'], props: [1], axes }) +
  evemuEvents([[], [], [abs(0, x), abs(1, y), key('BTN_TOUCH', 1)], [key('BTN_TOUCH', 0)]], 100);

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
