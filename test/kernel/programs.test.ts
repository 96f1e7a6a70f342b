import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { openChip } from '../../modules/gpio/chips.js';
import { ioctlRequest } from '../../native/index.js';
import { until } from '../support/async.js';
import { scratchFile, scratchFolder } from '../support/files.js';
import { gopi, jsonLines, program, startCommand, startNode, startScript } from '../support/programs.js';
import { freshWires } from '../support/rig-gpio.js';
import { tool } from '../support/rig.js';

const lineInfo = (pin) => tool('gpioinfo', 'gpiochip0').split('\n')[pin + 1];

describe('the doorbell, from an installed package', () => {
  test('lights its lamp, logs keys, needs no files, and puts the lamp out at Ctrl-C', async (t) => {
    const wires = freshWires(t);
    const description =
      'N: Porch keypad\nI: 0003 0001 0001 0001\nB: 00 03 00 00 00 00 00 00 00\nB: 01 fe ff ff ff ff ff ff ff\n';
    const keypad = startCommand(t, ['evemu-device', scratchFile(t, description)]);
    await keypad.printed(/\/dev\/input\/event\d+/);
    const [node] = /\/dev\/input\/event\d+/.exec(keypad.output.stdout);

    const cwd = scratchFolder(t);
    const doorbell = startNode(t, [`${process.env.GOPI_TEST_PROJECT}/doorbell.js`, '-verbose'], { cwd });
    await until(() => /"doorbell" +input +active-low .*pull-up/.test(lineInfo(17)));
    assert.match(lineInfo(27), /"doorbell" +output/);
    for (const level of [0, 1, 0]) {
      wires.drive(17, level);
      await until(() => wires.level(27) !== level);
    }
    for (const value of ['1', '0'])
      tool('evemu-event', node, '--type', 'EV_KEY', '--code', 'KEY_A', '--value', value, '--sync');
    await doorbell.printed(/\[INFO\] keypress KEY_A\n\[INFO\] keyrelease KEY_A\n/);

    doorbell.child.kill('SIGINT');
    assert.equal((await doorbell.finished).status, 0);
    assert.deepEqual(
      wires.changes().filter((change) => change.startsWith('27')),
      ['27 1', '27 0', '27 1', '27 0'],
    );
    assert.match(lineInfo(27), /unused +output/);
    assert.deepEqual(readdirSync(cwd), []);
  });
});

describe('outputs reach their close state', () => {
  const pins = `app.gpio.output(27, { initial: 1, onClose: 'low' }); app.gpio.output(22, { initial: 1 });
    app.gpio.output(5, { initial: 1, onClose: 'keep' }); app.gpio.input(17, { edge: 'both' }); console.log('ready');`;
  const imports = `import { AppInstance, commandLineTool } from 'gopi'; import { gpio } from 'gopi/gpio';`;
  const tool = (rest) =>
    `${imports} await commandLineTool({ modules: [gpio], stopTimeout: '1h', async main(app) { ${pins} ${rest} } });`;
  const embedded = (rest) => `${imports} const app = await AppInstance.open({ modules: [gpio] }); ${pins} ${rest}`;
  const stray = 'setTimeout(() => { throw new Error("stray"); });';
  const cases = {
    'after an uncaught error': [tool(`${stray} await app.waitForSignal();`), 255],
    'after a second Ctrl-C': [
      tool('await app.waitForSignal(); console.log("stuck"); await new Promise(() => {});'),
      255,
      /ready/,
      /stuck/,
    ],
    'when a program that embeds gopi crashes': [embedded(stray), 1],
    'on close, after which nothing keeps the process alive': [embedded('await app.close();'), 0],
  };
  for (const [name, [source, status, ...cues]] of Object.entries(cases)) {
    test(name, async (t) => {
      const wires = freshWires(t);
      const { child, printed, finished } = startScript(t, source);
      for (const cue of cues)
        await printed(cue)
          .then(() => setTimeout(500))
          .then(() => child.kill('SIGINT'));
      assert.equal((await finished).status, status);
      assert.deepEqual(wires.changes(), ['27 1', '22 1', '5 1', '22 0', '27 0']);
    });
  }

  test('in a worker thread, whose pins are freed even if it is terminated', async (t) => {
    const wires = freshWires(t);
    const source = `import { once } from 'node:events'; import { Worker } from 'node:worker_threads'; ${imports}
      const worker = new Worker(\`(async () => {
        const app = await (await import('gopi')).AppInstance.open({ modules: [(await import('gopi/gpio')).gpio] });
        const { parentPort } = await import('node:worker_threads');
        app.gpio.input(17, { edge: 'both' }).listen(({ edge }) => parentPort.postMessage(edge));
        console.log('ready');
      })()\`, { eval: true, execArgv: [] });
      const app = await AppInstance.open({ modules: [gpio] });
      console.log(...await once(worker, 'message'));
      await worker.terminate();
      console.log(app.gpio.input(17).read());`;
    const { printed, finished } = startScript(t, source);
    await printed(/ready/);
    wires.drive(17, 1);
    assert.equal((await finished).stdout, 'ready\nrising\n1\n');
  });
});

