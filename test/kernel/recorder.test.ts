import assert from 'node:assert/strict';
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { gpio } from 'gopi/gpio';
import { inspector } from 'gopi/inspector';
import { describeRecording, recorder } from 'gopi/recorder';
import { openApp } from '../support/apps.js';
import { until } from '../support/async.js';
import { everything } from '../support/everything.js';
import { scratchFolder } from '../support/files.js';
import { irCtl, useDevices } from '../support/infrared-kernel.js';
import { plugReal } from '../support/input-kernel.js';
import { evemuHeader, MODELS } from '../support/input.js';
import { act, watchPage } from '../support/inspector.js';
import { startNode } from '../support/programs.js';
import { entriesIn, play } from '../support/recordings.js';
import { ext4, mount, skip } from '../support/rig-disks.js';
import { freshWires } from '../support/rig-gpio.js';
import { board, tool, trace } from '../support/rig.js';

const lineInfo = (pin) => tool('gpioinfo', 'gpiochip0').split('\n')[pin + 1];
const startDoorbell = (t, ...args) => startNode(t, [`${process.env.GOPI_TEST_PROJECT}/doorbell.js`, ...args]);

/** With RIG_OUT set, the recordings are left there, to become the fixtures of a new format version. */
const keep = (path, name) => existsSync('/out') && copyFileSync(path, `/out/${name}`);

async function ringThrice(wires) {
  await until(() => /"doorbell" +input +active-low .*pull-up/.test(lineInfo(17)));
  for (const level of [0, 1, 0]) {
    wires.drive(17, level);
    await until(() => wires.level(27) !== level);
  }
}

describe('a recording of real hardware', () => {
  // The emulator can pause for seconds.
  const patient = '-replay.tolerance=10s';

  test('of the doorbell has what the wires saw, and replays on the simulator', async (t) => {
    const [wires, path] = [freshWires(t), join(scratchFolder(t), 'doorbell.jsonl')];
    const doorbell = startDoorbell(t, `-record=${path}`);
    await ringThrice(wires);
    doorbell.child.kill('SIGINT');
    assert.equal((await doorbell.finished).status, 0);
    keep(path, 'doorbell.jsonl');
    const recorded = entriesIn(path).filter(({ type }) => type === 'gpio.edge' || type === 'gpio.write');
    // The lamp was low already, and the first change on the wires is the pull-up.
    assert.deepEqual(
      recorded.slice(1).map(({ pin, level }) => `${pin} ${level}`),
      wires.changes().slice(1),
    );

    board('clear');
    const same = await startDoorbell(t, '-sim', `-replay=${path}`, patient).finished;
    assert.match(same.stderr, /3 of 3 inputs were played, and all 5 outputs were as recorded/);
    assert.deepEqual([same.status, wires.changes()], [0, []]);
    const miswired = await startDoorbell(t, '-sim', `-replay=${path}`, '-button=4').finished;
    assert.match(miswired.stderr, /doorbell\.jsonl:\d+: .*the recording has GPIO27 high, but the app did not make it/);
    assert.equal(miswired.status, 255);
  });

  test('reaches the disk by itself, and after a power loss replays up to there', { skip }, async (t) => {
    const [wires, folder, disk] = [freshWires(t), scratchFolder(t), ext4()];
    // With so long between commits, only the recorder's own flushes reach the image.
    tool('mount', '-o', 'remount,commit=600', disk.folder);
    const doorbell = startDoorbell(t, `-record=${disk.folder}/run.jsonl`);
    await ringThrice(wires);
    const cutPower = async () => {
      copyFileSync(disk.image, `${disk.image}.cut`);
      const afterCut = mount('-o', 'loop', `${disk.image}.cut`);
      tool('cp', '-r', `${afterCut}/.`, folder);
      tool('umount', afterCut);
      return describeRecording(join(folder, 'run.jsonl')).catch(() => ({}));
    };
    // Under the 30 s after which the kernel writes by itself.
    await until(async () => (await cutPower()).outputs === 4, 'the last output on the disk', 20_000);
    doorbell.child.kill('SIGKILL');
    await doorbell.finished;
    const { status, stderr } = await startDoorbell(t, '-sim', `-replay=${folder}/run.jsonl`, patient).finished;
    assert.match(stderr, /was cut off.*3 of 3 inputs were played, and all 4 outputs/s);
    assert.equal(status, 0);
  });

  test('of pins, buses, PWM, infrared and input gives the app the same on the simulator', async (t) => {
    const [wires, path, seen] = [freshWires(t), join(scratchFolder(t), 'everything.jsonl'), []];
    useDevices(t, 'receiver', 'transmitter');
    board('i2c 76 d0 600f');
    board('nak 76 1');
    t.after(() => board('unplug 76'));
    const keypad = await plugReal(t, evemuHeader({ ...MODELS.keyboard, name: 'Keypad' }));
    const { modules, main } = everything(seen);
    const args = [`-record=${path}`, '-record.keys', '-pwm.map=18=pwmchip0:0'];
    const app = await openApp(t, { modules: [...modules, recorder], args });
    const running = app.run({ main });
    const hasSeen = (count) => Promise.race([running, until(() => seen.length >= count)]);
    await hasSeen(3);
    wires.drive(17, 1);
    await until(() => wires.changes().includes('27 0'));
    wires.drive(4, 1);
    await hasSeen(4);
    await irCtl(t, '--scancode=nec:0x408');
    await hasSeen(6);
    keypad.press('KEY_A');
    keypad.release('KEY_A');
    for (const [name, model, use] of [
      ['Mouse', MODELS.mouse, (mouse) => mouse.move({ REL_X: 3 })],
      ['Glass', MODELS.touchscreen, (glass) => (glass.touch({ x: 10, y: 20 }), glass.lift())],
    ]) {
      const device = await plugReal(t, evemuHeader({ ...model, name }));
      await until(() => app.input.devices.some((each) => each.name === name));
      use(device);
      await hasSeen(name === 'Mouse' ? 9 : 11);
      await device.unplug();
    }
    await running;
    await app.close();
    keep(path, 'everything.jsonl');
    assert.deepEqual(seen, everything.SEEN);
    const rows = trace().join('\n');
    for (const row of [
      /i2c 76 read 2 600f/,
      /spi 0 mode 3 .* 0506/,
      /pwm 0 period 10000000 duty 2500000 on/,
      /ir hz 36000/,
    ])
      assert.match(rows, row);

    const again = [];
    const { inputs, outputs, recording } = await play(path, everything(again));
    assert.deepEqual([again, inputs, outputs], [seen, recording.inputs, recording.outputs]);
  });
});

