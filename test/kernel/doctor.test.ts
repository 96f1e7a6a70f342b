import assert from 'node:assert/strict';
import { chmodSync, chownSync } from 'node:fs';
import { describe, test } from 'node:test';
import { startCommand } from '../support/programs.js';
import { freshWires } from '../support/rig-gpio.js';
import { board, tool, trace } from '../support/rig.js';

async function doctor(t, ...wrapper) {
  const gopi = [process.execPath, `${process.env.GOPI_TEST_PROJECT}/node_modules/gopi/dist/bin/gopi.js`];
  const { stdout } = await startCommand(t, [...wrapper, ...gopi, 'doctor', '-json'], { cwd: '/' }).finished;
  return Object.fromEntries(JSON.parse(stdout).map((row) => [row.name, row]));
}

describe('gopi doctor', () => {
  test('finds the devices, and nothing reaches a wire', async (t) => {
    freshWires(t).occupy(17, 'gate');
    board('clear');
    const rows = await doctor(t);
    for (const name of ['addon', 'kernel', 'i2c', 'spi', 'pwm', 'lirc', 'watchdog'])
      assert.equal(rows[name].status, 'ok', name);
    assert.match(rows.gpio.detail, new RegExp(`GPIO17 is held by "gate" in node \\(process ${process.pid}\\)`));
    assert.deepEqual(trace(), []);
  });

  test('without root, names the group to join, or the udev rule that gives a device one', async (t) => {
    chownSync('/dev/lirc0', 0, Number(tool('getent', 'group', 'video').split(':')[2]));
    chmodSync('/dev/lirc0', 0o660);
    t.after(() => (chownSync('/dev/lirc0', 0, 0), chmodSync('/dev/lirc0', 0o600)));
    const { lirc, spi } = await doctor(t, 'setpriv', '--reuid=65534', '--regid=65534', '--clear-groups');
    assert.deepEqual([lirc.status, lirc.fix], ['error', 'Run "sudo usermod -aG video nobody", and log in again.']);
    assert.match(spi.fix, /SUBSYSTEM=="spidev", GROUP="spi", MODE="0660".*groupadd -r spi/);
  });
});
