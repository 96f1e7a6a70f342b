import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { scratchFolder } from '../support/files.js';
import { program, startNode } from '../support/programs.js';

describe('the examples', { concurrency: 4 }, () => {
  const start = (t, name, args = [], options = {}) => startNode(t, [program(name), ...args], options);

  test('helloworld greets whoever is named, even nobody', async (t) => {
    const HOME = scratchFolder(t, { '.gopi.json': '{"helloworld": {"name": "file"}}' });
    const greeting = async (args, env) => (await start(t, 'helloworld', args, { env }).finished).stdout;
    assert.equal(await greeting([]), 'Hello, World (use -name flag to specify your name)\n');
    assert.equal(await greeting(['-name', '100%s']), 'Hello, 100%s\n');
    assert.equal(await greeting(['-name=']), 'Hello, \n');
    assert.equal(await greeting([], { HOME }), 'Hello, file\n');
  });

  test('helloworld waits for a signal on request, and knows its build', async (t) => {
    const { child, printed, finished } = start(t, 'helloworld', ['-wait']);
    await printed(/Press CTRL\+C to exit\n/);
    child.kill('SIGINT');
    assert.equal((await finished).status, 0);
    assert.match((await start(t, 'helloworld', ['-version']).finished).stderr, /^ +BUILDTIME: \d{4}-/m);
  });

  test('timers fires each timer on its schedule, and cancels it on its 21st event', async (t) => {
    // A hundred times faster, since the schedule takes 42 s to play out.
    const hurry = `const { hrtime } = process, wait = setTimeout;
      process.hrtime = () => { const [s, ns] = hrtime(); return [s * 100, ns * 100]; };
      globalThis.setTimeout = (wake, ms) => wait(wake, ms / 100);`;
    const args = ['--import', `data:text/javascript,${encodeURIComponent(hurry)}`, program('timers'), '-verbose'];
    const { child, printed, finished } = startNode(t, args);
    await printed(/counter=21 userInfo=TIMER_PERIODIC_IMMEDIATE/);
    await printed(/counter=4 userInfo=TIMER_BACKOFF/);
    child.kill('SIGTERM');
    const { status, stdout, stderr } = await finished;
    const line = /^EVENT: {2}<sys.timer.event>{ ts=\d\d?:\d\d[AP]M counter=\d+ userInfo=TIMER_(\w+) }$/;
    const names = stdout
      .trim()
      .split('\n')
      .map((text) => line.exec(text)[1]);
    const counts = ['PERIODIC', 'PERIODIC_IMMEDIATE', 'TIMEOUT', 'TIMEOUT2'].map(
      (name) => names.filter((each) => each === name).length,
    );
    assert.deepEqual([status, counts], [0, [21, 21, 1, 1]]);
    assert.match(stderr, /\[INFO\] Waiting for CTRL\+C/);
  });

  test("tasks ends with three errors, main's first", async (t) => {
    const { status, stderr } = await start(t, 'tasks').finished;
    assert.equal(status, 255);
    assert.match(stderr, /^Error\[1 of 3\] Help requested\nError\[2 of 3\] .*\nError\[3 of 3\] .*\n$/);
  });

  test("the doorbell's lamp follows its button, and goes out at the end", async (t) => {
    const script = '-gpio.script=4=0 100ms 4=float 100ms 4=0 100ms stop';
    const { status, stderr } = await start(t, 'doorbell', ['-sim', '-verbose', '-button=4', script]).finished;
    assert.equal(status, 0);
    assert.deepEqual(stderr.match(/(?<=GPIO27 goes )\w+/g), ['high', 'low', 'high', 'low']);
  });

  test('each but helloworld has the flags of both observers', async (t) => {
    const names = readdirSync('cmd').flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);
    const helps = await Promise.all(names.map((name) => start(t, name, ['-help']).finished));
    const without = names.filter((_, index) => !/-inspect\.port[^]*-record\b[^]*-replay\b/.test(helps[index].stderr));
    assert.deepEqual(without, ['helloworld']);
  });

  test('the doorbell loads neither observer until its flag is given', async (t) => {
    const folder = scratchFolder(t);
    const loaded = async (name, ...flags) => {
      const env = { NODE_V8_COVERAGE: join(folder, name) };
      await startNode(t, [program('doorbell'), '-sim', '-gpio.script=stop', ...flags], { env }).finished;
      const [report] = readdirSync(env.NODE_V8_COVERAGE);
      const urls = JSON.parse(readFileSync(join(env.NODE_V8_COVERAGE, report))).result.map(({ url }) => url);
      const code = urls.filter((url) => url.startsWith('file:')).map((url) => readFileSync(new URL(url), 'utf8'));
      return [
        urls.includes('node:http'),
        ...['text/event-stream', 'gopi-recording'].map((mark) => code.join().includes(mark)),
      ];
    };
    const runs = [loaded('off'), loaded('on', '-inspect.port=0', `-record=${folder}/run.jsonl`)];
    assert.deepEqual(await Promise.all(runs), [
      [false, false, false],
      [true, true, true],
    ]);
  });
});
