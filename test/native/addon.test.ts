// Also runs under the address and undefined-behaviour sanitizers: see sanitize.js.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { Worker } from 'node:worker_threads';
import { addonPath } from '../../native/addon.js';
import { DeviceFile, ioctlRequest, loadAddon } from '../../native/index.js';
import { turn, until } from '../support/async.js';
import { scratchFile, scratchFolder } from '../support/files.js';
import { needsLinux } from '../support/headers.js';
import { startCommand } from '../support/programs.js';

const FIONREAD = 0x541b;

function pipe(t) {
  const path = join(scratchFolder(t), 'pipe');
  execFileSync('mkfifo', [path]);
  const [reader, writer] = [DeviceFile.open(path, 'read'), DeviceFile.open(path, 'write')];
  t.after(() => [reader, writer].forEach((file) => file.close()));
  return { path, reader, writer };
}

const descriptorsOn = (path) =>
  readdirSync('/proc/self/fd').filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`) === path;
    } catch {
      return false;
    }
  }).length;

describe('the addon', { skip: needsLinux }, () => {
  test('reads without blocking, and makes ioctls plain or bound', (t) => {
    const { reader, writer } = pipe(t);
    const [waiting, bytes] = [new Int32Array(1), new Uint8Array(8)];
    assert.equal(reader.read(bytes), 0);
    writer.write(Uint8Array.of(1, 2, 3));
    assert.deepEqual([reader.ioctl(FIONREAD, waiting), waiting[0]], [0, 3]);
    const ask = reader.bindIoctl(FIONREAD, waiting);
    assert.equal(reader.read(bytes.subarray(0, 2)), 2);
    ask();
    assert.equal(waiting[0], 1);
  });

  test('a bound ioctl never reaches a file that has taken over its number', (t) => {
    const { path, reader } = pipe(t);
    const { fd } = reader;
    const ask = reader.bindIoctl(FIONREAD, new Int32Array(1));
    reader.close();
    const successor = DeviceFile.open(path, 'read');
    t.after(() => successor.close());
    assert.equal(successor.fd, fd);
    for (const call of [ask, () => reader.read(new Uint8Array(1))]) assert.throws(call, { code: 'EBADF' });
  });

  test("system errors look like Node's", (t) => {
    assert.throws(() => DeviceFile.open('/nonexistent', 'read'), { code: 'ENOENT', errno: -2, syscall: 'open' });
    assert.throws(() => pipe(t).reader.ioctl(ioctlRequest('none', 0xee, 1), 7), { code: 'ENOTTY', syscall: 'ioctl' });
    assert.throws(() => loadAddon().close(1), { code: 'EBADF' });
    assert.throws(() => loadAddon().sendDatagram(join(scratchFolder(t), 'none'), new Uint8Array(1), 5), {
      code: 'ENOENT',
    });
    const plain = DeviceFile.open(scratchFile(t, 'x'), 'read');
    t.after(() => plain.close());
    assert.throws(() => plain.watch(new Uint8Array(1), assert.fail, assert.fail), { code: 'EPERM' });
  });

  test('wrong arguments are type errors, and a short buffer never reaches the kernel', (t) => {
    const addon = loadAddon();
    const { reader } = pipe(t);
    const calls = [
      ...Object.values(addon).flatMap((call) => [
        () => call(),
        () => (call === addon.unwatch ? call() : call(null, null, null, null)),
      ]),
      () => addon.open('a\0b', 0),
      () => addon.open('a'.repeat(5000), 0),
      () => addon.sendDatagram('a'.repeat(200), new Uint8Array(1), 0),
      () => addon.watch(reader.fd, new Uint8Array(1), 'callback'),
      () => addon.bindIoctl(new Int32Array(0), FIONREAD, new Int32Array(1)),
      () => reader.ioctl(ioctlRequest('read', 0xee, 1, 64), new Uint32Array(15)),
      () => reader.bindIoctl(ioctlRequest('read', 0xee, 1, 64), new Uint8Array(63)),
    ];
    for (const call of calls) assert.throws(call, TypeError, String(call));
  });

  test('a watch delivers everything in order, then the end of the file', async (t) => {
    const { reader, writer } = pipe(t);
    const buffer = new Uint8Array(2);
    const received = [];
    const ended = new Promise((resolve) =>
      reader.watch(buffer, (count) => received.push(...buffer.subarray(0, count)), resolve),
    );
    writer.write(Uint8Array.of(1, 2, 3, 4, 5));
    writer.close();
    assert.deepEqual([await ended, received], [undefined, [1, 2, 3, 4, 5]]);
  });

  test('a callback can close its own file, and nothing follows', async (t) => {
    const { reader, writer } = pipe(t);
    let calls = 0;
    reader.watch(new Uint8Array(1), () => (calls++, reader.close()), assert.fail);
    writer.write(new Uint8Array(9));
    await until(() => calls > 0);
    await turn();
    assert.equal(calls, 1);
  });

  test('many watched files leave the thread pool free', async (t) => {
    const pipes = Array.from({ length: 20 }, () => pipe(t));
    const woken = [];
    pipes.forEach(({ reader }, index) =>
      reader.watch(
        new Uint8Array(1),
        () => woken.push(index),
        () => {},
      ),
    );
    await import('node:fs/promises').then(({ stat }) => stat('/'));
    pipes[19].writer.write(new Uint8Array(1));
    await until(() => woken.length > 0);
    assert.deepEqual(woken, [19]);
  });

  test('a mapping shares memory with its file, and outlives the descriptor', (t) => {
    const path = scratchFile(t, Buffer.alloc(4096));
    const file = DeviceFile.open(path, 'read-write');
    const words = new Uint32Array(file.map(0, 4096, 'read-write'));
    assert.throws(() => file.map(1, 4096, 'read'), { code: 'EINVAL' });
    file.close();
    words[1] = 0x01020304;
    assert.equal(readFileSync(path).readUInt32LE(4), 0x01020304);
  });

  test('buffers that only the addon still holds survive a collection', async (t) => {
    const { reader, writer } = pipe(t);
    const ask = reader.bindIoctl(FIONREAD, new Int32Array(1));
    const counts = [];
    reader.watch(
      new Uint8Array(64),
      (count) => counts.push(count),
      () => {},
    );
    reader.bindIoctl(FIONREAD, new Int32Array(1)); // Dropped, so that its finalizer runs.
    globalThis.gc?.();
    await turn();
    writer.write(new Uint8Array(64));
    ask();
    await until(() => counts.length > 0);
    assert.deepEqual(counts, [64]);
  });

  test('it loads in a worker, which gives back its files when terminated mid-watch', async (t) => {
    const { path, writer } = pipe(t);
    const source = `
      const { parentPort, workerData } = require('node:worker_threads');
      const addon = require(workerData.addon);
      const fd = addon.open(workerData.path, 0o4000);
      addon.bindIoctl(Int32Array.of(fd), ${FIONREAD}, new Int32Array(1))();
      addon.watch(fd, new Uint8Array(4), (count) => parentPort.postMessage(count));`;
    const worker = new Worker(source, { eval: true, execArgv: [], workerData: { addon: addonPath(), path } });
    writer.write(new Uint8Array(3));
    assert.deepEqual([await once(worker, 'message'), descriptorsOn(path)], [[3], 3]);
    await worker.terminate();
    assert.equal(descriptorsOn(path), 2);
  });

  test('an error thrown by a callback is uncaught, not swallowed', async (t) => {
    const { path, writer } = pipe(t);
    const source = `
      const { addon, path } = require('node:worker_threads').workerData;
      require(addon).watch(require(addon).open(path, 0o4000), new Uint8Array(1), () => { throw new Error('boom'); });`;
    const worker = new Worker(source, { eval: true, execArgv: [], workerData: { addon: addonPath(), path } });
    writer.write(new Uint8Array(1));
    assert.equal((await once(worker, 'error'))[0].message, 'boom');
  });

  test('a datagram reaches a socket by path or by abstract name, and a full one does not block', async (t) => {
    const receiver = `use Socket; use IO::Handle; STDOUT->autoflush; (my $name = $ARGV[0]) =~ s/^@/\\0/;
      socket(S, AF_UNIX, SOCK_DGRAM, 0); bind(S, pack('S a*', AF_UNIX, $name)) or die $!; print "ready\\n";
      recv(S, my $text, 99, 0); print "got $text\\n"; <STDIN>;`;
    for (const name of [join(scratchFolder(t), 'socket'), `@gopi-test-${process.pid}`]) {
      const { printed } = startCommand(t, ['perl', '-e', receiver, name]);
      await printed(/ready/);
      loadAddon().sendDatagram(name, Buffer.from('hello'), 0);
      await printed(/got hello\n/);
      assert.throws(
        () => {
          for (;;) loadAddon().sendDatagram(name, Buffer.from('more'), 1);
        },
        { code: 'EAGAIN' },
      );
    }
  });
});
