import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { until } from '../support/async.js';
import { scratchFile, scratchFolder } from '../support/files.js';
import { gopi, program, startNode, startScript } from '../support/programs.js';
import { entriesIn, recordingOf } from '../support/recordings.js';

execFileSync('scripts/need-packages', ['sigrok-cli'], { stdio: 'inherit' });

const FIXTURES = 'test/fixtures/recordings';

/** Exports a recording, and returns what runs sigrok-cli on that. */
async function sigrokOn(t, recording) {
  const path = join(scratchFolder(t), 'run.vcd');
  assert.deepEqual(await gopi(t, 'recording', 'vcd', recording, path), {
    status: 0,
    signal: null,
    stdout: '',
    stderr: '',
  });
  return (...args) =>
    execFileSync('sigrok-cli', ['-I', 'vcd', '-i', path, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28 })
      .trim()
      .split('\n')
      .map((line) => line.replace(/^\w+-1: /, ''));
}

test("sigrok-cli finds the doorbell's edges at their microseconds", async (t) => {
  const recording = `${FIXTURES}/doorbell.v1.jsonl`;
  const rows = (await sigrokOn(t, recording))('-O', 'csv').filter((row) => /^[01],[01]$/.test(row));
  const changesIn = (column) =>
    rows.flatMap((row, micros) =>
      micros > 0 && row[column] !== rows[micros - 1][column] ? [[micros, Number(row[column])]] : [],
    );
  const recorded = (wanted) =>
    entriesIn(recording).flatMap(({ type, t, level, age = 0 }) =>
      type === wanted ? [[Math.round((t - age) * 1000), level]] : [],
    );
  assert.deepEqual([changesIn(0), changesIn(2)], [recorded('gpio.edge'), recorded('gpio.write').slice(1)]);
});

test("sigrok's decoders read the recorded I2C, PWM and infrared", async (t) => {
  const sigrok = await sigrokOn(t, `${FIXTURES}/everything.v1.jsonl`);
  const i2c = sigrok(
    '-P',
    'i2c:scl=I2C1_SCL:sda=I2C1_SDA',
    '-A',
    'i2c=address-read:address-write:data-read:data-write:nack:stop',
  );
  assert.deepEqual(
    i2c
      .filter((line) => !/^(Read|Write)$/.test(line))
      .join()
      .replace(/Address |Data /g, '')
      .split(',Stop,'),
    [
      'write: 76,NACK',
      'write: 76,write: D0,read: 76,read: 60,read: 0F,NACK',
      'write: 20,NACK',
      'write: 76,write: D1,read: 76,read: 0F,NACK,Stop',
    ],
  );
  assert.deepEqual([...new Set(sigrok('-P', 'pwm:data=PWM_GPIO18', '-A', 'pwm=duty-cycle'))], ['25.000000%']);
  assert.match(sigrok('-P', 'ir_nec:ir=IR_RX:polarity=active-high').join(), /Address: 0x04.*Command: 0x08/);
  assert.match(sigrok('-P', 'ir_rc5:ir=IR_TX:polarity=active-high').join(), /Address: 16.*Command: 12/);
});

test("sigrok's decoder reads SPI in every mode", async (t) => {
  const segments = [
    { length: 1, write: '9f', read: null },
    { length: 2, write: null, read: 'ef41' },
  ];
  const messages = [0, 1, 2, 3].map((mode) => ({
    t: 1,
    type: 'spi',
    bus: 0,
    chipSelect: mode,
    mode,
    segments,
    error: null,
  }));
  const sigrok = await sigrokOn(t, recordingOf(t, messages));
  for (const { mode } of messages) {
    const decoder = `spi:clk=SPI0_SCLK:mosi=SPI0_MOSI:miso=SPI0_MISO:cs=SPI0_CE${mode}:cpol=${mode >> 1}:cpha=${mode & 1}`;
    assert.deepEqual(
      ['mosi', 'miso'].map((wire) => sigrok('-P', decoder, '-A', `spi=${wire}-data`).join()),
      ['9F,00,00', '00,EF,41'],
    );
  }
});

test('the tool describes a recording, prints an export, and will not write one over it', async (t) => {
  const path = scratchFile(t, readFileSync(`${FIXTURES}/doorbell.v1.jsonl`));
  const { program, inputs, outputs, ending } = JSON.parse((await gopi(t, 'recording', 'info', path, '-json')).stdout);
  assert.deepEqual([program, inputs, outputs, ending], ['doorbell', 3, 5, 'stopped']);
  assert.match((await gopi(t, 'recording', 'vcd', path)).stdout, /^\$date .*GPIO27.*\n#\d+\n$/s);
  assert.match((await gopi(t, 'recording', 'vcd', path, path)).stderr, /would replace the recording/);
  assert.match((await gopi(t, 'recording', 'info', path)).stdout, /^Ending +The app stopped$/m);
});

test('an app that is killed leaves a recording that replays on the real clock', async (t) => {
  const path = scratchFile(t, '');
  const breathe = startNode(t, [program('breathe'), '-sim', `-record=${path}`]);
  await until(() => readFileSync(path, 'utf8').split('\n').length > 30);
  breathe.child.kill('SIGKILL');
  await breathe.finished;
  const again = (...args) =>
    startNode(t, [program('breathe'), '-sim', `-replay=${path}`, '-replay.tolerance=10s', ...args]).finished;
  const [same, other] = await Promise.all([again(), again('-pin=19')]);
  assert.match(same.stderr, /was cut off.*all \d\d+ outputs were as recorded/s);
  assert.match(other.stderr, /the app made PWM on GPIO19 .*no more for PWM on GPIO19/);
  assert.deepEqual([same.status, other.status], [0, 255]);
});

test('process.exit loses nothing, and an app that no longer exits there passes', async (t) => {
  const path = scratchFile(t, '');
  const app = (
    step,
  ) => `import { commandLineTool } from 'gopi'; import { gpio } from 'gopi/gpio'; import { recorder } from 'gopi/recorder';
    await commandLineTool({ modules: [gpio, recorder], main(app) { app.gpio.output(27, { initial: 1, onClose: 'low' }); return ${step}; } });`;
  assert.equal((await startScript(t, app('process.exit(3)'), ['-sim', `-record=${path}`]).finished).status, 3);
  assert.deepEqual(
    entriesIn(path).flatMap(({ level, cause }) => level ?? cause ?? []),
    [1, 'failed', 0],
  );
  assert.equal((await startScript(t, app('app.waitForSignal()'), ['-sim', `-replay=${path}`]).finished).status, 0);
});

test('a loop that reads a bus without pause replays on the real clock', async (t) => {
  const path = scratchFile(t, '');
  const app = `import { commandLineTool } from 'gopi'; import { spi } from 'gopi/spi'; import { recorder } from 'gopi/recorder';
    await commandLineTool({ modules: [spi, recorder], async main(app, { signal }) {
      if (app.flags.record) app.clock.after(100, () => app.stop());
      for (const chip = app.spi.device(); !signal.aborted; ) await chip.read(2); } });`;
  await startScript(t, app, ['-sim', `-record=${path}`]).finished;
  const { status, stderr } = await startScript(t, app, ['-sim', `-replay=${path}`, '-replay.tolerance=10s']).finished;
  assert.deepEqual([status, /all \d\d+ outputs/.test(stderr)], [0, true], stderr);
});
