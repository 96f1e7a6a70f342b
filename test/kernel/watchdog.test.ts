// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { closeSync, constants, openSync, readFileSync, readSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { watchdog } from 'gopi/watchdog';
import { watchdogContract } from '../contract/watchdog.js';
import { openApp } from '../support/apps.js';
import { startScript } from '../support/programs.js';

const attribute = (name) => readFileSync(`/sys/class/watchdog/watchdog0/${name}`, 'utf8').trim();
const isArmed = () => attribute('state') === 'active';

// Not through dmesg: the clock jumps while a program loads from the host, which would starve the watchdog.
function resets() {
  const log = openSync('/dev/kmsg', constants.O_RDONLY | constants.O_NONBLOCK);
  const record = Buffer.alloc(8192);
  let count = 0;
  try {
    for (;;) if (record.toString('latin1', 0, readSync(log, record)).includes('softdog: Triggered')) count++;
  } catch (error) {
    if (error.code !== 'EAGAIN') throw error;
    return count;
  } finally {
    closeSync(log);
  }
}

async function open(t, others = []) {
  const before = resets();
  const app = await openApp(t, { modules: [watchdog, ...others], args: ['-watchdog.timeout=2s'] });
  return { app, wait: setTimeout, expired: () => resets() > before };
}

watchdogContract('softdog', open, isArmed);

describe("the kernel's watchdog", () => {
  test('takes the timeout, and one program at a time', async (t) => {
    await open(t);
    assert.equal(attribute('timeout'), '2');
    await assert.rejects(open(t), { code: 'Busy', message: /RuntimeWatchdogSec/ });
  });

  test('is left disarmed by a timeout that it cannot count', async (t) => {
    await assert.rejects(openApp(t, { modules: [watchdog], args: ['-watchdog.timeout=24h'] }), /cannot count 86400 s/);
    assert.equal(isArmed(), false);
  });

  test('stays armed after an exit with an error, and not after one without', async (t) => {
    for (const code of [3, 0]) {
      const source = `import { commandLineTool } from 'gopi'; import { watchdog } from 'gopi/watchdog';
        await commandLineTool({ modules: [watchdog], startTimeout: Infinity, main: () => process.exit(${code}) });`;
      assert.deepEqual([(await startScript(t, source).finished).status, isArmed()], [code, code !== 0]);
    }
  });
});
