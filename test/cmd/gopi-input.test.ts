import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { until } from '../support/async.js';
import { scratchFile } from '../support/files.js';
import { abs, brief, evemuEvents, evemuHeader, FINGER_ID, FINGER_X, key, MODELS, rel, SLOT } from '../support/input.js';
import { bareCopy, gopi, jsonLines, program, startNode } from '../support/programs.js';

const recording = (t, model, reports, stepMs) => scratchFile(t, evemuHeader(model) + evemuEvents(reports, stepMs));
const HOUR = 3_600_000;

describe('gopi input', { concurrency: 2 }, () => {
  test('list describes the devices', async (t) => {
    const [device] = JSON.parse((await gopi(t, 'input', 'list', '-sim', '-json')).stdout);
    assert.deepEqual([device.name, device.type, device.bus], ['Simulated keyboard', 'keyboard', 'virtual']);
    assert.match((await gopi(t, 'input', 'list', '-sim')).stdout, /^PATH +TYPE.*\nsim\/event0 +keyboard/);
  });

  test('a replay needs no addon, waits for nothing, and prints only what was recorded', async (t) => {
    const copy = bareCopy(t);
    const reports = [[key('KEY_A', 1)], [rel(0, 3)], [abs(SLOT, 1), abs(FINGER_ID, 7), abs(FINGER_X, 5)]];
    const args = ['input', 'watch', '-json', '-replay', recording(t, MODELS.touchscreen, reports, HOUR)];
    const { status, stdout, stderr } = await startNode(t, [join(copy, 'dist/bin/gopi.js'), ...args]).finished;
    const rows = jsonLines(stdout);
    assert.deepEqual(
      [status, stderr, rows.map(brief)],
      [0, '', ['keypress KEY_A', 'relposition REL_X=3', 'touchpress 1 5,0']],
    );
    assert.deepEqual([rows[0].keyCode, rows[1].relative, rows[2].timestamp], [30, { x: 3, y: 0 }, 2 * HOUR]);
  });

  test('a slow reader loses nothing of a long replay', async (t) => {
    const path = recording(t, MODELS.mouse, new Array(10_000).fill([rel(0, 1)]));
    const { child, finished } = startNode(t, [program('gopi'), 'input', 'watch', '-json', `-replay=${path}`]);
    child.stdout.pause();
    await until(() => child.stdout.readableLength >= child.stdout.readableHighWaterMark);
    child.stdout.resume();
    const rows = jsonLines((await finished).stdout);
    assert.equal(rows.length, 10_000);
    assert.ok(rows.every((row, index) => row.position.x === index + 1));
  });

  test('-realtime waits for the next event until it is interrupted, and escapes the name', async (t) => {
    const path = recording(
      t,
      { ...MODELS.keyboard, name: 'Bad\x1b[2J\u009b' },
      [[key('KEY_A', 1)], [key('KEY_A', 0)]],
      HOUR,
    );
    const { child, printed, finished } = startNode(t, [
      program('gopi'),
      'input',
      'watch',
      '-realtime',
      '-replay',
      path,
    ]);
    await printed(/keypress/);
    child.kill('SIGINT');
    const { status, stdout } = await finished;
    assert.deepEqual([status, stdout], [0, '0.000000 "Bad\\u001b[2J\\u009b" keypress KEY_A\n']);
  });

  test('-count ends a live watch', async (t) => {
    const path = recording(t, MODELS.keyboard, [[key('KEY_A', 1)], [key('KEY_B', 1)], [key('KEY_C', 1)]]);
    const { status, stdout } = await gopi(t, 'input', 'watch', '-sim', '-json', '-count=2', '-input.replay', path);
    assert.deepEqual([status, jsonLines(stdout).map(brief)], [0, ['keypress KEY_A', 'keypress KEY_B']]);
  });

  test('a broken recording fails with its line', async (t) => {
    const { status, stdout, stderr } = await gopi(t, 'input', 'watch', '-replay', scratchFile(t, 'N: Pad\nE: oops\n'));
    assert.deepEqual([status, stdout], [255, '']);
    assert.match(stderr, /line 2, "E: oops", is not an event/);
  });
});
