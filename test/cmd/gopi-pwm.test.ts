import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { gopi, program, startNode } from '../support/programs.js';

describe('PWM programs', { concurrency: 4 }, () => {
  const set = (t, ...args) => gopi(t, 'pwm', 'set', '-sim', '-verbose', ...args);
  const changes = ({ stderr }) => stderr.match(/(?<=GPIO18 )(pulses|stops).*/g);

  test('pwm set leaves its signal running, and prints it as JSON', async (t) => {
    const result = await set(t, 'PIN12', '25%', '-frequency', '50', '-polarity=inversed', '-json');
    const expected = { pin: 18, period: 20, frequencyHz: 50, pulseWidth: 5, dutyCycle: 0.25, polarity: 'inversed' };
    assert.deepEqual([JSON.parse(result.stdout), changes(result)], [expected, ['pulses for 5ms every 20ms, inversed']]);
  });

  test('pwm set stops the signal after -hold, or at once with off', async (t) => {
    const held = await set(t, '18', '-pulse=1.5ms', '-period=20ms', '-hold=1ms');
    assert.deepEqual(changes(held), ['pulses for 1.5ms every 20ms, normal', 'stops pulsing']);
    assert.deepEqual(changes(await set(t, '18', 'off')), ['pulses for 0s every 1ms, normal', 'stops pulsing']);
  });

  for (const [args, message] of [
    [['18', '50'], /"50" is not a duty cycle. .*25%/],
    [['18'], /Give either DUTY or -pulse/],
    [['18', '1.5ms'], /does not fit in a period of 1ms/],
    [['18', '1', '-frequency=0'], /cannot be 0/],
  ]) {
    test(`pwm set ${args.join(' ')} is refused, and changes no pin`, async (t) => {
      const result = await set(t, ...args);
      assert.match(result.stderr, message);
      assert.deepEqual([result.status, changes(result)], [255, null]);
    });
  }

  test('breathe fades its LED up and down, and puts it out at Ctrl-C', async (t) => {
    const { child, printed, finished } = startNode(t, [program('breathe'), '-sim', '-verbose', '-breath=100ms']);
    await printed(/for 250µs[^]*for 1ms[^]*for 250µs/);
    child.kill('SIGINT');
    const result = await finished;
    assert.deepEqual([result.status, changes(result).at(-1)], [0, 'stops pulsing']);
  });
});
