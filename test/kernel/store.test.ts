import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { describe, test } from 'node:test';
import { until } from '../support/async.js';
import { scriptCommand, startCommand } from '../support/programs.js';
import { ext4, mount, newDisk, skip } from '../support/rig-disks.js';
import { tool, withoutRoot } from '../support/rig.js';
import { openStore, storeProgram, valuesIn } from '../support/store.js';

function fill(folder) {
  const fd = fs.openSync(`${folder}/ballast`, 'w');
  for (const size of [65536, 1024]) {
    const writeOn = () => {
      for (;;) fs.writeSync(fd, Buffer.alloc(size));
    };
    assert.throws(writeOn, { code: 'ENOSPC' });
    fs.fsyncSync(fd);
  }
  fs.closeSync(fd);
}

describe('the store on real filesystems', () => {
  for (const [name, makeFolder, options] of [
    ['ext4', () => ext4().folder, { skip }],
    ['tmpfs', () => mount('-t', 'tmpfs', '-o', 'size=256k', 'small'), {}],
  ]) {
    test(`a full ${name} loses nothing, lets apps start, and is written when there is room`, options, async (t) => {
      const folder = makeFolder();
      const path = `${folder}/store.json`;
      const first = await openStore(t, path);
      first.store.update('count', () => 1);
      await first.store.flush();
      fill(folder);
      first.store.update('data', () => 'x'.repeat(50_000));
      await assert.rejects(first.store.flush(), { code: 'IoError', message: /the disk is full/ });
      await first.app.close();
      assert.match(first.app.log.join('\n'), /Closing sys\/store failed: .*full/);
      assert.equal(first.app.status().failed, true);
      assert.deepEqual([valuesIn(path), fs.existsSync(`${path}.tmp`)], [{ count: 1 }, false]);

      const fresh = await openStore(t, `${folder}/fresh.json`);
      assert.match(fresh.app.log[0], /^warn .*the disk is full/);
      const { app, store, clock } = await openStore(t, path);
      store.update('count', (count) => count + 1);
      await assert.rejects(store.flush(), /full/);
      fs.rmSync(`${folder}/ballast`);
      tool('sync');
      await clock.advance('30s');
      await until(() => app.log.at(-1).includes('Resolved') && app.health.level === 'ok');
      assert.deepEqual(valuesIn(path), { count: 2 });
    });
  }

  test('after a power cut the flushed value is there, and the lock is free', { skip }, async (t) => {
    const { image, folder } = ext4();
    const { store } = await openStore(t, `${folder}/new/store.json`);
    store.update('count', () => 7);
    await store.flush();
    // The image holds what has reached the disk, and nothing that is only in the filesystem's memory.
    fs.copyFileSync(image, `${image}.cut`);
    const afterCut = `${mount('-o', 'loop', `${image}.cut`)}/new`;
    assert.match(fs.readdirSync(afterCut).join(), /\.gopi-lock/);
    assert.equal((await openStore(t, afterCut)).store.fetch('count'), 7);
  });

  test('on FAT, which has no sockets, it writes and still refuses a second app', { skip }, async (t) => {
    const { folder } = newDisk(['vfat', 'nls_cp437', 'nls_ascii', 'nls_utf8'], 'busybox', 'mkdosfs');
    const { store } = await openStore(t, folder);
    await assert.rejects(openStore(t, folder), { code: 'Busy' });
    store.update('count', () => 1);
    await store.close();
    assert.deepEqual([valuesIn(store.path), fs.readdirSync(folder)], [{ count: 1 }, ['store.json']]);
  });

  test('on a read-only disk the values can be read, and writes say why they fail', async (t) => {
    const folder = mount('-t', 'tmpfs', 'small');
    fs.writeFileSync(`${folder}/store.json`, '{"version":1,"values":{"count":4}}');
    tool('mount', '-o', 'remount,ro', folder);
    const { store } = await openStore(t, folder);
    store.update('count', (count) => count + 1);
    await assert.rejects(store.flush(), /read-only/);
    assert.equal(store.fetch('count'), 5);
  });

  test("root's lock holds against the file's owner, and root's writes leave the file theirs", async (t) => {
    const folder = mount('-t', 'tmpfs', 'small');
    const asOwner = (path) => withoutRoot(async () => (await openStore(t, path)).app.close());
    await asOwner(folder);
    const { store } = await openStore(t, folder);
    await assert.rejects(asOwner(folder), { code: 'Busy' });
    store.update('count', () => 1);
    await store.close();
    assert.equal(fs.statSync(store.path).uid, 65534);
    fs.mkdirSync(`${folder}/roots`, 0o755);
    await assert.rejects(asOwner(`${folder}/roots`), { code: 'PermissionDenied' });
  });

  test('the lock holds against a process with its own process ids and network, as in a container', async (t) => {
    const { store } = await openStore(t, mount('-t', 'tmpfs', 'small'));
    const node = scriptCommand(storeProgram(''), store.path);
    const { stderr } = await startCommand(t, ['unshare', '--pid', '--net', '--fork', ...node]).finished;
    assert.match(stderr, /in use by another app/);
  });
});