describe('the inspector on real pins', () => {
  test('makes up nothing between the edges of a pin that reports one kind', async (t) => {
    const wires = freshWires(t);
    const app = await openApp(t, { modules: [gpio, inspector], args: ['-inspect.port=0'] });
    const edges = app.gpio.input(17, { edge: 'rising' }).subscribe();
    const times = [];
    for (let pulse = 0; pulse < 2; pulse++) {
      await setTimeout(20);
      wires.drive(17, 1);
      times.push((await edges.next()).value.timestamp);
      wires.drive(17, 0);
    }
    const steps = (await watchPage(t, app.inspector.url)).items(17).filter(({ edges }) => edges > 0);
    assert.deepEqual(
      steps.map(({ t, seen, level }) => [t, seen, level]),
      times.map((time) => [time, time, 1]),
    );
  });

  test('shows them, claims none, and refuses to work them', async (t) => {
    const wires = freshWires(t);
    wires.occupy(6, 'other <b>');
    const app = await openApp(t, { modules: [gpio, inspector], args: ['-inspect.port=0'] });
    const lamp = app.gpio.output(27, { owner: 'lamp' });
    app.gpio.input(17, { edge: 'both', activeLow: true }).listen(({ level }) => lamp.write(1 - level));
    app.gpio.input(4);
    const page = await watchPage(t, app.inspector.url);
    const brief = (pin) => ['mode', 'level', 'owner'].map((field) => page.pin(pin)?.[field]).join(' ');
    wires.drive(17, 1);
    wires.drive(4, 1);
    await until(() => [17, 27, 4].map(brief).join() === 'input 1 test,output 1 lamp,input 1 test');
    assert.equal(page.pin(6).owner, 'other <b>');
    assert.deepEqual([17, 27].map(page.levels), [
      [0, 1],
      [0, 1],
    ]);
    // GPIO4 reports nothing, so all that is known of it comes from looking.
    assert.deepEqual([...new Set(page.items(4).map(({ seen }) => typeof seen))], ['number']);

    const { status, text } = await act(app.inspector.url, { type: 'pin', pin: 17, held: true });
    assert.deepEqual([status, page.state.app.mode], [403, 'watching']);
    assert.match(text, /only watches/);
    assert.deepEqual(wires.changes(), ['17 1', '4 1', '27 1']);
    const used = tool('gpioinfo', 'gpiochip0')
      .split('\n')
      .filter((line) => line.includes('[used'));
    assert.equal(used.length, 4);
  });
});
