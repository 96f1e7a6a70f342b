import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { until } from '../../support/async.js';
import { scratchFile, scratchFolder } from '../../support/files.js';
import { openStore, valuesIn } from '../../support/store.js';

const VERSION_1 = fs.readFileSync('test/modules/store/fixtures/version-1.json', 'utf8');
const complaints = (app) => app.log.filter((line) => !line.startsWith('info'));

// Users have files like this one. Neither it nor this test may change.
test('a file of format version 1 opens, however an editor saved it', async (t) => {
  const windows = `\uFEFF${VERSION_1.replaceAll('\n', '\r\n')}`;
  const wide = Buffer.from(windows, 'utf16le');
  for (const bytes of [VERSION_1, windows, wide, Buffer.from(wide).swap16()]) {
    const defaults = { boots: 0, owner: '', zones: [] };
    const { app, store } = await openStore(t, scratchFile(t, bytes), { defaults });
    assert.deepEqual(Object.fromEntries(Object.keys(defaults).map((key) => [key, store.fetch(key)])), {
      boots: 42,
      owner: 'Zoë 温 🔔\n"quoted"',
      zones: [{ name: 'porch', celsius: -3.5, armed: true, seen: null }],
    });
    assert.deepEqual(complaints(app), []);
  }
});

test('a close writes the changes, and keeps keys and notes that the app does not know', async (t) => {
  const before = { version: 1, note: { by: 'me' }, values: { count: 1, retired: [true] } };
  const path = scratchFile(t, JSON.stringify(before));
  const { app, store } = await openStore(t, path, { args: ['-store.indent'] });
  store.update('count', () => 2);
  await app.close();
  const after = { ...before, values: { count: 2, retired: [true] } };
  assert.equal(fs.readFileSync(path, 'utf8'), `${JSON.stringify(after, null, 2)}\n`);
  assert.deepEqual(fs.readdirSync(join(path, '..')), ['file']);
});

test('the path follows the rules', async (t) => {
  const home = fs.realpathSync(scratchFolder(t, { 'folder/other': '' }));
  const env = { HOME: home, STATE_DIRECTORY: `${home}/state:${home}/second` };
  const cases = [
    ['', 'state/store.json'],
    ['a/b/c.json', 'a/b/c.json'],
    ['~/d.json', 'd.json'],
    ['folder', 'folder/store.json'],
    ['new/', 'new/store.json'],
    [join(home, 'e'), 'e'],
  ];
  for (const [given, expected] of cases) {
    const { app, store } = await openStore(t, 'overridden', { env, args: [`-store.path=${given}`] });
    assert.equal(store.path, join(home, expected));
    assert.deepEqual(valuesIn(store.path), {});
    assert.deepEqual(app.log, [`info store: values are in ${store.path}`]);
  }
  await assert.rejects(openStore(t, 'e/f.json', { env }), /is not a folder/);
  fs.mkdirSync(join(home, 'odd/store.json'), { recursive: true });
  await assert.rejects(openStore(t, 'odd', { env }), /not a regular file/);
});

test('a store in memory warns, unless that was asked for', async (t) => {
  const unasked = await openStore(t, '');
  assert.match(unasked.app.log.join(), /^warn store: values are in memory only.*-store.path/);
  const folder = scratchFolder(t);
  const asked = await openStore(t, ':memory:', { env: { STATE_DIRECTORY: folder, HOME: folder } });
  assert.deepEqual([unasked.store.path, asked.store.path], [null, null]);
  assert.deepEqual([complaints(asked.app), fs.readdirSync(folder)], [[], []]);
});

test("a link stays a link, a new file is private, and a file's mode is kept", async (t) => {
  const folder = scratchFolder(t);
  const [link, target] = [join(folder, 'link'), join(folder, 'target')];
  fs.symlinkSync('target', link);
  const { store } = await openStore(t, link);
  assert.equal(fs.statSync(target).mode & 0o777, 0o600);
  fs.chmodSync(target, 0o664);
  store.update('count', () => 1);
  await store.flush();
  assert.deepEqual([fs.readlinkSync(link), fs.statSync(target).mode & 0o777], ['target', 0o664]);
  assert.deepEqual(valuesIn(target), { count: 1 });
  await assert.rejects(openStore(t, target), { code: 'Busy' });
});

