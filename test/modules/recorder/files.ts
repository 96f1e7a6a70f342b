import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { describeRecording, recorder } from 'gopi/recorder';
import { simulated } from 'gopi/testing';
import { LineFile } from '../../../modules/recorder/record/line-file.js';
import { openApp } from '../../support/apps.js';
import { turn, until } from '../../support/async.js';
import { scratchFile, scratchFolder } from '../../support/files.js';
import { fc } from '../../support/property.js';
import { entriesIn, textOf } from '../../support/recordings.js';

const recordTo = (t, path, ...args) =>
  openApp(t, { modules: [gpio, recorder], args: ['-sim', `-record=${path}`, ...args] });

describe("a recording's file", () => {
  test('is private, is written while the app runs, and ends with the close states', async (t) => {
    const path = scratchFile(t, '');
    const app = await recordTo(t, path);
    app.gpio.output(27, { initial: 1, onClose: 'low' }).write(1);
    app.gpio.output(22, { activeLow: true });
    await until(() => readFileSync(path, 'utf8').includes('"pin":22'));
    assert.equal(app.recorder.recording, true);
    await app.close();
    assert.deepEqual(
      entriesIn(path).map(({ type, pin, level }) => [type, pin, level].join(' ').trim()),
      ['board', 'start', 'gpio.write 27 1', 'gpio.write 22 1', 'stop', 'gpio.release 22', 'gpio.write 27 0', 'end'],
    );
    assert.equal(statSync(path).mode & 0o777, 0o600);
  });

  test('has an input before the app does, which may hang on it', async (t) => {
    const path = scratchFile(t, '');
    const app = await recordTo(t, path);
    let written;
    app.gpio.input(17, { edge: 'both' }).listen(() => (written = entriesIn(path).at(-1).type));
    simulated(app.gpio).drive(17, 1);
    assert.equal(written, 'gpio.edge');
  });

  test('goes on through the restart of a module', async (t) => {
    const path = join(scratchFolder(t), 'run.jsonl');
    const app = await recordTo(t, path);
    await app.restartModule(gpio);
    app.gpio.writePin(5, 1);
    await app.close();
    assert.ok(entriesIn(path).some(({ pin }) => pin === 5));
  });

  test('never replaces an earlier recording, even one that a power loss left as zeros', async (t) => {
    const folder = scratchFolder(t, { 'run.jsonl': textOf([]), 'run.1.jsonl': 'kept' });
    const app = await recordTo(t, join(folder, 'run.jsonl'));
    assert.match(app.log.join(), /earlier recording is now .*run\.2\.jsonl/);
    await app.close();
    writeFileSync(join(folder, 'run.jsonl'), Buffer.alloc(4096));
    await recordTo(t, join(folder, 'run.jsonl'));
    const kept = [1, 2, 3].map((number) => readFileSync(join(folder, `run.${number}.jsonl`), 'utf8'));
    assert.deepEqual(kept, ['kept', textOf([]), '\0'.repeat(4096)]);
  });

  test('leaves the app running when there is no name left', async (t) => {
    const names = ['run', ...Array.from({ length: 99 }, (_, index) => `run.${index + 1}`)];
    const folder = scratchFolder(t, Object.fromEntries(names.map((name) => [`${name}.jsonl`, textOf([])])));
    const app = await recordTo(t, join(folder, 'run.jsonl'));
    assert.deepEqual([app.recorder.recording, app.health.level, readdirSync(folder).length], [false, 'warning', 100]);
    assert.equal(readFileSync(join(folder, 'run.jsonl'), 'utf8'), textOf([]));
  });

  test('is not written over another kind of file, and a bad path is an error', async (t) => {
    for (const content of [
      'import "gopi";\n',
      Buffer.from('\0\0\0\x18ftypmp42'),
      Buffer.from('notes', 'utf16le').swap16(),
    ]) {
      const path = scratchFile(t, content);
      await assert.rejects(recordTo(t, path), /is not a recording/);
      assert.deepEqual(readFileSync(path), Buffer.from(content));
    }
    await assert.rejects(recordTo(t, scratchFolder(t)), /is a folder/);
    await assert.rejects(recordTo(t, join(scratchFolder(t), 'no/run.jsonl')), { code: 'NotFound' });
  });

  test('stops at its limit, in a loop that never yields, with every line up to there', async (t) => {
    const path = join(scratchFolder(t), 'run.jsonl');
    const app = await recordTo(t, path, '-record.limit=2');
    const pin = app.gpio.output(27);
    while (app.recorder.recording) pin.toggle();
    assert.ok(statSync(path).size > 1e6, 'the backlog is written before it passes a megabyte');
    assert.match(app.log.join(), /reached 2 MB.*-record\.limit/);
    await app.close();
    const { size } = statSync(path);
    assert.ok(size <= 2e6 && size > 2e6 - 100);
    assert.ok(
      entriesIn(path)
        .slice(2)
        .every(({ level }, index) => level === index % 2),
    );
    assert.equal((await describeRecording(path)).ending, 'cut');
  });

  test('on a full disk is a warning, and the app runs on', { skip: !existsSync('/dev/full') }, async (t) => {
    const app = await recordTo(t, '/dev/full');
    await until(() => !app.recorder.recording);
    app.gpio.writePin(27, 1);
    assert.deepEqual([app.health.level, app.signal.aborted], ['warning', false]);
    assert.match(app.log.join(), /ENOSPC/);
  });

  test('has every line in order, however writes that block overtake those that do not', async (t) => {
    const path = join(scratchFolder(t), 'lines');
    const steps = fc.array(fc.constantFrom('short', 'urgent', 'long', 'turn', 'turn', 'flush'), { maxLength: 12 });
    const property = fc.asyncProperty(steps, async (actions) => {
      const file = new LineFile(path, assert.ifError);
      let all = '';
      for (const [index, action] of actions.entries()) {
        const line = `${index}${'x'.repeat(action === 'long' ? 600_000 : 3)}\n`;
        if (action === 'turn') await turn();
        else if (action === 'flush') {
          file.flushNow();
          assert.ok(readFileSync(path, 'latin1') === all);
        } else {
          file.append(line, action === 'urgent');
          all += line;
        }
      }
      await file.close();
      assert.ok(readFileSync(path, 'latin1') === all);
    });
    await fc.assert(property, { numRuns: 20 });
  });
});
