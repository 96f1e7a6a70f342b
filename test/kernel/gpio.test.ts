// rig: RIG_CLOCK=instructions
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { gpio } from 'gopi/gpio';
import { gpioContract, JUMPER } from '../contract/gpio.js';
import { hardwareContract } from '../contract/hardware.js';
import { openApp } from '../support/apps.js';
import { take } from '../support/async.js';
import { freshWires } from '../support/rig-gpio.js';
import { board } from '../support/rig.js';

async function open(t) {
  const wires = freshWires(t);
  board(`jumper ${JUMPER.out} ${JUMPER.in}`);
  const app = await openApp(t, { modules: [gpio] });
  return { app, gpio: app.gpio, wires };
}

hardwareContract('Linux', []);
gpioContract('character device', open);

describe('edges from a kernel timer', () => {
  test('all of 1,000 that arrive during a 300 ms stall are delivered in order, with their own times', async (t) => {
    const { gpio, wires } = await open(t);
    const edges = gpio.input(17, { edge: 'both' }).subscribe();
    board('burst 17 1000 100');
    wires.pause(300);
    const events = await take(edges, 1000);
    assert.ok(events.every(({ sequence, level }, index) => sequence === index + 1 && level === sequence % 2));
    const meanGapMs = (events[999].timestamp - events[0].timestamp) / 999;
    assert.deepEqual([meanGapMs.toFixed(1), edges.dropped], ['0.1', 0]);
  });

  test("losses in the kernel's queue and in a subscriber's add up", async (t) => {
    const { gpio, wires } = await open(t);
    const edges = gpio.input(17, { edge: 'both' }).subscribe({ capacity: 100 });
    board('burst 17 3000 100');
    wires.pause(400);
    const events = [];
    while (events.at(-1)?.sequence !== 3000) events.push(...(await take(edges, 1)));
    assert.equal(events.length + edges.dropped, 3000);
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
