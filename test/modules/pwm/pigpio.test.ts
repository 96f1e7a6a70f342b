import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineModule } from 'gopi';
import { hardware } from 'gopi/hardware';
import { PigpioPwm } from '../../../modules/pwm/pigpio.js';
import { Pwm } from '../../../modules/pwm/pwm.js';
import { pwmContract } from '../../contract/pwm.js';
import { openApp } from '../../support/apps.js';
import { pigpioStandIn } from '../../support/pigpio.js';

async function open(t) {
  const library = pigpioStandIn();
  const module = defineModule({
    name: 'test/pwm',
    type: 'pwm',
    requires: [hardware],
    open: (context) => new Pwm(new PigpioPwm({ library, close() {} }), { ...context, defaultOwner: 'test' }),
  });
  const app = await openApp(t, { modules: [module], args: ['-sim'] });
  const wire = (pin) => {
    const { hertz, duty, level = library.pins[pin].mode === 0 ? 0 : null } = library.pins[pin];
    return level === null ? `${Math.round((duty * 1e9) / hertz)}/${1e9 / hertz}` : null;
  };
  return { app, pwm: app.pwm, wire };
}

pwmContract('pigpio, on a stand-in', open, { lacks: ['phase', 'readback', 'limits'] });

test('pigpio gives any pin PWM at the frequencies of its DMA, and lists them', async (t) => {
  const { pwm, wire } = await open(t);
  const servo = await pwm.open(17, { frequencyHz: 50, pulseWidth: '1.5ms' });
  assert.throws(() => servo.set({ frequencyHz: 60 }), { code: 'NotImplemented', message: /Use one of 10, 20, 40, 50/ });
  assert.equal(wire(17), '1500000/20000000');
  await assert.rejects(pwm.open(18, { frequencyHz: 2.5 }), { code: 'NotImplemented', message: /whole number/ });
  await assert.rejects(pwm.open(40), { code: 'NotFound' });
});

test('pigpio makes an inversed signal as its complement', async (t) => {
  const { pwm, wire } = await open(t);
  const led = await pwm.open(17, { dutyCycle: 0.25, polarity: 'inversed' });
  assert.equal(wire(17), '750000/1000000');
  led.close();
  assert.equal(wire(17), '1000000/1000000');
});
