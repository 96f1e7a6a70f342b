import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { pwm } from 'gopi/pwm';
import { simulated, VirtualClock } from 'gopi/testing';
import { pwmContract } from '../../contract/pwm.js';
import { openPwm } from '../../support/pwm.js';

async function open(t, args = [], options = {}) {
  const opened = await openPwm(t, ['-sim', ...args], options);
  const sim = simulated(opened.pwm);
  const wire = (pin) => {
    const { pulseWidth, period, polarity } = sim.waveform(pin) ?? {};
    if (!period) return null;
    return `${Math.round(pulseWidth * 1e6)}/${Math.round(period * 1e6)}${polarity === 'normal' ? '' : ` ${polarity}`}`;
  };
  return { ...opened, sim, wire };
}

pwmContract('simulated', open);

test('GPIO cannot take a pin from under its PWM, nor PWM one from GPIO', async (t) => {
  const { app, wire } = await open(t, [], { modules: [gpio, pwm] });
  await app.pwm.open(18, { dutyCycle: 0.5, owner: 'fan' });
  assert.throws(() => app.gpio.output(18), { code: 'Busy', message: /"fan"/ });
  assert.throws(() => app.gpio.writePin(18, 1), { code: 'Busy' });
  assert.deepEqual([app.gpio.info(18).owner, wire(18)], ['fan', '500000/1000000']);
  app.gpio.input(13);
  await assert.rejects(app.pwm.open(13), { code: 'Busy' });
});

test('bad input names its fix and changes no pin', async (t) => {
  const { pwm, wire } = await open(t);
  const led = await pwm.open(18, { dutyCycle: 0.5 });
  for (const [settings, message] of [
    [{ dutyCycle: 50 }, /dutyCycle cannot be 50. Use a number from 0 to 1/],
    [{ dutyCycle: NaN }, /dutyCycle cannot be NaN/],
    [{ dutyCycle: '0.5' }, /dutyCycle cannot be "0.5"/],
    [{ dutyCycle: null }, /dutyCycle cannot be null/],
    [{ frequencyHz: 0 }, /frequencyHz cannot be 0/],
    [{ frequencyHz: '50' }, /frequencyHz cannot be "50"/],
    [{ period: 20_000_000 }, /from 1ns to 1m/],
    [{ period: '20' }, /with units/],
    [{ period: -1 }, /period cannot be -1/],
    [{ pulseWidth: -1 }, /zero or more/],
    [{ pulseWidth: 1500 }, /A pulse of 1.5s does not fit in a period of 1ms/],
    [{ period: 1, frequencyHz: 1000 }, /only one/],
    [{ dutyCycle: 0, pulseWidth: 0 }, /only one/],
    [{ polarity: 'inverted' }, /"normal" or "inversed"/],
    [{ frequency: 50 }, /frequencyHz/],
    [0.5, /an object/],
  ]) {
    assert.throws(() => led.set(settings), { code: 'BadParameter', message });
    await assert.rejects(pwm.open(13, settings), { code: 'BadParameter', message });
  }
  for (const call of [
    () => pwm.open(13, { onClose: 'off' }),
    () => pwm.open(13, { onClose: 2 }),
    () => pwm.open(13, { owner: 'a\nb' }),
    () => pwm.open(13, { signal: new AbortController() }),
    () => pwm.open('PIN2'),
    () => pwm.open(530),
    () => pwm.setDutyCycle(0.5),
    () => pwm.setDutyCycle(undefined, 13),
    () => pwm.setDutyCycle(2, 13),
    () => pwm.setPeriod(0, 13),
  ]) {
    await assert.rejects(call, { code: 'BadParameter' }, String(call));
  }
  assert.deepEqual([wire(18), wire(13)], ['500000/1000000', null]);
});

test('a sweep through short periods does not wear the duty cycle away', async (t) => {
  const { pwm, wire } = await open(t);
  const tone = await pwm.open(18, { dutyCycle: 0.123 });
  for (const period of ['7ns', '3ns', '1ms']) tone.set({ period });
  assert.equal(wire(18), '123000/1000000');
});

test("an event carries the whole signal and the app's time", async (t) => {
  const clock = new VirtualClock();
  const { pwm, sim } = await open(t, [], { clock });
  const events = [];
  pwm.listen((event) => events.push(event));
  await clock.advance(5);
  await pwm.open(19, { frequencyHz: 50, pulseWidth: 1.5 });
  const waveform = { period: 20, frequencyHz: 50, pulseWidth: 1.5, dutyCycle: 0.075, polarity: 'normal' };
  assert.deepEqual(events, [{ type: 'pwm', pin: 19, waveform, timestamp: clock.now() }]);
  assert.deepEqual(sim.waveform('PIN35'), waveform);
});

test('a simulated Pi 5 has four channels, and flags give other pins PWM', async (t) => {
  const { pwm, wire } = await open(t, ['-sim.revision=d04170', '-pwm.gpio=17,PIN13', '-pwm.map=5=3:1']);
  await pwm.setDutyCycle(0.5, 12, 13, 18, 19, 17, 27, 5);
  assert.deepEqual([pwm.pins, wire(27)], [[5, 12, 13, 14, 15, 17, 18, 19, 27], '500000/1000000']);
  await assert.rejects(pwm.open(14), /shares channel 2 of pwmchip0 with GPIO18/);
  await assert.rejects(pwm.open(22), /dtoverlay=pwm-pio,gpio=22 .*-pwm.gpio=22/);
});

test('an occupied channel is busy on both its pins until it is freed', async (t) => {
  const { pwm, sim, wire } = await open(t);
  const free = sim.occupy(18);
  await assert.rejects(pwm.open(12), { code: 'Busy', message: /A kernel driver holds channel 0/ });
  free();
  await pwm.open(12);
  assert.equal(wire(12), '0/1000000');
});

test('a malformed flag, or one that the back end has no use for, is refused', async (t) => {
  await assert.rejects(open(t, ['-pwm.map=18=pwmchip0']), /PIN=CHIP:CHANNEL/);
  await assert.rejects(open(t, ['-pwm.map=18=0:0,PIN12=0:1']), /GPIO18 only once/);
  await assert.rejects(open(t, ['-pwm.timeout=-1s']), /-pwm.timeout cannot be/);
  if (process.platform !== 'linux') return;
  await assert.rejects(openPwm(t, ['-pwm.gpio=17']), /Add -sim/);
  await assert.rejects(openPwm(t, ['-pi-blaster.period=20ms']), { code: 'NotImplemented' });
});
