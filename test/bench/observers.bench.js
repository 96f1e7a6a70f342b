// The memory of the inspector, and the pace of a replay. gpio.bench.js has what they cost a pin.
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { AppInstance } from 'gopi';
import { gpio } from 'gopi/gpio';
import { i2c, RegisterChip } from 'gopi/i2c';
import { inspector } from 'gopi/inspector';
import { recorder, replay } from 'gopi/recorder';
import { simulated, VirtualClock } from 'gopi/testing';
import { compare, target } from './measure.js';

const folder = mkdtempSync(join(tmpdir(), 'gopi-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const open = (modules, args, clock) => AppInstance.open({ modules, args: ['-sim', ...args], configFile: false, clock });

/** A tab that asks for updates, and then reads them or does not. */
async function openTab(url, isReading) {
  const { port, search } = new URL(url);
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  socket.write(`GET /page/events${search} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  await once(socket, 'readable');
  if (isReading) socket.on('data', () => {}).resume();
  return socket;
}

function memoryInUse() {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

async function flood() {
  const app = await open([gpio, i2c, inspector], ['-inspect.port=0', '-log.file=/dev/null']);
  const tabs = await Promise.all([true, false].map((isReading) => openTab(app.inspector.url, isReading)));
  simulated(app.i2c).attach(0x48, new RegisterChip());
  const [fast, slow, chip] = [app.gpio.output(27), app.gpio.output(22), app.i2c.device(0x48)];
  const start = performance.now();
  let edges = 0;
  const runUntil = async (seconds) => {
    for (let now; (now = performance.now() - start) < 1000 * seconds; await setTimeout(2)) {
      for (; edges < 100 * now; edges++) fast.toggle();
      slow.toggle();
      for (let register = 0; register < 10; register++) chip.readBlockSync(register, 32);
      app.logger.warn('Edge %d %s', edges, 'x'.repeat(1000));
    }
    return memoryInUse();
  };
  const [before, early, late] = [memoryInUse(), await runUntil(20), await runUntil(60)];
  const title =
    'Heap and buffers, with a pin at 100,000 edges a second, a busy bus and log, and a tab that does not read';
  compare(title, 'MB', { 'at the start': before, 'after 20 s': early, 'after 60 s': late });
  target('no more than 1 MB of growth from 20 s on', late - early <= 1);
  for (const tab of tabs) tab.destroy();
  await app.close();
}

async function replayDay() {
  const [path, clock] = [join(folder, 'day.jsonl'), new VirtualClock()];
  const main = async (app, { signal }) => {
    const lamp = app.gpio.output(27);
    for await (const { level } of app.gpio.input(17, { edge: 'both' }).subscribe({ signal })) lamp.write(level);
  };
  const app = await open([gpio, recorder], [`-record=${path}`], clock);
  const running = app.run({ main });
  for (let second = 1; second <= 86_400; second++) {
    await clock.advance('1s');
    simulated(app.gpio).drive(17, second % 2);
  }
  await clock.advance('1s');
  await Promise.all([app.close(), running]);
  const start = performance.now();
  const { inputs } = await replay(path, { modules: [gpio], main });
  const [seconds, megabytes] = [(performance.now() - start) / 1000, statSync(path).size / 1e6];
  console.log(
    `\nA day with an edge and an output each second: ${megabytes.toFixed(1)} MB, replayed in ${seconds.toFixed(1)} s`,
  );
  target('every edge is played', inputs === 86_400);
}

await flood();
await replayDay();