describe('the gopi tool on real pins', () => {
  test('set leaves pins driven, and get reads them without disturbing any', async (t) => {
    const wires = freshWires(t);
    await gopi(t, 'gpio', 'set', '17=1', 'PIN13=0');
    wires.drive(4, 1);
    assert.equal((await gopi(t, 'gpio', 'get', '17', '27', '4')).stdout, 'GPIO17 1\nGPIO27 0\nGPIO4 1\n');
    assert.deepEqual(wires.changes(), ['17 1', '4 1']);
    assert.match(lineInfo(17), /unused +output/);
  });

  test('watch prints edges, and a second process is told who holds the pin but can use others', async (t) => {
    const wires = freshWires(t);
    const watcher = startNode(t, [program('gopi'), 'gpio', 'watch', '17', '-json', '-count=2', '-verbose']);
    await watcher.printed(/Watching GPIO17/);
    const rival = await gopi(t, 'gpio', 'set', '5=1', '17=1');
    assert.deepEqual(
      [rival.status, rival.stderr],
      [255, 'GPIO17 is in use by "gopi". Pick another pin, or stop that program.\n'],
    );
    assert.equal(tool('gpioget', 'gpiochip0', '5'), '0');
    wires.drive(17, 1);
    await watcher.printed(/rising/);
    wires.drive(17, 0);
    const { status, stdout } = await watcher.finished;
    assert.deepEqual(
      [status, jsonLines(stdout).map(({ edge, sequence }) => [edge, sequence])],
      [
        0,
        [
          ['rising', 1],
          ['falling', 2],
        ],
      ],
    );
  });

  test('pinout shows modes and owners and claims no pin, unless told to probe', async (t) => {
    const wires = freshWires(t);
    wires.occupy(8, 'spi0 CS0');
    tool('gpioset', 'gpiochip0', '27=1');

    // The kernel reports every claim of a line that is watched in this way.
    const { file } = openChip('');
    t.after(() => file.close());
    for (let pin = 0; pin < 28; pin++) {
      const struct = Buffer.alloc(256);
      struct.writeUInt32LE(pin, 64);
      file.ioctl(ioctlRequest('read-write', 0xb4, 0x06, struct.length), struct);
    }
    const survey = async (...args) => {
      const positions = JSON.parse((await gopi(t, 'pinout', '-json', ...args)).stdout);
      const rows = [8, 27].map((pin) => positions.find((position) => position.pin === pin));
      return [...rows.map(({ mode, level, owner }) => [mode, level, owner]), file.read(new Uint8Array(4096)) > 0];
    };
    assert.deepEqual(await survey(), [['input', null, 'spi0 CS0'], ['output', null, null], false]);
    assert.deepEqual(await survey('-probe'), [['input', null, 'spi0 CS0'], ['output', 1, null], true]);
    assert.deepEqual(wires.changes(), ['27 1']);
  });
});
