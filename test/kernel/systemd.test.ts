// rig: systemd
import assert from 'node:assert/strict';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { until } from '../support/async.js';
import { tool } from '../support/rig.js';

function unit(t, name, options, settings = []) {
  const script = `${process.env.GOPI_TEST_PROJECT}/${name}.js`;
  const imports = `import { existsSync, writeFileSync } from 'node:fs'; import { commandLineTool, flag } from 'gopi';`;
  writeFileSync(
    script,
    `${imports} await commandLineTool({ startTimeout: Infinity, stopTimeout: Infinity, ${options} });`,
  );
  const lines = [
    '[Service]',
    'Type=notify',
    `ExecStart=${process.execPath} ${script}`,
    'LimitCORE=0',
    'TimeoutStopSec=30',
    ...settings,
  ];
  writeFileSync(`/run/systemd/system/${name}.service`, `${lines.join('\n')}\n`);
  const control = (...verb) => tool('systemctl', ...verb, name);
  t.after(() => control('stop'));
  const show = (property) => control('show', '--value', '--property', property);
  return { control, show, reaches: (property, value) => until(() => show(property) === value, `${property}=${value}`) };
}

describe('a service of Type=notify', () => {
  test('is active once its tasks have started, shows its health, reloads, and says that it is stopping', async (t) => {
    writeFileSync('/run/porch.json', '{}');
    const options = `configFile: '/run/porch.json', flags: { fault: flag.string('', '', { reloadable: true }) },
      background: {
        async gate(app, { started }) {
          writeFileSync('/run/waiting', '');
          while (!existsSync('/run/gate')) await app.clock.sleep(20);
          started();
          await app.waitForSignal();
          while (existsSync('/run/gate')) await app.clock.sleep(20);
        },
      },
      async main(app, { signal }) {
        for await (const _ of app.reloads.subscribe({ signal })) {
          if (app.flags.fault === 'stop') return;
          app.health.raise('fault', 'warning', app.flags.fault);
        }
      }`;
    const { control, show, reaches } = unit(t, 'porch', options);
    control('start', '--no-block');
    await until(() => existsSync('/run/waiting'));
    assert.equal(show('ActiveState'), 'activating');
    writeFileSync('/run/gate', '');
    await reaches('ActiveState', 'active');
    assert.equal(show('StatusText'), 'Running');

    const reloadWith = (fault) => {
      writeFileSync('/run/porch.json', JSON.stringify({ porch: { fault } }));
      process.kill(Number(show('MainPID')), 'SIGHUP');
    };
    reloadWith('Bulb is dim\nSTOPPING=1');
    await reaches('StatusText', 'Running. warning: porch: Bulb is dim STOPPING=1');
    await reaches('ActiveState', 'active');
    // The app stops by itself, so only its own word can tell systemd.
    reloadWith('stop');
    await reaches('ActiveState', 'deactivating');
    rmSync('/run/gate');
    await reaches('ActiveState', 'inactive');
    assert.equal(show('Result'), 'success');
  });

  test('that fails at its first step never becomes active', (t) => {
    const { control, show } = unit(t, 'broken', `async main() { await null; throw new Error('no pins'); }`);
    assert.throws(() => control('start', '--quiet'));
    assert.deepEqual([show('ActiveEnterTimestampMonotonic'), show('ExecMainStatus')], ['0', '255']);
  });

  test('outlives its watchdog time while it runs, and is restarted when its event loop hangs', async (t) => {
    const options = `async main(app) {
      if (existsSync('/run/hung')) return app.waitForSignal();
      await app.clock.sleep('7s');
      writeFileSync('/run/hung', '');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    }`;
    const { control, show, reaches } = unit(t, 'hangs', options, ['WatchdogSec=5', 'Restart=on-watchdog']);
    control('start');
    await until(() => existsSync('/run/hung'));
    assert.equal(show('NRestarts'), '0');
    await reaches('NRestarts', '1');
    await reaches('ActiveState', 'active');
  });
});
