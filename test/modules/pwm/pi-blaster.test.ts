import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { pwmContract } from '../../contract/pwm.js';
import { needsLinux } from '../../support/headers.js';
import { fakePiBlaster, openPwm } from '../../support/pwm.js';

async function open(t, settings = { options: ['--gpio', '12,13,18,19'] }, args = []) {
  const daemon = fakePiBlaster(t, settings);
  return { ...(await openPwm(t, [...daemon.args, ...args])), daemon, wire: daemon.wire };
}

describe('pi-blaster, against a stand-in', { skip: needsLinux }, () => {
  pwmContract('pi-blaster', open, { lacks: ['period', 'polarity', 'sharing', 'readback'] });

  test('the period is read from the program, and a pin goes low before it is released', async (t) => {
    const { app, pwm, daemon } = await open(t, { periodUs: 30_000 });
    await pwm.open(17, { pulseWidth: '1.5ms' });
    assert.equal(pwm.period(17), 30);
    await app.close();
    assert.deepEqual(daemon.received(), ['17=0.05', '17=0', 'release 17']);
    assert.equal((await open(t, { banner: 'PWM frequency:   200 Hz' })).pwm.period(17), 5);
  });

  test('the program never runs as root, and not at all when the period is given', async (t) => {
    const message = new RegExp(`ran -D as ${process.getuid() || 65534}".*-pi-blaster.period`);
    await assert.rejects(open(t, { banner: '' }), { code: 'UnexpectedResponse', message });
    const { pwm } = await open(t, { banner: '' }, ['-pi-blaster.period=20ms']);
    assert.equal(pwm.period(4), 20);
  });

  test("the daemon's --invert is the polarity, and a pin outside the stock list gets a warning", async (t) => {
    const { app, pwm } = await open(t, { options: ['-Di'] });
    assert.equal((await pwm.open(5)).polarity, 'inversed');
    assert.match(app.log.join('\n'), /warn A stock pi-blaster ignores GPIO5. Restart it with --gpio 4,17,.*,5\./);
    await assert.rejects(pwm.open(4, { polarity: 'normal' }), { code: 'NotImplemented' });
  });

  test('a stopped or stuck daemon is an error and never a hang, and a restarted one is found', async (t) => {
    const { pwm, daemon } = await open(t);
    const led = await pwm.open(18);
    const flood = () => {
      for (let count = 0; count < 1e6; count++) led.set({ dutyCycle: 1 / 3 });
    };
    assert.throws(flood, { code: 'Busy', message: /is full/ });
    daemon.stop();
    assert.throws(() => led.set({ dutyCycle: 1 }), { code: 'NotFound', message: /systemctl start pi-blaster/ });
    daemon.start();
    led.set({ dutyCycle: 0.5 });
    assert.deepEqual(daemon.received(), ['18=0.5']);
  });

  test('each missing part is named', async (t) => {
    const daemon = fakePiBlaster(t);
    const openWith = (...args) => openPwm(t, [...daemon.args, ...args]);
    await assert.rejects(openWith(`-pi-blaster.exec=${daemon.fifo}.absent`), /no program at .*Set -pi-blaster.exec/);
    await assert.rejects(openWith('-pwm.map=18=0:0'), { code: 'NotImplemented' });
    await assert.rejects(openWith('-pi-blaster.period=-1s'), { code: 'BadParameter' });
    rmSync(daemon.fifo);
    await assert.rejects(openWith(), { code: 'NotFound', message: /Start the daemon/ });
    writeFileSync(daemon.fifo, '');
    await assert.rejects(openWith(), /is not a FIFO/);
  });
});
