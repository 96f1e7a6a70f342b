// rig: RIG_CLOCK=instructions
// The hardware contracts through -remote, against "gopi serve" on the real kernel.
import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { defineModule } from 'gopi';
import { gpio } from 'gopi/gpio';
import { hardware } from 'gopi/hardware';
import { i2c } from 'gopi/i2c';
import { input } from 'gopi/input';
import { pwm } from 'gopi/pwm';
import { spi } from 'gopi/spi';
import { Hardware } from '../../modules/hardware/hardware.js';
import { gpioContract, JUMPER } from '../contract/gpio.js';
import { i2cContract } from '../contract/i2c.js';
import { inputContract } from '../contract/input.js';
import { pwmContract } from '../contract/pwm.js';
import { spiContract } from '../contract/spi.js';
import { openApp } from '../support/apps.js';
import { until } from '../support/async.js';
import { evemuHeader, MODELS } from '../support/input.js';
import { plugReal } from '../support/input-kernel.js';
import { program, startNode } from '../support/programs.js';
import { rigI2c, rigSpi } from '../support/rig-buses.js';
import { freshWires } from '../support/rig-gpio.js';
import { board, tool, trace, withoutIdling } from '../support/rig.js';

const SHARES = ['-share.gpio=0-57', '-share.pwm=12-19', '-share.i2c=1,3', '-share.spi=0,1', '-share.input=any'];

describe('remote hardware', () => {
  const endings = [];
  const suite = { after: (step) => endings.unshift(step) };
  after(async () => {
    for (const step of endings) await step();
  });

  // One link serves every test, since a thread takes seconds to start here.
  let linking, server;
  async function link() {
    server = startNode(suite, [program('gopi'), 'serve', ...SHARES]);
    await server.printed(/Serving on/);
    const app = await withoutIdling(() => openApp(suite, { modules: [hardware], args: ['-remote=127.0.0.1'] }));
    const { remote } = app.hardware;
    return defineModule({
      name: 'test/board',
      type: 'hardware',
      open: () => new Hardware(remote.hardware, undefined, remote),
    });
  }
  async function open(t, modules, args = []) {
    const app = await openApp(t, { modules: [await (linking ??= link()), ...modules], args });
    return { app, ...Object.fromEntries(modules.map(({ type }) => [type, app[type]])) };
  }

  // Counting lost edges takes 3,000 round trips, which are left to the simulated board.
  gpioContract(
    'remote',
    async (t) => {
      const bed = await open(t, [gpio]);
      const wires = freshWires(t);
      board(`jumper ${JUMPER.out} ${JUMPER.in}`);
      return { ...bed, wires };
    },
    { lacks: ['queue'] },
  );
  i2cContract('remote', async (t, args) => ({ ...(await open(t, [gpio, i2c], args)), wires: (await rigI2c(t)).wires }));
  spiContract('remote', async (t, args) => ({ ...(await open(t, [gpio, spi], args)), wires: (await rigSpi(t)).wires }));

  function stopPwm() {
    for (const channel of [0, 1]) {
      const chip = '/sys/class/pwm/pwmchip0';
      if (!existsSync(`${chip}/pwm${channel}`)) continue;
      writeFileSync(`${chip}/pwm${channel}/enable`, '0');
      writeFileSync(`${chip}/pwm${channel}/polarity`, 'normal');
      writeFileSync(`${chip}/unexport`, String(channel));
    }
    board('clear');
  }
  pwmContract('remote', async (t) => {
    stopPwm();
    const bed = await open(t, [pwm]);
    suite.after(stopPwm);
    const wire = (pin) => {
      const last = trace().findLast((row) => row.startsWith(`pwm ${pin % 2} `));
      return last?.includes(' on') ? last.replace(/.*period (\d+) duty (\d+) on/, '$2/$1') : null;
    };
    return { ...bed, wire };
  });

  describe('input contract: remote', () =>
    inputContract({
      open: async (t, args) => ({
        ...(await open(t, [input], args)),
        async plug(type, name) {
          const device = await plugReal(t, evemuHeader({ ...MODELS[type], name }));
          const { overflow } = device;
          // It is the server that reads the device, and so must fall behind.
          device.overflow = (action) => {
            server.child.kill('SIGSTOP');
            overflow(action);
            server.child.kill('SIGCONT');
          };
          return device;
        },
      }),
    }));

  test('the unchanged doorbell lights its lamp, which goes out when the doorbell freezes', async (t) => {
    await (linking ??= link());
    const wires = freshWires(t);
    const doorbell = startNode(t, [program('doorbell'), '-remote=127.0.0.1']);
    await withoutIdling(() => until(() => wires.level(17) === 1));
    await until(() => /doorbell at.*active-low/.test(tool('gpioinfo')));
    wires.drive(17, 0);
    await until(() => wires.level(27) === 1);
    doorbell.child.kill('SIGSTOP');
    await until(() => wires.level(27) === 0);
    assert.doesNotMatch(tool('gpioinfo'), /doorbell/);
  });
});
