// Also runs under the address and undefined-behaviour sanitizers: see sanitize.js.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { Worker } from 'node:worker_threads';
import { addonPath } from '../../native/addon.js';
import { DeviceFile, ioctlRequest, IoctlThread, loadAddon, StructMemory } from '../../native/index.js';
import { turn, until } from '../support/async.js';
import { scratchFile } from '../support/files.js';
import { evaluateInC, needsLinux } from '../support/headers.js';
import { fc } from '../support/property.js';
import { ioctlThreads } from '../support/threads.js';

// On a plain file, it gives the number of bytes left.
const FIONREAD = 0x541b;

function setUp(t) {
  const path = scratchFile(t, 'seven b');
  const [file, thread] = [DeviceFile.open(path, 'read'), new IoctlThread()];
  t.after(() => (thread.close(), file.close()));
  const ask = (payload, request = FIONREAD) => new Promise((done) => thread.start(file, request, payload, done));
  return { path, file, thread, ask };
}

const threadCount = () => ioctlThreads().length;

const inWorker = (path, body) =>
  new Worker(
    `const { parentPort, workerData } = require('node:worker_threads');
     const addon = require(workerData.addon);
     const fd = addon.open(workerData.path, 0);
     const ask = () => addon.submitIoctl(token, fd, ${FIONREAD}, new Int32Array(1));
     ${body}`,
    { eval: true, execArgv: [], workerData: { addon: addonPath(), path } },
  );

describe("the addon's ioctl thread", { skip: needsLinux }, () => {
  test("fills the payload, reports the kernel's errors, and ends on close", async (t) => {
    const { thread, ask } = setUp(t);
    const count = new Int32Array(1);
    assert.deepEqual([await ask(count), count[0], threadCount()], [undefined, 7, 1]);
    assert.equal((await ask(count, 0x0707)).code, 'ENOTTY');
    thread.close();
    await until(() => threadCount() === 0);
  });

  test('each ioctl ends exactly once, whether it is awaited, waited for or cut off by a close', async (t) => {
    const { file, thread } = setUp(t);
    const steps = fc.array(fc.constantFrom('await', 'wait', 'close', 'close in the callback'), { maxLength: 12 });
    const property = fc.asyncProperty(steps, async (ways) => {
      const ends = ways.map(() => []);
      for (const [index, way] of ways.entries()) {
        const count = new Int32Array(1);
        const ended = new Promise((done) =>
          thread.start(file, FIONREAD, count, () => {
            if (way === 'close in the callback') thread.close();
            done(ends[index].push(count[0]));
          }),
        );
        if (way === 'wait') thread.wait();
        else if (way === 'close') thread.close();
        else await ended;
      }
      await turn();
      assert.deepEqual(
        ends,
        ways.map((way) => (way === 'close' ? [] : [7])),
      );
    });
    await fc.assert(property, { numRuns: 50 });
  });

  test('a payload that only the addon holds survives a collection', async (t) => {
    const { ask } = setUp(t);
    const asked = ask(new Int32Array(1 << 20));
    globalThis.gc?.();
    assert.equal(await asked, undefined);
  });

  test('misuse is an error, not a crash or a hang', (t) => {
    const [addon, { file }, count] = [loadAddon(), setUp(t), new Int32Array(1)];
    const wrongType = { code: 'ERR_INVALID_ARG_TYPE' };
    assert.throws(() => addon.startThread(1), wrongType);
    assert.throws(() => addon.addressOf([]), wrongType);
    const token = addon.startThread(assert.fail);
    assert.throws(() => addon.awaitIoctl(token), { code: 'EINVAL' });
    assert.throws(() => addon.submitIoctl(token, file.fd, ioctlRequest('read', 1, 1, 8), count), /smaller/);
    addon.submitIoctl(token, file.fd, FIONREAD, count);
    assert.throws(() => addon.submitIoctl(token, file.fd, FIONREAD, count), { code: 'EBUSY' });
    addon.stopThread(token);
    assert.throws(() => addon.stopThread(token), wrongType);
    for (const dead of [token, {}, 1]) assert.throws(() => addon.awaitIoctl(dead), wrongType);
  });

  test('it keeps a worker alive only while an ioctl is in flight', async (t) => {
    const body = 'const token = addon.startThread((result) => (process.exitCode = 40 + result)); ask();';
    assert.deepEqual(await once(inWorker(setUp(t).path, body), 'exit'), [40]);
  });

  test('a worker that is terminated mid-stream takes its thread with it', async (t) => {
    const worker = inWorker(setUp(t).path, 'const token = addon.startThread(ask); ask(); parentPort.postMessage(0);');
    await once(worker, 'message');
    await until(() => threadCount() === 1);
    await worker.terminate();
    await until(() => threadCount() === 0);
  });

  test('a pointer in struct memory is the address of the bytes that it is for', () => {
    const memory = new StructMemory(256);
    const [written, read] = [Uint8Array.from({ length: 100 }, (_, index) => index), new Uint8Array(100)];
    memory.put(64, written);
    memory.point(0, 64, 8);
    memory.get(64, read);
    assert.deepEqual(read, written);
    assert.equal(memory.view.getBigUint64(0, true), loadAddon().addressOf(memory.bytes.subarray(64)));
  });

  test('it needs nothing newer than glibc 2.28', () => {
    const symbols = execFileSync('readelf', ['-W', '--dyn-syms', addonPath()], { encoding: 'utf8' });
    const minors = [...symbols.matchAll(/@GLIBC_2\.(\d+)/g)].map(([, minor]) => Number(minor));
    assert.ok(minors.length > 0 && Math.max(...minors) <= 28, symbols);
  });

  const uvHeader = join(dirname(process.execPath), '../include/node/uv.h');
  test("it has libuv's types right", { skip: !existsSync(uvHeader) && 'this Node has no headers' }, (t) => {
    const same = (a, b) => `__builtin_types_compatible_p(${a}, ${b})`;
    const theirs = ['UV_ASYNC', same('uv_sem_t', 'sem_t'), same('uv_thread_t', 'pthread_t')];
    const { GOPI_UV_ASYNC } = evaluateInC(t, [join(process.cwd(), 'native/libuv.h')], ['GOPI_UV_ASYNC']);
    assert.deepEqual(Object.values(evaluateInC(t, [uvHeader], theirs, [`-I${dirname(uvHeader)}`])), [
      GOPI_UV_ASYNC,
      1,
      1,
    ]);
  });
});
