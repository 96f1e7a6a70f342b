import assert from 'node:assert/strict';
import { chmodSync, chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { afterEach, describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { pwm as pwmModule } from 'gopi/pwm';
import { VirtualClock } from 'gopi/testing';
import { pwmContract } from '../contract/pwm.js';
import { gopi, startScript } from '../support/programs.js';
import { fc } from '../support/property.js';
import { openPwm, timings } from '../support/pwm.js';
import { board, trace, withoutRoot } from '../support/rig.js';

const CLASS = '/sys/class/pwm';
const [RP1, FAN] = ['1f00098000.pwm', '1f0009c000.pwm'];
const GROUP = 997;

const rows = () => trace().flatMap((row) => (row.startsWith('pwm ') ? row.slice('pwm '.length) : []));
const exported = (chip = 'pwmchip0') => readdirSync(`${CLASS}/${chip}`).filter((name) => /^pwm\d/.test(name));
const write = (path, value) => writeFileSync(`${CLASS}/${path}`, String(value));

function signalOn(channel) {
  const last = rows().findLast((row) => row.startsWith(`${channel} `)) ?? '';
  const [, period, duty, polarity] = /period (\d+) duty (\d+) on(.*)/.exec(last) ?? [];
  return period ? `${duty}/${period}${polarity}` : null;
}

// The kernel remembers a channel's settings across exports.
function reset() {
  board('pwm remove');
  for (const channel of [0, 1]) {
    board(`pwm hold ${channel} 0`);
    if (!existsSync(`${CLASS}/pwmchip0/pwm${channel}`)) write('pwmchip0/export', channel);
    for (const [file, value] of Object.entries({ period: 60e9, duty_cycle: 0, enable: 0, polarity: 'normal' }))
      write(`pwmchip0/pwm${channel}/${file}`, value);
    write('pwmchip0/unexport', channel);
  }
  board('clear');
}

describe('PWM on sysfs', () => {
  const apps = [];
  async function open(t, args, options) {
    const opened = await openPwm(t, args, options);
    apps.push(opened.app);
    return { ...opened, wire: (pin) => signalOn(pin % 2) };
  }
  async function cleanUp() {
    for (const app of apps.splice(0)) await app.close();
    reset();
  }
  afterEach(cleanUp);

  pwmContract('sysfs', async (t) => (await cleanUp(), open(t)));

  test('a new channel gets its period first and is enabled last, and a release leaves nothing open', async (t) => {
    board(`pwm add ${RP1} 4`);
    const { pwm } = await open(t);
    const before = readdirSync('/proc/self/fd');
    const servo = await pwm.open(12, { period: 20, pulseWidth: 1.5, polarity: 'inversed', onClose: 'release' });
    servo.close();
    assert.deepEqual(
      rows().map((row) => row.replace(`${RP1}:0 period 20000000 duty `, '')),
      ['0 off', '1500000 off', '1500000 off inversed', '1500000 on inversed', '0 on inversed', '0 off inversed'],
    );
    assert.deepEqual([exported('pwmchip1'), readdirSync('/proc/self/fd')], [[], before]);
  });

  for (const [what, pin, channel, shortest] of [
    ['the stock controller', 18, '0', 0],
    ["one with pwm-pio's limits", 17, 'pwm_pio@11:0', 15],
  ]) {
    test(`no sequence of settings is refused by ${what}`, async (t) => {
      board('pwm add pwm_pio@11 1 15');
      const output = await (await open(t)).pwm.open(pin, { period: '61ms' });
      const property = fc.property(timings, ({ periodNs, pulseNs, polarity }) => {
        output.set({ period: '61ms', dutyCycle: 0.5 });
        board('clear');
        for (const period of [periodNs + 7, periodNs, periodNs + 3, periodNs]) {
          output.set({ period: `${period}ns`, pulseWidth: `${pulseNs}ns`, polarity });
        }
        const actualNs = Math.round(output.pulseWidth * 1e6);
        assert.ok(Math.abs(actualNs - pulseNs) <= shortest);
        assert.equal(signalOn(channel), `${actualNs}/${periodNs}${polarity === 'normal' ? '' : ' inversed'}`);
      });
      fc.assert(property, { numRuns: 150 });
    });
  }

  test('the kernel does refuse a period below the pulse, and gopi copes with what another program wrote', async (t) => {
    const { pwm, wire } = await open(t);
    const motor = await pwm.open(18, { period: 20, dutyCycle: 0.5 });
    assert.throws(() => write('pwmchip0/pwm0/period', 1000), { code: 'EINVAL' });
    write('pwmchip0/pwm0/duty_cycle', 10);
    write('pwmchip0/pwm0/period', 1000);
    motor.set({ dutyCycle: 0.75 });
    assert.equal(wire(18), '15000000/20000000');
    write('pwmchip0/unexport', 0);
    assert.throws(() => motor.set({ dutyCycle: 0 }), { code: 'IoError', message: /another program released it/ });
  });

  test('a channel that was unexported while enabled is started again', async (t) => {
    const { pwm } = await open(t);
    (await pwm.open(18, { dutyCycle: 0.5, onClose: 'keep' })).close();
    write('pwmchip0/unexport', 0);
    board('clear');
    await pwm.open(18, { dutyCycle: 0.5 });
    assert.deepEqual(rows(), ['0 period 1000000 duty 500000 off', '0 period 1000000 duty 500000 on']);
  });

  test("a signal beyond the controller's limits is refused, and the old one is put back", async (t) => {
    board('pwm add slow 2 1000');
    const { pwm } = await open(t, ['-pwm.map=5=slow:0,6=1:1']);
    const led = await pwm.open(5, { dutyCycle: 0.5 });
    const refusal = { code: 'BadParameter', message: /cannot make a pulse of 10ns every 2ms/ };
    assert.throws(() => led.set({ period: 2, pulseWidth: '10ns' }), refusal);
    await assert.rejects(pwm.open(6, { period: 2, pulseWidth: '10ns' }), refusal);
    assert.deepEqual(
      [signalOn('slow:0'), led.period, signalOn('slow:1'), exported('pwmchip1')],
      ['500000/1000000', 1, null, ['pwm0']],
    );
  });

  for (const order of [
    [FAN, RP1],
    [RP1, FAN],
  ]) {
    test(`a Pi 5's pins reach their channels and never the fan's, with ${order[0]} first`, async (t) => {
      for (const device of order) board(`pwm add ${device} 4`);
      const { pwm } = await open(t);
      for (const pin of [12, 13, 18, 19]) await pwm.open(pin, { pulseWidth: `${pin}us` });
      assert.deepEqual(
        [0, 1, 2, 3].map((channel) => signalOn(`${RP1}:${channel}`)),
        ['12000/1000000', '13000/1000000', '18000/1000000', '19000/1000000'],
      );
      assert.ok(rows().every((row) => row.startsWith(RP1)));
      await assert.rejects(pwm.open(17), /dtoverlay=pwm-pio,gpio=17 /);
    });
  }

  test('overlays for one pin are found while the app runs, and pwm-pio is left running at 0', async (t) => {
    const { pwm } = await open(t);
    for (const device of ['pwm_gpio@11 1', 'pwm_pio@12 1 15', `${FAN} 4`, 'add-on 2']) board(`pwm add ${device}`);
    assert.deepEqual([pwm.pins, exported(), rows()], [[12, 13, 17, 18, 19], [], []]);
    await pwm.setDutyCycle(0.5, 17, 18, 12);
    const signals = () => ['pwm_gpio@11:0', 'pwm_pio@12:0', '0'].map(signalOn);
    assert.deepEqual(signals(), new Array(3).fill('500000/1000000'));
    pwm.close();
    assert.deepEqual(signals(), [null, '0/1000000', null]);
  });

  test('a channel that a kernel driver holds is busy, and GPIO cannot take a PWM pin', async (t) => {
    board('pwm hold 1 1');
    const { app, pwm } = await open(t, [], { modules: [gpio, pwmModule] });
    await assert.rejects(pwm.open(19), { code: 'Busy', message: /A kernel driver holds channel 1 of pwmchip0/ });
    await pwm.open(18);
    assert.throws(() => app.gpio.output(18, { initial: 1 }), { code: 'Busy' });
    assert.ok(!trace().includes('gpio 18 1'));
  });

  describe('without root', () => {
    // What Raspberry Pi OS's udev rule does.
    function grant(folder, names) {
      const user = process.geteuid();
      process.seteuid(0);
      for (const name of names) {
        chownSync(`${CLASS}/pwmchip1/${folder}/${name}`, 0, GROUP);
        chmodSync(`${CLASS}/pwmchip1/${folder}/${name}`, 0o660);
      }
      process.seteuid(user);
    }
    async function openOnClock(t) {
      board(`pwm add ${RP1} 4`);
      const clock = new VirtualClock();
      return { clock, ...(await open(t, [], { clock })) };
    }

    test('an open waits for udev, file by file, and leaves the event loop free', async (t) => {
      const { pwm, clock } = await openOnClock(t);
      await withoutRoot(async () => {
        const opening = pwm.open(18, { dutyCycle: 0.5 });
        await clock.advance(100);
        grant('.', ['export', 'unexport']);
        await clock.advance(100);
        grant('pwm2', ['period', 'duty_cycle']);
        await clock.advance(100);
        assert.deepEqual(rows(), []);
        grant('pwm2', ['polarity', 'enable']);
        await clock.advance(100);
        await opening;
      }, [GROUP]);
      assert.equal(signalOn(`${RP1}:2`), '500000/1000000');
    });

    test('when udev never comes the error names its rule, and a wait can be aborted', async (t) => {
      const { pwm, clock } = await openOnClock(t);
      grant('.', ['export', 'unexport']);
      const controller = new AbortController();
      const message = /pwm2\/period, and udev gave none within 3s.*SUBSYSTEM=="pwm", ACTION!="remove"/;
      await withoutRoot(async () => {
        const refused = assert.rejects(pwm.open(18), { code: 'PermissionDenied', message });
        const aborted = assert.rejects(pwm.open(19, { signal: controller.signal }), { name: 'AbortError' });
        await clock.advance(100);
        controller.abort();
        await Promise.all([aborted, refused, clock.advance('3s')]);
      }, [GROUP]);
      assert.deepEqual([exported('pwmchip1'), rows()], [[], []]);
    });

    test('a user outside the group is told to join it', async (t) => {
      const { pwm, clock } = await openOnClock(t);
      grant('.', ['export', 'unexport']);
      const refusal = { code: 'PermissionDenied', message: /pwmchip1\/export. Join its group/ };
      await withoutRoot(() => Promise.all([assert.rejects(pwm.open(18), refusal), clock.advance('3s')]));
    });
  });

  test('gopi pwm set outlasts its process, a second changes it without a stop, and off ends it', async (t) => {
    await gopi(t, 'pwm', 'set', '13', '1.5ms', '-frequency=50');
    assert.equal(signalOn(1), '1500000/20000000');
    board('clear');
    await gopi(t, 'pwm', 'set', '13', '0.25', '-frequency=25000');
    assert.deepEqual(rows(), ['1 period 20000000 duty 10000 on', '1 period 40000 duty 10000 on']);
    const { status } = await gopi(t, 'pwm', 'set', '13', 'off');
    assert.deepEqual([status, signalOn(1), exported()], [0, null, []]);
  });

  const opens = `await app.pwm.open(18, { dutyCycle: 0.5 }); await app.pwm.open(19, { dutyCycle: 1, onClose: 0.1 });`;
  const imports = `import { AppInstance, commandLineTool } from 'gopi'; import { pwm } from 'gopi/pwm';`;
  const assertClosed = () => {
    assert.ok(rows().includes('0 period 1000000 duty 500000 on'));
    assert.deepEqual([signalOn(0), signalOn(1), exported()], [null, '100000/1000000', ['pwm1']]);
  };

  test('channels reach their close state after a crash', async (t) => {
    const source = `${imports} const app = await AppInstance.open({ modules: [pwm] }); ${opens} throw new Error('x');`;
    assert.equal((await startScript(t, source).finished).status, 1);
    assertClosed();
  });

  test('channels reach their close state after a second Ctrl-C', async (t) => {
    const stick = `console.log('ready'); await app.waitForSignal(); console.log('stuck'); await new Promise(() => {});`;
    const options = `{ modules: [pwm], stopTimeout: '1h', async main(app) { ${opens} ${stick} } }`;
    const { child, printed, finished } = startScript(t, `${imports} await commandLineTool(${options});`);
    for (const cue of [/ready/, /stuck/]) {
      await printed(cue);
      await new Promise((resolve) => setTimeout(resolve, 500)); // Two that come together count as one.
      child.kill('SIGINT');
    }
    assert.equal((await finished).status, 255);
    assertClosed();
  });
});