test('each damaged file is kept under a name of its own, and reported', async (t) => {
  const path = scratchFile(t, ' \n');
  const empty = await openStore(t, path);
  await empty.app.close();
  assert.deepEqual(complaints(empty.app), []);
  const cases = [
    [VERSION_1.slice(0, 40), /JSON/],
    ['{\n"version": 1,\n"values": {"count": 1,}}', /on line 3/],
    [Buffer.alloc(4096), /JSON/],
    [Buffer.from('{"version":1,"values":{"data":"é"}}', 'latin1'), /line 1 is not UTF-8/],
    ['{"count":1}', /not of the form/],
    ['null', /not of the form/],
    ['{"version":1,"values":[]}', /not of the form/],
    ['{"version":1,"values":{"count":1e999}}', /count .* Infinity/],
  ];
  for (const [bytes, cause] of cases) {
    fs.writeFileSync(path, bytes);
    const { app, store } = await openStore(t, path);
    assert.equal(store.fetch('count'), 0);
    assert.match(complaints(app).join(), /^warn .* is damaged: .* kept as .*\.damaged-\d/);
    assert.match(complaints(app).join(), cause);
    await app.close();
  }
  for (const [index, [bytes]] of cases.entries()) {
    assert.deepEqual(fs.readFileSync(`${path}.damaged-${index + 1}`), Buffer.from(bytes));
  }
});

test('a file of a newer format, or over the limit, is refused untouched', async (t) => {
  const newer = '{"version":2,"journal":[]}';
  const path = scratchFile(t, newer);
  await assert.rejects(openStore(t, path), { code: 'NotImplemented', message: /version 2.*Upgrade gopi/ });
  assert.equal(fs.readFileSync(path, 'utf8'), newer);
  fs.writeFileSync(path, JSON.stringify({ version: 1, values: { data: 'x'.repeat(2 ** 24) } }));
  await assert.rejects(openStore(t, path), { message: /limit of 16 MiB/ });
  fs.truncateSync(path, 2 ** 27);
  await assert.rejects(openStore(t, path), { message: /too large/ });
  assert.deepEqual(fs.readdirSync(join(path, '..')), ['file']);
});

test('changes are written on the clock, and an idle store has no timer', async (t) => {
  const path = join(scratchFolder(t), 'file');
  const { store, clock } = await openStore(t, path);
  assert.equal(clock.pending, 0);
  store.update('count', () => 1);
  await clock.advance('29s');
  assert.deepEqual([valuesIn(path), clock.pending], [{}, 1]);
  await clock.advance('1s');
  await until(() => valuesIn(path).count === 1);
  await store.flush();
  store.update('count', () => 1);
  assert.equal(clock.pending, 0);
});

test('failing writes are reported once, and so is the recovery', async (t) => {
  const path = join(scratchFolder(t), 'file');
  const { app, store } = await openStore(t, path);
  fs.mkdirSync(`${path}.tmp`);
  store.update('count', () => 1);
  await assert.rejects(store.flush(), { name: 'GopiError' });
  await assert.rejects(store.flush(), { name: 'GopiError' });
  assert.deepEqual([valuesIn(path), store.fetch('count')], [{}, 1]);
  fs.rmdirSync(`${path}.tmp`);
  await store.flush();
  assert.deepEqual(valuesIn(path), { count: 1 });
  assert.match(complaints(app).join('\n'), /^warn .*held in memory.*$/);
  assert.match(app.log.join('\n'), /^info sys\/store: Resolved: /m);
});

test('an abort ends the wait for a flush, and the write goes on', async (t) => {
  const path = join(scratchFolder(t), 'file');
  const { store } = await openStore(t, path);
  const controller = new AbortController();
  store.update('count', () => 1);
  const flushing = store.flush({ signal: controller.signal });
  controller.abort(new Error('enough'));
  await assert.rejects(flushing, /enough/);
  await until(() => valuesIn(path).count === 1);
  await store.close();
});
