import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { scratchFolder } from '../support/files.js';
import { pixelJobs } from '../support/pixel-jobs.js';
import { fc } from '../support/property.js';

const ARMV6 = ['arm-linux-gnueabihf-gcc', '-march=armv6+fp', '-marm'];
const MACHINES = [
  ['a 64-bit Cortex-A53', ['aarch64-linux-gnu-gcc'], ['qemu-aarch64-static', '-cpu', 'cortex-a53'], 'neon'],
  ['a Cortex-A7, in the ARMv6 build', ARMV6, ['qemu-arm-static', '-cpu', 'cortex-a7'], 'neon'],
  // Debian's C library needs ARMv7, so an ARMv7 without NEON stands in for a Pi Zero.
  ['a processor without NEON, in the ARMv6 build', ARMV6, ['qemu-arm-static', '-cpu', 'cortex-r5f'], 'plain'],
];
const SOURCES = ['test/support/pixel-runner.c', 'native/pixel-rows.c', 'native/pixel-neon.c'];

before(() => {
  const compilers = [
    'gcc-aarch64-linux-gnu',
    'libc6-dev-arm64-cross',
    'gcc-arm-linux-gnueabihf',
    'libc6-dev-armhf-cross',
  ];
  execFileSync('scripts/need-packages', ['qemu-user-static', ...compilers], { stdio: 'inherit' });
});

const cases = fc.sample(pixelJobs, 2000);
const input = Buffer.concat(
  cases.flatMap(({ job, target, source }) => [
    Buffer.from(Int32Array.of(...job, target.length, source.length).buffer),
    target,
    source,
  ]),
);

for (const [name, [compiler, ...flags], [emulator, ...options], loops] of MACHINES) {
  test(`${name} picks the ${loops} loops, and gives the same pixels as TypeScript`, (t) => {
    const runner = join(scratchFolder(t), 'runner');
    execFileSync(compiler, [...flags, '-O2', '-Wall', '-Wextra', '-Werror', '-static', ...SOURCES, '-o', runner]);
    const { status, stdout, stderr } = spawnSync(emulator, [...options, runner], { input, maxBuffer: 2 ** 26 });
    assert.deepEqual([status, String(stderr)], [0, loops]);
    let at = 0;
    for (const { job, expected } of cases)
      assert.ok(expected.equals(stdout.subarray(at, (at += expected.length))), `job ${job}`);
  });
}
