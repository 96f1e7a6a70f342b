import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineModule, optional } from 'gopi';
import { simulated, VirtualClock } from 'gopi/testing';
import { watchdog } from 'gopi/watchdog';
import { WDIOC } from '../../../modules/watchdog/linux.js';
import { watchdogContract } from '../../contract/watchdog.js';
import { openApp } from '../../support/apps.js';
import { scratchFile } from '../../support/files.js';
import { evaluateInC, needsLinux } from '../../support/headers.js';

async function open(t, others = []) {
  const clock = new VirtualClock();
  const app = await openApp(t, { modules: [watchdog, ...others], args: ['-sim', '-watchdog.timeout=2s'], clock });
  return { app, clock, wait: (ms) => clock.advance(ms), expired: () => simulated(app.watchdog).expired };
}

watchdogContract('simulator', open, (driver) => simulated(driver).armed);

test('an error has the whole timeout, wherever it falls between feeds', async (t) => {
  const { app, wait, expired } = await open(t);
  await wait(390);
  app.health.raise('sensor', 'error', 'Gone');
  await wait(1990);
  app.health.resolve('sensor');
  await wait(5000);
  assert.equal(expired(), false);
});

test("an app that has failed is not fed, and an optional module's error does not count", async (t) => {
  const { app, wait, expired } = await open(t, [
    optional(defineModule({ name: 'extra', open: ({ health }) => health.raise('x', 'error', 'Broken') })),
  ]);
  await wait(5000);
  assert.equal(expired(), false);
  app.fail(new Error('bug'));
  await wait(5000);
  assert.equal(expired(), true);
});

test('a failure while later modules close leaves it armed, and one before the start is complete does not', async (t) => {
  const failsLate = defineModule({ name: 'late', open: ({ fail }) => ({ close: () => fail(new Error('lost')) }) });
  const app = await openApp(t, { modules: [failsLate, watchdog], args: ['-sim'] });
  await app.close();
  assert.equal(simulated(app.watchdog).armed, true);
  let seen;
  const badHook = defineModule({
    name: 'bad',
    requires: [watchdog],
    open: (context) => void (seen = context.watchdog),
    run: () => assert.fail('bug'),
  });
  await assert.rejects(open(t, [badHook]));
  assert.equal(simulated(seen).armed, false);
});

test('a blocked event loop lets it expire', async (t) => {
  const { clock, expired } = await open(t);
  clock.stall('3s');
  await clock.advance('1s');
  assert.equal(expired(), true);
});

test('its requests agree with <linux/watchdog.h>', { skip: needsLinux }, (t) => {
  const facts = Object.fromEntries(Object.entries(WDIOC).map(([name, number]) => [`WDIOC_${name}`, number]));
  assert.deepEqual(evaluateInC(t, ['linux/watchdog.h'], Object.keys(facts)), facts);
});

test('a missing device, another file or a bad timeout gets its fix', { skip: needsLinux }, async (t) => {
  const withFlag = (arg) => openApp(t, { modules: [watchdog], args: [`-watchdog.device=${scratchFile(t, '')}`, arg] });
  await assert.rejects(withFlag('-watchdog.device=/nonexistent'), /dtparam=watchdog=on.*-sim/);
  await assert.rejects(withFlag('-verbose'), /is not a watchdog/);
  await assert.rejects(withFlag('-watchdog.timeout=1500ms'), /cannot be "1.5s". Use whole seconds/);
});
