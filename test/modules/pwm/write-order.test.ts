import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fitPulse, planWrites } from '../../../modules/pwm/write-order.js';
import { fc } from '../../support/property.js';
import { timings } from '../../support/pwm.js';

const stateOf = (timing, shortest, enable) => ({
  period: timing.periodNs,
  duty_cycle: fitPulse(timing, shortest),
  polarity: timing.polarity,
  enable,
});
const share = ({ duty_cycle, period }) => (period === 0 ? 0 : duty_cycle / period);
const AT_BOOT = { period: 0, duty_cycle: 0, polarity: 'normal', enable: 0 };

test('the strictest kernel takes every write, and no step overshoots or stops the signal needlessly', () => {
  const cases = [fc.option(timings), fc.constantFrom(0, 1), timings, fc.constantFrom(1, 15)];
  const property = fc.property(...cases, (before, enable, after, shortest) => {
    const from = before ? stateOf(before, shortest, enable) : AT_BOOT;
    const to = stateOf(after, shortest, 1);
    let state = from;
    for (const [file, value] of planWrites(from, to, shortest)) {
      assert.notEqual(state[file], value);
      if (file === 'polarity') assert.equal(state.enable, 0);
      if (file === 'enable' && value === 0) assert.notEqual(from.polarity, to.polarity);
      state = { ...state, [file]: value };
      assert.ok(state.period > 0);
      for (const part of [state.duty_cycle, state.period - state.duty_cycle]) assert.ok(part === 0 || part >= shortest);
      assert.ok(share(state) <= Math.max(share(from), share(to)));
    }
    assert.deepEqual(state, to);
  });
  fc.assert(property, { numRuns: 3000 });
});

test('a pulse that another program left longer than the period goes first', () => {
  const to = { period: 200, duty_cycle: 50, polarity: 'normal', enable: 0 };
  assert.deepEqual(planWrites({ ...to, period: 100, duty_cycle: 500 }, to, 1).flat(), [
    ...['duty_cycle', 0, 'period', 200, 'duty_cycle', 50],
  ]);
});

test('a pulse or gap that is too short moves to the nearest that the controller can make', () => {
  const fitted = [0, 7, 8, 15, 500, 992, 993, 1000].map((pulseNs) => fitPulse({ periodNs: 1000, pulseNs }, 15));
  assert.deepEqual(fitted, [0, 0, 15, 15, 500, 985, 1000, 1000]);
});
