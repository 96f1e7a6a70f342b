import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { loadAddon, RGB565 } from '../../native/index.js';
import { LOOPS } from '../../native/pixel-job.js';
import { needsLinux } from '../support/headers.js';
import { pixelJobs } from '../support/pixel-jobs.js';
import { fc } from '../support/property.js';

const run = (target, source, job, vectorised = 1) =>
  loadAddon().runPixels(target, source, Int32Array.from(job), vectorised);

describe('the pixel loops', { skip: needsLinux }, () => {
  test('give the same bytes vectorised, in plain C and in TypeScript', () => {
    const unit = { x64: 'sse2', arm64: 'neon' }[process.arch];
    if (unit) assert.deepEqual([0, 1].map(loadAddon().vectorUnit), ['c', unit]);
    const agree = ({ job, target, source, expected }) => {
      for (const vectorised of [0, 1]) {
        const result = new Uint8Array(target);
        run(result, source, job, vectorised);
        assert.ok(expected.equals(result), `vectorised: ${vectorised}`);
      }
    };
    fc.assert(fc.property(pixelJobs, agree), { numRuns: 500 });
  });

  test('blend to within one step of exact arithmetic, and keep an opaque screen opaque', () => {
    const source = Uint8Array.from({ length: 1024 }, (_, index) => (index % 4 === 3 ? index >> 2 : index >> 3));
    for (let opacity = 0; opacity < 256; opacity++) {
      const target = new Uint8Array(new Uint32Array(256).fill(0xffc8c8c8).buffer);
      run(target, source, [LOOPS.blend, 0, 0, 0, 0, 256, 1, opacity]);
      for (let alpha = 0; alpha < 256; alpha++) {
        const exact = ((alpha >> 1) * opacity) / 255 + 200 * (1 - (alpha * opacity) / 255 ** 2);
        assert.ok(Math.abs(target[4 * alpha] - exact) < 1 && target[4 * alpha + 3] === 255);
      }
    }
  });

  test('keep every RGB565 pixel through a round trip', () => {
    const all = new Uint8Array(Uint16Array.from({ length: 65536 }, (_, index) => index).buffer);
    const [wide, again] = [new Uint8Array(4 * 65536), new Uint8Array(all.length)];
    run(wide, all, [LOOPS.unpack, 0, 1024, 0, 512, 256, 256, RGB565]);
    run(again, wide, [LOOPS.pack, 0, 512, 0, 1024, 256, 256, RGB565]);
    assert.deepEqual([...wide.subarray(4 * 0xf800, 4 * 0xf801)], [0, 0, 255, 255]);
    assert.deepEqual(again, all);
  });

  test('can free a buffer at once, after which no job can reach it', () => {
    const bytes = new Uint8Array(4096);
    loadAddon().releasePixels(bytes.buffer);
    assert.equal(bytes.length, 0);
    assert.throws(() => run(bytes, bytes, [LOOPS.fill, 0, 0, 0, 0, 1, 1, 0]), /outside the buffer/);
    assert.throws(() => loadAddon().releasePixels(7), /Expected an ArrayBuffer/);
  });

  test('refuse a job that leaves its buffers or makes no sense', () => {
    const good = [LOOPS.copy, 0, 16, 0, 16, 4, 4, 0];
    const attempt = (changes) => () => run(new Uint8Array(64), new Uint8Array(64), Object.assign([...good], changes));
    attempt({})();
    const outside = [
      { 1: 1 },
      { 1: -1 },
      { 2: 17 },
      { 2: -16 },
      { 3: 1 },
      { 4: 2 ** 31 - 1 },
      { 5: 5 },
      { 6: 5 },
      { 0: LOOPS.turn, 7: -4 },
    ];
    for (const changes of outside) assert.throws(attempt(changes), /outside the buffer/);
    for (const changes of [{ 0: 99 }, { 0: -1 }, { 5: 0 }, { 6: 2 ** 30 }, { 0: LOOPS.pack, 7: 1 }, { 8: 0 }]) {
      assert.throws(attempt(changes), /Expected a pixel job/);
    }
  });
});
