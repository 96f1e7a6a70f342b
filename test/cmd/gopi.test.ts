import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { scratchFile, scratchFolder } from '../support/files.js';
import { gopi, jsonLines, program, startNode } from '../support/programs.js';

describe('the gopi tool', { concurrency: 2 }, () => {
  const json = async (t, ...args) => JSON.parse((await gopi(t, ...args, '-json')).stdout);

  test('lists its commands, and refuses an unknown one', async (t) => {
    for (const args of [[], ['help'], ['gpio'], ['--help']]) {
      const { status, stderr } = await gopi(t, ...args);
      assert.deepEqual([status, /gopi gpio watch PIN\.\.\./.test(stderr)], [0, true]);
    }
    const { status, stderr } = await gopi(t, 'gpio', 'flip', '17');
    assert.deepEqual([status, stderr.split('\n')[0]], [255, 'There is no command "flip".']);
    assert.match((await gopi(t, 'help', 'gpio', 'set')).stderr, /^Usage: gopi gpio set PIN=LEVEL.*-hold duration/s);
    assert.match((await gopi(t, '-version')).stderr, /GOPIVERSION: \d/);
  });

  test('takes flags before, between and after its words', async (t) => {
    const { stdout } = await gopi(t, '-sim', '-log.tag', 'x', 'gpio', '--json', 'get', 'PIN11', '-pull', 'up', '4,5');
    assert.deepEqual(
      JSON.parse(stdout),
      [17, 4, 5].map((pin) => ({ pin, level: 1 })),
    );
  });

  test('shares one section of ~/.gopi.json between its commands, and still catches a slip', async (t) => {
    const withFile = (section) => {
      const HOME = scratchFolder(t, { '.gopi.json': JSON.stringify({ gopi: section }) });
      return startNode(t, [program('gopi'), 'info'], { env: { HOME } }).finished;
    };
    assert.match((await withFile({ sim: true, 'gpio.chip': '0', count: 3 })).stdout, /simulated/);
    assert.match((await withFile({ smi: true })).stderr, /\.gopi\.json: "smi" in "gopi" .* Did you mean sim\?/);
  });

  test('info describes the board, or a saved cpuinfo', async (t) => {
    assert.match((await gopi(t, 'info', '-sim')).stdout, /^SoC +BCM2711\nMemory +4096 MB$/m);
    const saved = await json(t, 'info', '-sim', '-cpuinfo', scratchFile(t, 'Revision : 000e\nModel : Old \x1b[2J\n'));
    assert.deepEqual([saved.soc, saved.memoryMB, saved.revision, saved.headerPins], ['BCM2835', 512, '000e', 26]);
    const { stdout } = await gopi(
      t,
      'info',
      '-sim',
      '-cpuinfo',
      scratchFile(t, 'Revision : 000e\nModel : Old \x1b[2J\n'),
    );
    assert.match(stdout, /^Model +Old \\u001b\[2J$/m);
  });

  test('pinout draws two columns, in colour only when asked or on a terminal', async (t) => {
    const { stdout } = await gopi(t, 'pinout', '-sim');
    assert.match(stdout, /^ low in GPIO17 11 ● ● 12 GPIO18 in low$/m);
    const colored = (await gopi(t, 'pinout', '-sim', '-color=always')).stdout;
    assert.ok(colored.includes('\x1b[31m5V'));
    // eslint-disable-next-line no-control-regex
    assert.equal(colored.replace(/\x1b\[[\d;]+m/g, ''), stdout);
    const positions = await json(t, 'pinout', '-sim', '-sim.revision=0002');
    assert.equal(positions.length, 26);
    assert.deepEqual(positions[12], {
      physical: 13,
      name: 'GPIO21',
      pin: 21,
      mode: 'input',
      level: 0,
      pull: null,
      owner: null,
    });
  });

  test('gpio set takes PIN=LEVEL, or a pin and a level', async (t) => {
    assert.deepEqual(await json(t, 'gpio', 'set', '17=HIGH', 'PIN13=0', '-sim'), [
      { pin: 17, level: 1 },
      { pin: 27, level: 0 },
    ]);
    assert.deepEqual(await json(t, 'gpio', 'set', '17', '1', '-sim', '-hold=1ms'), [{ pin: 17, level: 1 }]);
  });

  test('gpio watch prints an object a line, and stops at -count', async (t) => {
    const { status, stdout } = await gopi(
      t,
      'gpio',
      'watch',
      '17',
      '4',
      '-sim',
      '-json',
      '-count=2',
      '-gpio.script=17=1 4=1 17=0',
    );
    const events = jsonLines(stdout);
    assert.deepEqual(
      [status, events.map(({ pin, level, edge, sequence }) => [pin, level, edge, sequence])],
      [
        0,
        [
          [17, 1, 'rising', 1],
          [4, 1, 'rising', 1],
        ],
      ],
    );
    assert.ok(events[0].timestamp > 0);
  });

  test('a stream ends quietly when its reader goes', async (t) => {
    const script = `-gpio.script=${'17=1 5ms 17=0 5ms '.repeat(2000)}`;
    const { child, printed, finished } = startNode(t, [program('gopi'), 'gpio', 'watch', '17', '-sim', script]);
    await printed(/GPIO17 rising #1/);
    child.stdout.destroy();
    const { status, stderr } = await finished;
    assert.deepEqual([status, stderr], [0, '']);
  });

  test('a mistake is one line and 255', async (t) => {
    const cases = [
      [['gpio', 'set', '17=2'], /^"17=2" does not give a pin a level/],
      [['gpio', 'get', 'PIN6'], /^PIN6 is GND, a power pin/],
      [['gpio', 'get'], /^An argument is missing. Usage: gopi gpio get PIN/],
      [['info', 'extra'], /^Unexpected argument "extra"/],
    ];
    for (const [args, message] of cases) {
      const { status, stderr } = await gopi(t, ...args, '-sim');
      assert.deepEqual([status, stderr.split('\n').length], [255, 2]);
      assert.match(stderr, message);
    }
  });
});
