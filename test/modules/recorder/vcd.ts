// test/slow/recorder.test.ts has sigrok decode the buses.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { toVcd } from 'gopi/recorder';
import { scratchFile } from '../../support/files.js';
import { HEADER, recordingOf } from '../../support/recordings.js';

/** Each wire's values, as `MICROS:VALUE`. */
async function wiresOf(path) {
  const [head, body] = [...(await toVcd(path))].join('').split('$enddefinitions $end\n');
  const names = Object.fromEntries(
    [...head.matchAll(/\$var wire 1 (\S+) (\S+) \$end/g)].map((match) => match.slice(1)),
  );
  const wires = {};
  let now = -1;
  for (const line of body.trim().split('\n')) {
    if (line.startsWith('#')) assert.ok(now < (now = Number(line.slice(1))), 'time only goes forward');
    else wires[names[line.slice(1)]] = `${wires[names[line.slice(1)]] ?? ''} ${now}:${line[0]}`.trim();
  }
  return wires;
}

describe('a VCD export', () => {
  test('puts an edge at the time that it happened, which can be before the lines above it', async (t) => {
    const path = recordingOf(t, [
      { t: 1, type: 'gpio.input', pin: 17, level: 1, debounce: 0, after: 0 },
      { t: 1, type: 'gpio.write', pin: 5, level: 0 },
      { t: 9, type: 'gpio.write', pin: 5, level: 1 },
      { t: 9.5, type: 'gpio.edge', pin: 17, level: 0, age: 2.25 },
      { t: 10, type: 'input.key', device: 1, event: 'keypress', key: 'BTN_LEFT' },
      { t: 12, type: 'gpio.release', pin: 5 },
    ]);
    assert.deepEqual(await wiresOf(path), {
      GPIO5: '0:0 9000:1 12000:z',
      GPIO17: '0:1 7250:0',
      BTN_LEFT: '0:0 10000:1',
    });
  });

  test('draws the pulses of PWM, and as unknown those that are too fine or too many', async (t) => {
    const set = (t, pin, period, pulseWidth, polarity = 'normal') => ({
      t,
      type: 'pwm.set',
      pin,
      period,
      pulseWidth,
      polarity,
    });
    const path = recordingOf(t, [
      set(1, 18, 1, 0.25),
      set(1, 19, 0.001, 0.0005),
      set(1, 13, 0.04, 0.02),
      set(2.5, 18, 1, 0.5, 'inversed'),
      set(3.9, 18, 1, 1),
      { t: 6, type: 'pwm.release', pin: 18 },
      { t: 3_600_000, type: 'end' },
    ]);
    assert.deepEqual(await wiresOf(path), {
      PWM_GPIO13: '0:z 1000:x',
      PWM_GPIO18: '0:z 1000:1 1250:0 2000:1 2250:0 3500:1 6000:z',
      PWM_GPIO19: '0:z 1000:x',
    });
  });

  test('keeps names from ending a section, and says when there is nothing to draw', async (t) => {
    const lines = [
      { ...HEADER, program: 'a $end\nb' },
      { t: 1, type: 'input.key', device: 1, event: 'keypress', key: '$end #9' },
    ];
    const text = [...(await toVcd(scratchFile(t, lines.map((line) => JSON.stringify(line)).join('\n'))))].join('');
    assert.match(text, /^\$scope module a__end_b \$end\n\$var wire 1 A _end__9 \$end$/m);
    await assert.rejects(toVcd(recordingOf(t, [])), /nothing to draw/);
  });
});
