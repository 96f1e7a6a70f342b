import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { scratchFile, scratchFolder } from '../support/files.js';
import { scriptCommand, startCommand, startScript } from '../support/programs.js';
import { fc } from '../support/property.js';
import { storeProgram, valuesIn } from '../support/store.js';

const REPEATS = 20_000;

// Prints each count once it is flushed. The data follows from the count, so a mixture of two writes shows.
const counting = storeProgram(`
  const { writeSync } = await import('node:fs');
  for (;;) {
    const count = store.update('count', (count) => count + 1);
    store.update('data', () => String(count).repeat(${REPEATS}));
    await store.flush();
    writeSync(1, count + '\\n');
  }`);

test('200 SIGKILLs during writes always leave a whole file with every flushed value', async (t) => {
  let [kills, draftsLeft] = [0, 0];
  async function killOften(delays) {
    const path = join(scratchFolder(t), 'file');
    let stored = 0;
    for (const delay of delays) {
      const { child, finished } = startScript(t, counting, [path]);
      await Promise.race([once(child.stdout, 'data'), finished]);
      await setTimeout(delay);
      child.kill('SIGKILL');
      const { signal, stdout, stderr } = await finished;
      assert.deepEqual([signal, stderr], ['SIGKILL', '']);
      const flushed = stdout.trim().split('\n').map(Number);
      assert.equal(flushed[0], stored + 1);
      const { count, data } = valuesIn(path);
      assert.ok(count === flushed.at(-1) || count === flushed.at(-1) + 1, `${count} after ${flushed.at(-1)}`);
      assert.ok(data === String(count).repeat(REPEATS));
      assert.ok(readdirSync(dirname(path)).length <= 3, 'the file, one draft and one lock at most');
      stored = count;
      kills++;
      draftsLeft += Number(existsSync(`${path}.tmp`));
    }
  }
  const delays = fc.sample(fc.nat(15), 200);
  await Promise.all([killOften(delays.slice(0, 100)), killOften(delays.slice(100))]);
  t.diagnostic(`${draftsLeft} of ${kills} kills fell between the making of a draft and its rename`);
  assert.ok(draftsLeft > 0);
});

test('the system calls are write, fsync, rename, fsync of the folder: off the main thread until the exit', async (t) => {
  execFileSync('scripts/need-packages', ['strace']);
  const path = realpathSync(scratchFile(t, ''));
  const log = scratchFile(t, '');
  const source = storeProgram(`
    store.update('count', () => 1);
    await store.flush();
    console.log(process.pid);
    store.update('count', () => 2);
    process.exit();`);
  const strace = ['strace', '-f', '-y', '-o', log, '-e', 'trace=/^(p?write|f(data)?sync|rename)'];
  const node = scriptCommand(source, path);
  const { status, stdout, stderr } = await startCommand(t, [...strace, ...node]).finished;
  assert.equal(status, 0, stderr);
  const calls = readFileSync(log, 'utf8')
    .split('\n')
    .filter((line) => line.includes(dirname(path)))
    .map((line) => {
      const [, thread, call] = /^(\d+) +p?(write|fsync|rename)/.exec(line);
      const file = line.split(dirname(path))[1].split(/[">]/)[0] || 'folder';
      return `${thread === stdout.trim() ? 'main' : 'pool'} ${call} ${file}`;
    });
  const steps = (thread, draft) =>
    [`write ${draft}`, `fsync ${draft}`, `rename ${draft}`, 'fsync folder'].map((step) => `${thread} ${step}`);
  assert.deepEqual(calls, [...steps('pool', '/file.tmp'), ...steps('main', '/file.exit.tmp')]);
});
