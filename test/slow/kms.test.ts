// Not in test/kernel, because only the host can ask QEMU for a screendump.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { build } from 'esbuild';
import { CONSTANTS, STRUCTS } from '../../modules/display/uapi.js';
import { scratchFolder } from '../support/files.js';
import { evaluateInC, structFacts } from '../support/headers.js';
import { startCommand } from '../support/programs.js';

// The values of RIG_DISPLAY to try, and whether each has a cursor plane.
const CARDS = { drm: 'without', virtio: 'with' };

test("the DRM structs and numbers are those of the kernel's headers", (t) => {
  execFileSync('scripts/need-packages', ['libdrm-dev'], { stdio: 'inherit' });
  const facts = Object.assign(
    Object.fromEntries(Object.entries(CONSTANTS).filter(([name]) => name.startsWith('DRM'))),
    ...Object.entries(STRUCTS).flatMap(([name, shape]) => (name.startsWith('drm') ? structFacts(name, shape) : [])),
  );
  assert.deepEqual(evaluateInC(t, ['xf86drmMode.h'], Object.keys(facts), ['-I/usr/include/libdrm']), facts);
});

async function screendump(folder, path) {
  const monitor = connect(join(folder, 'monitor')).setEncoding('utf8');
  monitor.write(`screendump ${path}\n`);
  // There is one prompt on connecting, and one when the command is done.
  for (let text = ''; text.split('(qemu)').length < 3;) text += (await once(monitor, 'data'))[0];
  monitor.destroy();
}

for (const [card, plane] of Object.entries(CARDS)) {
  test(`a KMS card ${plane} a cursor plane shows what was drawn, as QEMU sees it`, async (t) => {
    const folder = scratchFolder(t);
    const outfile = join(folder, 'tests/guest.mjs');
    await build({
      entryPoints: ['test/support/kms-guest.ts'],
      outfile,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.5',
      packages: 'external',
    });
    cpSync('prebuilds', join(folder, 'prebuilds'), { recursive: true });
    const env = { ...process.env, RIG_DISPLAY: card, RIG_OUT: folder, NODE_TEST_CONTEXT: undefined };
    const { child, finished } = startCommand(t, ['test/rig/run', 'node', '--test-reporter=spec', outfile], { env });
    for (let next = 1; child.exitCode === null && child.signalCode === null; await setTimeout(20)) {
      if (!existsSync(join(folder, `${next}.wanted`))) continue;
      await screendump(folder, join(folder, `${next}.ppm`));
      writeFileSync(join(folder, `${next++}.done`), '');
    }
    const { status, stdout, stderr } = await finished;
    assert.equal(status, 0, stdout + stderr);
    assert.match(stdout, /pass 6\b/);
  });
}
