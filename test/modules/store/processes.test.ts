import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { StoreFile } from '../../../modules/store/file.js';
import { turn } from '../../support/async.js';
import { scratchFolder } from '../../support/files.js';
import { startScript } from '../../support/programs.js';
import { openStore, storeProgram, valuesIn } from '../../support/store.js';

for (const [where, folder] of [
  ['a short path', '.'],
  ["a path too long for a socket's address", 'x'.repeat(200)],
]) {
  test(`at ${where}, a second process is refused until the first is killed`, async (t) => {
    const path = join(scratchFolder(t), folder, 'file');
    const holder = startScript(t, storeProgram(`console.log('open'); setInterval(() => {}, 1e6);`), [path]);
    await holder.printed(/open/);
    holder.child.kill('SIGSTOP');
    await assert.rejects(openStore(t, path), { code: 'Busy', message: /in use by another app/ });
    await (await openStore(t, `${path}2`)).app.close();
    holder.child.kill('SIGKILL');
    await holder.finished;
    await (await openStore(t, path)).app.close();
    assert.deepEqual(readdirSync(dirname(path)).sort(), ['file', 'file2']);
  });
}

test('of apps that open one file together, never more than one gets it', async (t) => {
  const path = join(scratchFolder(t), 'file');
  let winners = 0;
  for (let round = 0; round < 10; round++) {
    const results = await Promise.allSettled(Array.from({ length: 5 }, () => openStore(t, path)));
    const opened = results.filter(({ status }) => status === 'fulfilled');
    assert.ok(opened.length <= 1);
    for (const { reason } of results) assert.equal(reason?.code ?? 'Busy', 'Busy');
    winners += opened.length;
    await opened[0]?.value.app.close();
  }
  assert.ok(winners > 0);
});

test('an early exit writes what is left, with no addon', async (t) => {
  for (const ending of ['process.exit(3)', 'throw new Error("bug")']) {
    const path = join(scratchFolder(t), 'file');
    const source = storeProgram(
      `store.update('count', () => 1); store.flush(); store.update('count', () => 2); ${ending}`,
    );
    const { status } = await startScript(t, source, [path], { env: { NODE_OPTIONS: '--no-addons' } }).finished;
    assert.notEqual(status, 0);
    assert.deepEqual([valuesIn(path), readdirSync(dirname(path))], [{ count: 2 }, ['file']]);
  }
});

test('a write in progress cannot undo the last write, whichever step it has reached', async (t) => {
  const path = join(scratchFolder(t), 'file');
  let overtaken = 0;
  for (let turns = 0; turns < 40; turns++) {
    const file = await StoreFile.open(path);
    const writing = file.write('older').catch(() => overtaken++);
    for (let done = 0; done < turns * 3; done++) await turn();
    file.writeLast('newer');
    await writing;
    file.close();
    assert.equal(readFileSync(path, 'utf8'), 'newer');
    assert.equal(existsSync(`${path}.exit.tmp`), false);
  }
  assert.ok(overtaken > 0);
});
