// rig
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { AppInstance } from 'gopi';
import { gpio } from 'gopi/gpio';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { peer } from '../peers/index.js';
import { compare, nanosecondsEach, target } from './measure.js';

const [LONE_PIN, JUMPER_OUT, JUMPER_IN, BURST_PIN] = [22, 23, 24, 17];
const SYSFS_BASE = 512;
const [WRITES, EDGES] = [20_000, 5000];
const board = (command) => writeFileSync('/proc/vboard/control', command);
const stall = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

board(`jumper ${JUMPER_OUT} ${JUMPER_IN}`);
const c = JSON.parse(execFileSync('build/bench/gpio', { encoding: 'utf8' }));
const app = await AppInstance.open({ modules: [gpio], configFile: false, args: ['-log.file=/dev/null'] });
const onoff = peer('onoff');
const libgpiod = peer('node-libgpiod');

// A real app has several pins, which keeps the compiler from specialising for one.
function useOtherPins({ gpio }) {
  for (const pin of [5, 6, 12, 13, 16].map((number) => gpio.output(number))) {
    for (let count = 0; count < 100; count++) pin.write(count & 1);
    pin.close();
  }
}

// Each library has a loop of its own, so that no call site is shared between them.
async function writeTimes() {
  useOtherPins(app);
  const lamp = app.gpio.output(LONE_PIN);
  const ours = await nanosecondsEach(WRITES, (count) => {
    for (let index = 1; index <= count; index++) lamp.write(index & 1);
  });
  lamp.close();

  const chip = new libgpiod.Chip(0);
  const line = new libgpiod.Line(chip, LONE_PIN);
  line.requestOutputMode();
  const binding = await nanosecondsEach(WRITES, (count) => {
    for (let index = 1; index <= count; index++) line.setValue(index & 1);
  });
  line.release();

  const pin = new onoff.Gpio(SYSFS_BASE + LONE_PIN, 'out');
  const sysfs = await nanosecondsEach(WRITES, (count) => {
    for (let index = 1; index <= count; index++) pin.writeSync(index & 1);
  });
  pin.unexport();
  // The chip must outlive its line.
  return { figures: { C: c.write, gopi: ours, 'node-libgpiod': binding, onoff: sysfs }, chip };
}

// The rig has no GPIO registers, so a mapped file stands in. The instructions are the same.
async function registerWriteTime() {
  writeFileSync('/tmp/registers', Buffer.alloc(4096));
  const args = ['-gpio.backend=registers', '-gpio.memory=/tmp/registers'];
  const mapped = await AppInstance.open({ modules: [gpio], configFile: false, args });
  useOtherPins(mapped);
  const lamp = mapped.gpio.output(LONE_PIN);
  const time = await nanosecondsEach(WRITES * 10, (count) => {
    for (let index = 1; index <= count; index++) lamp.write(index & 1);
  });
  await mapped.close();
  return time;
}

async function observedWriteTime(observers, args) {
  const observed = await AppInstance.open({ modules: [gpio, ...observers], configFile: false, args });
  const lamp = observed.gpio.output(LONE_PIN);
  const time = await nanosecondsEach(WRITES, (count) => {
    for (let index = 1; index <= count; index++) lamp.write(index & 1);
  });
  await observed.close();
  return time;
}

/** Each edge triggers the next write. `onEdge(callback)` installs the handler once. */
function pingPong(write, onEdge) {
  let remaining, finish;
  onEdge(() => (--remaining > 0 ? write(1 - (remaining & 1)) : finish()));
  return nanosecondsEach(
    EDGES,
    (count) => new Promise((resolve) => (([remaining, finish] = [count, resolve]), write(1))),
  );
}

async function edgeTimes() {
  const out = app.gpio.output(JUMPER_OUT);
  const sense = app.gpio.input(JUMPER_IN, { edge: 'both' });
  let cancel;
  const listened = await pingPong(
    (level) => out.write(level),
    (handler) => (cancel = sense.listen(handler)),
  );
  cancel();
  const iterated = await nanosecondsEach(EDGES, async (count) => {
    const edges = sense.subscribe();
    out.write(1);
    for await (const { level } of edges) {
      if (--count === 0) break;
      out.write(1 - level);
    }
  });
  for (const pin of [sense, out]) pin.close();

  const pins = [new onoff.Gpio(SYSFS_BASE + JUMPER_OUT, 'low'), new onoff.Gpio(SYSFS_BASE + JUMPER_IN, 'in', 'both')];
  const sysfs = await pingPong(
    (level) => pins[0].writeSync(level),
    (handler) => pins[1].watch(handler),
  );
  for (const pin of pins) pin.unexport();
  return { C: c.edge, 'gopi, listen': listened, 'gopi, for await': iterated, onoff: sysfs };
}

async function burst(sent) {
  const pin = app.gpio.input(BURST_PIN, { edge: 'both' });
  const edges = pin.subscribe();
  board(`burst ${BURST_PIN} ${sent} 100`);
  stall(300);
  await setTimeout(sent / 10 + 100);
  pin.close();
  const sequences = [];
  for await (const { sequence } of edges) sequences.push(sequence);
  const inOrder = sequences.every((sequence, index) => index === 0 || sequence > sequences[index - 1]);
  return { delivered: sequences.length, dropped: edges.dropped, inOrder };
}

async function onoffBurst(sent) {
  const pin = new onoff.Gpio(SYSFS_BASE + BURST_PIN, 'in', 'both');
  let delivered = 0;
  pin.watch(() => delivered++);
  board(`burst ${BURST_PIN} ${sent} 100`);
  stall(300);
  await setTimeout(200);
  pin.unexport();
  return delivered;
}

const { figures: writes } = await writeTimes();
compare('A pin write', 'ns', writes);
target('at most 1.4 times C', writes.gopi <= 1.4 * writes.C);
target('less than node-libgpiod and onoff', writes.gopi < Math.min(writes['node-libgpiod'], writes.onoff));

const edges = await edgeTimes();
compare('A write, then its edge over a jumper', 'ns', edges);
target('at most 2.5 times C, both ways', Math.max(edges['gopi, listen'], edges['gopi, for await']) <= 2.5 * edges.C);

const [fits, overflows] = [await burst(1000), await burst(2500)];
compare('Edges 100 µs apart, during a 300 ms stall', 'edges', {
  sent: 1000,
  gopi: fits.delivered,
  onoff: await onoffBurst(1000),
});
target('all delivered, in order', fits.delivered === 1000 && fits.inOrder);
const { delivered, dropped, inOrder } = overflows;
target(
  `of 2,500, delivered (${delivered}) plus dropped (${dropped}) equals sent`,
  delivered + dropped === 2500 && inOrder,
);

const registers = await registerWriteTime();
compare('A pin write through mapped registers', 'ns', { registers, 'character device': writes.gopi });
target('at least 20 times as fast as the character device', 20 * registers <= writes.gopi);
await app.close();

const observed = {
  'not listed': await observedWriteTime([], []),
  'listed, and off': await observedWriteTime([inspector, recorder], []),
  'with the inspector on': await observedWriteTime([inspector], ['-inspect.port=0']),
  'with the recorder on': await observedWriteTime([recorder], ['-record=/tmp/bench.jsonl']),
};
compare('A pin write, with the inspector and the recorder', 'ns', observed);
target('within 5% while they are off', observed['listed, and off'] <= 1.05 * observed['not listed']);
