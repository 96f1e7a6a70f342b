import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { scratchFile } from '../support/files.js';
import { flipperFile, oddFrame, spell } from '../support/infrared.js';
import { bareCopy, gopi, jsonLines, program, startNode } from '../support/programs.js';

const DEN = 'test/modules/keymap/fixtures/den.ir';

describe('gopi ir', { concurrency: 3 }, () => {
  test('learn adds to what a file holds, ignores noise, and keeps its work when it gives up', async (t) => {
    const before = flipperFile(['Old', 'Kaseikyo', 1, 2]);
    const path = scratchFile(t, before);
    const script = `-lirc.script=100ms 200,900,200 nec:0x408+1 1.5s ${oddFrame(1, 2)}`;
    const { status, stdout, stderr } = await gopi(
      t,
      'ir',
      'learn',
      '-sim',
      script,
      '-timeout=1.2s',
      path,
      'A',
      'B',
      'C',
    );
    assert.deepEqual([status, stdout], [255, 'Saved A as nec:0x408\nSaved B as raw\n']);
    assert.match(stderr, /Nothing came for "C"/);
    const after = readFileSync(path, 'utf8');
    assert.ok(after.startsWith(before) && after.endsWith(`data: ${oddFrame(1, 2).join(' ')}\n`));
  });

  test('learn asks for names, and passes over one that the file has', async (t) => {
    const path = scratchFile(t, flipperFile(['Old', 'NEC', 1, 2]));
    const args = ['ir', 'learn', '-sim', '-json', `-lirc.script=${'300ms rc5:0x100c+2 1s '.repeat(20)}`, path];
    const { child, finished } = startNode(t, [program('gopi'), ...args]);
    child.stdin.end('old\nVol up\n');
    const { status, stdout, stderr } = await finished;
    assert.deepEqual([status, jsonLines(stdout)], [0, [{ name: 'Vol up', protocol: 'rc5', scancode: 0x100c }]]);
    assert.match(stderr, /has "Old" already, at line 4/);
  });

  test('decode prints a line for each button, with no hardware and no addon', async (t) => {
    const copy = bareCopy(t);
    const args = [join(copy, 'dist/bin/gopi.js'), 'ir', 'decode', DEN, '-json', '-count=3'];
    const { status, stdout, stderr } = await startNode(t, args).finished;
    const rows = jsonLines(stdout).flatMap(({ name, protocol, scancode }) => [name, protocol, scancode]);
    assert.deepEqual([status, rows], [0, ['Power', 'nec', 0x408, 'Vol_up', 'necx', 0x866b05, 'Eject', null, null]]);
    assert.match(stderr, /line 16: skipped "Eject"/);
  });

  test('receive prints frames, records or buttons', async (t) => {
    const receive = async (...args) =>
      (await gopi(t, 'ir', 'receive', '-sim', '-lirc.script=nec:0x408+1', '-count=2', ...args)).stdout;
    const frames = jsonLines(await receive('-json')).map((row) => `${spell(row)} ${row.repeat}`);
    assert.deepEqual(frames, ['nec:0x408 false', 'nec:0x408 true']);
    assert.equal(await receive('-raw'), 'space 16777215\npulse 9000\n');
    assert.match(await receive('-keymap.path', DEN), /"den" keypress "Power" KEY_POWER\n.*keyrelease/);
  });

  test('send takes buttons, codes and timings, and sends nothing if one is wrong', async (t) => {
    const send = (...args) => gopi(t, 'ir', 'send', '-sim', '-verbose', '-keymap.path', DEN, ...args);
    const good = await send('power', 'rc5:0x100c', '900,450,900', '-carrier=56000');
    assert.match(good.stderr, /Sent 9000,4500.* at 38000 Hz\n.*Sent 889.* at 36000 Hz\n.*Sent 900,450,900 at 56000 Hz/);
    const bad = await send('Power', 'Vol_upp');
    assert.deepEqual([good.status, bad.status, /Sent/.test(bad.stderr)], [0, 255, false]);
    assert.match(bad.stderr, /Did you mean Vol_up/);
  });

  test('the examples run on the simulator', async (t) => {
    const run = async (name, ...args) => (await startNode(t, [program(name), '-sim', ...args]).finished).stdout;
    assert.equal(await run('jukebox', '-keymap.path', DEN, '-lirc.script=necx:0x866b05 stop'), 'Volume 6\n');
    const translator = startNode(t, [program('ir-translator'), '-sim', '-lirc.script=nec:0x408 1h']);
    await translator.printed(/^Sent sony12:0x10015\n/);
  });
});
