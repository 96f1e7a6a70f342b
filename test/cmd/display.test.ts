import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { scratchFolder } from '../support/files.js';
import { gopi } from '../support/programs.js';
import { openScreen, size } from '../support/screens.js';

test('gopi display list prints a table or JSON', async (t) => {
  const [table, json] = await Promise.all([[], ['-json']].map((flags) => gopi(t, 'display', 'list', '-sim', ...flags)));
  assert.match(table.stdout, /^NUMBER +NAME.*\n0 +Simulated +800x480 +132 +simulated/);
  assert.deepEqual(
    JSON.parse(json.stdout).map(({ name, width }) => [name, width]),
    [['Simulated', 800]],
  );
});

test('gopi display test shows its picture for a time', async (t) => {
  const { status, stdout } = await gopi(t, 'display', 'test', '-sim', '-display.rotation=90', '-duration=1ms');
  assert.deepEqual([status, stdout], [0, 'Showing a 480x800 test picture on Simulated.\n']);
});

test('gopi display snapshot writes a PNG file, or says why not', async (t) => {
  const path = join(scratchFolder(t), 'screen.png');
  assert.equal((await gopi(t, 'display', 'snapshot', path, '-sim', '-display.size=30x20')).status, 0);
  assert.deepEqual((await (await openScreen(t)).graphics.openImage(path)).size, size(30, 20));
  assert.match((await gopi(t, 'display', 'snapshot', join(path, 'inside'), '-sim')).stderr, /could not be written/);
});
