// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { gpioContract, JUMPER } from '../contract/gpio.js';
import { hardwareContract } from '../contract/hardware.js';
import { openApp } from '../support/apps.js';
import { take } from '../support/async.js';
import { freshWires, openMapped } from '../support/rig-gpio.js';
import { board } from '../support/rig.js';

async function open(t, args = []) {
  const wires = freshWires(t);
  board(`jumper ${JUMPER.out} ${JUMPER.in}`);
  const app = await openApp(t, { modules: [gpio], args });
  return { app, gpio: app.gpio, wires };
}

hardwareContract('Linux', []);
gpioContract('character device', open);
gpioContract('onoff', (t) => open(t, ['-gpio.backend=onoff']), { lacks: ['pull', 'drive', 'queue'] });

describe('the registers back end on a BCM2711, against a mapped file', () => {
  test('sets function, pull and value, and reads levels, leaving the neighbours alone', async (t) => {
    const { gpio, word } = await openMapped(t, 4096, { 0x04: 0o4444444444, 0x34: 1 << 22, 0xe8: 0xaaaaaaaa });
    const lamp = gpio.output(17, { pull: 'up' });
    assert.deepEqual([0x04, 0xe8, 0x28, 0x1c].map(word), [0o4414444444, 0xaaaaaaa6, 1 << 17, 0]);
    lamp.write(1);
    gpio.setPinMode(18, 'alt5');
    gpio.setPullMode(10, 'down');
    assert.deepEqual([0x04, 0xe4, 0x1c].map(word), [0o4214444444, 2 << 20, 1 << 17]);
    assert.deepEqual(gpio.inputs([21, 22]).read(), [0, 1]);
  });
});

describe('the onoff back end', () => {
  test('takes BCM numbers where sysfs starts at 512, and unexports at the end', async (t) => {
    const { app, gpio, wires } = await open(t, ['-gpio.backend=onoff']);
    gpio.output(17, { initial: 1 });
    assert.deepEqual([readFileSync('/sys/class/gpio/gpio529/value', 'utf8'), wires.changes()], ['1\n', ['17 1']]);
    await app.close();
    assert.equal(existsSync('/sys/class/gpio/gpio529'), false);
  });
});

describe('edges from a kernel timer', () => {
  test('all of 1,000 that arrive during a 300 ms stall are delivered in order, with their own times', async (t) => {
    const { gpio, wires } = await open(t);
    const edges = gpio.input(17, { edge: 'both' }).subscribe();
    board('burst 17 1000 280');
    wires.pause(300);
    const events = await take(edges, 1000);
    assert.ok(events.every(({ sequence, level }, index) => sequence === index + 1 && level === sequence % 2));
    const meanGapMs = (events[999].timestamp - events[0].timestamp) / 999;
    assert.deepEqual([meanGapMs.toFixed(2), edges.dropped], ['0.28', 0]);
  });

  test("losses in the kernel's queue and in a subscriber's add up", async (t) => {
    const { gpio, wires } = await open(t);
    const edges = gpio.input(17, { edge: 'both' }).subscribe({ capacity: 100 });
    board('burst 17 3000 100');
    wires.pause(400);
    const events = [];
    // A busy kernel merges an edge or two at this rate, so its own numbering is the measure.
    while (!(events.at(-1)?.sequence >= 2980)) events.push(...(await take(edges, 1)));
    assert.equal(events.length + edges.dropped, events.at(-1).sequence);
    assert.ok(events.length <= 100);
  });

  test('an app gives back every descriptor', async (t) => {
    const before = readdirSync('/proc/self/fd');
    const { app, gpio } = await open(t);
    gpio.inputs([5, 6], { edge: 'both' });
    gpio.writePin(27, 1);
    await app.close();
    assert.deepEqual(readdirSync('/proc/self/fd'), before);
  });
});
