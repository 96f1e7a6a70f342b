import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { drain } from '../support/async.js';

/**
 * What every PWM back end must do, seen through the driver and from the wires.
 *
 * `open(t)` gives `{ app, pwm, wire }` on a board with PWM on GPIO12, 13, 18 and 19, and none on GPIO17. `wire(pin)` is
 * the other side: "PULSE/PERIOD" in nanoseconds, then " inversed" if it is, or null for no signal. `lacks` lists what
 * the back end does not have: `period` (other than 10 ms), `polarity`, `phase` (an inversed signal is
 * made as its complement), `sharing` (of a channel by two pins),
 * `readback` (of a signal that it does not hold) and `limits` (on which pins have PWM).
 */
export function pwmContract(name, open, { lacks = [] } = {}) {
  const needs = (...features) => ({ skip: features.some((each) => lacks.includes(each)) && `no ${features[0]}` });
  const period = '10ms';

  describe(`pwm contract: ${name}`, () => {
    test('a channel starts with its settings, and each change is on the wire when set returns', async (t) => {
      const { pwm, wire } = await open(t);
      const led = await pwm.open('PIN12', { frequencyHz: 100, dutyCycle: 0.25 });
      const seen = [wire(18)];
      for (const settings of [{ dutyCycle: 1 }, { dutyCycle: 0 }, { pulseWidth: '1.5ms' }]) {
        led.set(settings);
        seen.push(wire(18));
      }
      assert.deepEqual(seen, ['2500000/10000000', '10000000/10000000', '0/10000000', '1500000/10000000']);
      assert.deepEqual(
        [led.pin, led.period, led.frequencyHz, led.pulseWidth, led.dutyCycle, led.polarity],
        [18, 10, 100, 1.5, 0.15, 'normal'],
      );
    });

    test('two channels keep their own signals', async (t) => {
      const { pwm, wire } = await open(t);
      const [left] = await Promise.all([18, 13].map((pin) => pwm.open(pin, { period, dutyCycle: 0.5 })));
      left.set({ dutyCycle: 0.1 });
      assert.deepEqual([wire(18), wire(13)], ['1000000/10000000', '5000000/10000000']);
    });

    test('the period can drop below the old pulse, and keeps what was given last', needs('period'), async (t) => {
      const { pwm, wire } = await open(t);
      const motor = await pwm.open(18, { period: 20, dutyCycle: 0.9 });
      motor.set({ frequencyHz: 25_000 });
      assert.equal(wire(18), '36000/40000');
      motor.set({ pulseWidth: '30us' });
      motor.set({ period: '1ms' });
      assert.equal(wire(18), '30000/1000000');
      assert.throws(() => motor.set({ period: '20us' }), /A pulse of 30µs does not fit in a period of 20µs/);
      assert.equal(wire(18), '30000/1000000');
    });

    test('polarity is set at the open and while running', needs('polarity', 'phase'), async (t) => {
      const { pwm, wire } = await open(t);
      const led = await pwm.open(18, { period, dutyCycle: 0.2, polarity: 'inversed' });
      assert.equal(wire(18), '2000000/10000000 inversed');
      led.set({ polarity: 'normal' });
      assert.equal(wire(18), '2000000/10000000');
    });

    for (const [feature, settings] of Object.entries({ period: { period: 20 }, polarity: { polarity: 'inversed' } })) {
      if (!lacks.includes(feature)) continue;
      test(`another ${feature} is refused, not ignored`, async (t) => {
        const { pwm, wire } = await open(t);
        await assert.rejects(pwm.open(18, settings), { code: 'NotImplemented' });
        assert.equal(wire(18), null);
        const led = await pwm.open(18, { dutyCycle: 0.5 });
        assert.throws(() => led.set({ ...settings, dutyCycle: 1 }), { code: 'NotImplemented' });
        assert.deepEqual([wire(18), led.dutyCycle], ['5000000/10000000', 0.5]);
      });
    }

    test('each close policy leaves its state', async (t) => {
      const { pwm, wire } = await open(t);
      for (const [onClose, after] of [
        ['keep', '5000000/10000000'],
        [undefined, null],
        ['low', '0/10000000'],
        ['high', '10000000/10000000'],
        ['release', null],
        [0.15, '1500000/10000000'],
      ]) {
        const channel = await pwm.open(18, { period, dutyCycle: 0.5, onClose });
        channel.close();
        channel.close();
        assert.equal(wire(18), after, String(onClose));
        assert.throws(() => channel.set({ dutyCycle: 1 }), { code: 'OutOfOrder' });
      }
    });

    test(
      'an inversed channel stays off after it closes, and low and high mean the wire',
      needs('polarity', 'phase'),
      async (t) => {
        const { pwm, wire } = await open(t);
        const after = [];
        for (const onClose of [undefined, 'low', 'high']) {
          (await pwm.open(18, { period, dutyCycle: 0.5, polarity: 'inversed', onClose })).close();
          after.push(wire(18));
        }
        assert.deepEqual(after, ['0/10000000 inversed', '10000000/10000000 inversed', '0/10000000 inversed']);
      },
    );

    test('the app closes what is left, and publishes every change', async (t) => {
      const { app, pwm, wire } = await open(t);
      const events = pwm.subscribe();
      const led = await pwm.open(18, { period, dutyCycle: 0.5 });
      await pwm.open(19, { period, dutyCycle: 1, onClose: 0.25 });
      for (const dutyCycle of [0.75, 0.75]) led.set({ dutyCycle });
      await app.close();
      assert.deepEqual([wire(18), wire(19)], [null, '2500000/10000000']);
      assert.deepEqual(
        (await drain(events)).map(({ pin, waveform }) => `${pin} ${waveform?.dutyCycle ?? 'released'}`),
        ['18 0.5', '19 1', '18 0.75', '19 0.25', '18 released'],
      );
      await assert.rejects(pwm.open(18), { code: 'OutOfOrder' });
    });

    test('an open that is aborted, or overtaken by the close, starts no signal', async (t) => {
      const { app, pwm, wire } = await open(t);
      const controller = new AbortController();
      const aborted = pwm.open(18, { dutyCycle: 1, signal: controller.signal });
      controller.abort();
      await assert.rejects(aborted, { name: 'AbortError' });
      const overtaken = pwm.open(18, { dutyCycle: 1, onClose: 'keep' });
      pwm.close();
      await assert.rejects(overtaken, { code: 'OutOfOrder' });
      assert.deepEqual([wire(18), app.hardware.pinOwner(18)], [null, null]);
    });

    test('a pin has one owner across the modules of an app', async (t) => {
      const { app, pwm, wire } = await open(t);
      const free = app.hardware.reservePins([18], 'relay');
      await assert.rejects(pwm.open(18), { code: 'Busy', message: /GPIO18 is in use by "relay"/ });
      assert.equal(wire(18), null);
      free();
      const fan = await pwm.open(18, { owner: 'fan' });
      await assert.rejects(pwm.open('GPIO18'), { code: 'Busy', message: /"fan"/ });
      assert.equal(app.hardware.pinOwner(18), 'fan');
      fan.close();
      assert.equal(app.hardware.pinOwner(18), null);
    });

    test('two pins of one channel cannot both be open', needs('sharing'), async (t) => {
      const { pwm, wire } = await open(t);
      const first = pwm.open(18, { period, dutyCycle: 0.5 });
      await assert.rejects(pwm.open(12), { code: 'Busy', message: /GPIO12 shares .*channel 0 .*with GPIO18/ });
      (await first).close();
      await pwm.open(12, { period, dutyCycle: 0.1 });
      assert.equal(wire(12), '1000000/10000000');
    });

    test('listing and reading pins starts none, and a pin without PWM is an error', needs('limits'), async (t) => {
      const { app, pwm, wire } = await open(t);
      assert.deepEqual([pwm.pins, pwm.dutyCycle(18)], [[12, 13, 18, 19], 0]);
      await assert.rejects(pwm.open(17), { code: 'NotFound', message: /GPIO17.*(gpio=17|--gpio \S+,17)/ });
      assert.deepEqual([wire(18), app.hardware.pinOwner(18), app.hardware.pinOwner(17)], [null, null, null]);
    });

    test('calls by pin number claim on first use, run in order, and change all their pins or none', async (t) => {
      const { app, pwm, wire } = await open(t);
      await Promise.all([pwm.setDutyCycle(0.5, 18), pwm.setPeriod(period, 18), pwm.setPeriod(10, 18, 'GPIO18')]);
      assert.deepEqual([wire(18), pwm.period(18), pwm.dutyCycle('PIN12')], ['5000000/10000000', 10, 0.5]);
      app.hardware.reservePins([13], 'relay');
      await assert.rejects(pwm.setDutyCycle(1, 18, 19, 13), { code: 'Busy' });
      assert.deepEqual([wire(18), wire(19), app.hardware.pinOwner(19)], ['5000000/10000000', null, null]);
      await app.close();
      assert.equal(wire(18), null);
    });

    test('calls by pin number read and continue a signal that was left running', needs('readback'), async (t) => {
      const { pwm, wire } = await open(t);
      (await pwm.open(18, { frequencyHz: 25_000, dutyCycle: 0.25, onClose: 'keep' })).close();
      assert.deepEqual([pwm.period(18), pwm.dutyCycle(18)], [0.04, 0.25]);
      await pwm.setDutyCycle(0.5, 18);
      assert.equal(wire(18), '20000/40000');
    });
  });
}
