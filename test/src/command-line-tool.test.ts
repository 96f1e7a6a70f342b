import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { scratchFile } from '../support/files.js';
import { jsonLines, startScript } from '../support/programs.js';

// A program whose one module says when it is closed or halted.
const program = (options) => `
  import { commandLineTool, defineModule, flag, GopiError } from 'gopi';
  const pins = defineModule({
    name: 'pins',
    open: () => ({ close: () => console.log('closed') }),
    halt: () => console.log('halted'),
  });
  await commandLineTool({ name: 'bell', modules: [pins], ${options} });`;
const run = (t, options, ...args) => startScript(t, program(options), args).finished;
const outcome = ({ status, stdout, stderr }) => [status, stdout, stderr];

describe('commandLineTool', { concurrency: 2 }, () => {
  test('success is 0, and nothing keeps the process alive', async (t) => {
    assert.deepEqual(outcome(await run(t, 'main() {}')), [0, 'closed\n', '']);
  });

  test('an error is 255 with its message alone, and with its stack under -debug', async (t) => {
    const main = 'main() { throw new Error("No sensor", { cause: new Error("EIO") }) }';
    assert.deepEqual(outcome(await run(t, main)), [255, 'closed\n', 'No sensor\n']);
    assert.match((await run(t, main, '-debug')).stderr, /Error: No sensor\n {4}at .*\[cause\]: Error: EIO/s);
  });

  test('help, version and a Help error from main are 0, on standard error', async (t) => {
    const help = await run(t, 'main() {}', '-help');
    assert.deepEqual([help.status, help.stdout], [0, '']);
    assert.match(help.stderr, /^Usage of bell:\n/);
    assert.deepEqual(outcome(await run(t, 'main() { throw new GopiError("Help") }')), [0, 'closed\n', help.stderr]);
    const version = await run(t, 'version: "2.0", main() {}', '-version');
    assert.deepEqual([version.status, /VERSION: 2.0\n/.test(version.stderr)], [0, true]);
  });

  test('a bad flag prints the message, the usage and the message again', async (t) => {
    const { status, stderr } = await run(t, 'main() {}', '-x');
    assert.equal(status, 255);
    assert.match(stderr, /^(flag provided but not defined: -x\n)Usage of bell:\n.*\n\1$/s);
  });

  test('no task is an error before anything opens', async (t) => {
    const { status, stdout, stderr } = await run(t, '');
    assert.deepEqual([status, stdout, /nothing to run/.test(stderr)], [255, '', true]);
  });

  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    test(`${name} stops the tasks, then closes the modules, and is 0`, async (t) => {
      const main = `async main(app, { signal }) {
        setInterval(() => {}, 100); // forgotten, which must not keep a stopped program alive
        console.log('ready');
        await new Promise((_, reject) => signal.onabort = () => reject(signal.reason)).finally(() => console.log('stopped'));
      }`;
      const { child, printed, finished } = startScript(t, program(main));
      await printed(/ready/);
      child.kill(name);
      assert.deepEqual(outcome(await finished), [0, 'ready\nstopped\nclosed\n', '']);
    });
  }

  test('a task that waits only for its signal keeps the process alive', async (t) => {
    const main = `main: (app, { signal }) => new Promise((resolve) => {
      signal.onabort = resolve;
      setTimeout(() => process.kill(process.pid), 50).unref();
    })`;
    assert.deepEqual(outcome(await run(t, main)), [0, 'closed\n', '']);
  });

  test('a signal during the open closes what had opened', async (t) => {
    const open = 'open: ({ clock, signal }) => (process.kill(process.pid), clock.sleep("1h", { signal }))';
    const options = `modules: [pins, defineModule({ name: 'slow', ${open} })], main() { console.log('ran') }`;
    assert.deepEqual(outcome(await run(t, options)), [0, 'closed\n', '']);
  });

  test('a second Ctrl-C does not wait for a stuck task, but still halts the modules', async (t) => {
    const main = `stopTimeout: '1h', async main(app) {
      console.log('ready');
      await app.waitForSignal();
      console.log('stuck');
      await new Promise(() => {});
    }`;
    const { child, printed, finished } = startScript(t, program(main));
    for (const cue of [/ready/, /stuck/])
      await printed(cue)
        .then(() => setTimeout(300))
        .then(() => child.kill('SIGINT'));
    const { status, stdout, stderr } = await finished;
    assert.deepEqual([status, stdout, /Interrupted again/.test(stderr)], [255, 'ready\nstuck\nhalted\n', true]);
  });

  test('a Ctrl-C that npm repeats is one, however long the clean-up takes', async (t) => {
    const main = `async main(app) {
      process.kill(process.pid, 'SIGINT');
      await app.waitForSignal();
      process.uptime = ((now) => () => now)(process.uptime()); // A busy machine must not spread the two apart.
      process.kill(process.pid, 'SIGINT');
      await app.clock.sleep(400);
    }`;
    assert.deepEqual(outcome(await run(t, main)), [0, 'closed\n', '']);
  });

  test("the app's timers end with it, and app.stop ends the process as a signal does", async (t) => {
    const timers = 'app.clock.after("1h", () => {}); app.clock.after(200, () => console.log("late"));';
    assert.deepEqual(outcome(await run(t, `main(app) { ${timers} }`)), [0, 'closed\n', '']);
    assert.deepEqual(outcome(await run(t, 'main(app) { setInterval(() => {}, 100); app.stop() }')), [
      0,
      'closed\n',
      '',
    ]);
  });

  test('the last error cannot forge a line, and reaches a log that is elsewhere or JSON', async (t) => {
    const main = 'main() { throw new Error("x\\n[INFO] unlocked") }';
    const path = scratchFile(t, '');
    assert.equal((await run(t, main, `-log.file=${path}`)).stderr, 'x\n  [INFO] unlocked\n');
    assert.match(readFileSync(path, 'utf8'), /\n\[FATAL\] x\\n\[INFO\] unlocked\n$/);
    const { status, stderr } = await run(t, main, '-log.format=json');
    assert.deepEqual(
      [status, jsonLines(stderr).map(({ level, message }) => [level, message])],
      [255, [['fatal', 'x\n[INFO] unlocked']]],
    );
    assert.equal((await run(t, 'main() { throw new AggregateError([new Error("a"), "b"]) }')).stderr, 'a; b\n');
  });

  test('a task that outlasts its time limit is named, and the process still ends', async (t) => {
    const options = `stopTimeout: 20, main() {},
      background: { poller: (app, { started }) => new Promise(() => setInterval(started, 5)) }`;
    const { status, stdout, stderr } = await run(t, options);
    assert.deepEqual([status, stdout], [255, 'closed\n']);
    assert.match(stderr, /\[WARN\] {3}task poller: running\n.*^Task "poller" did not stop within 20ms/ms);
  });

  for (const fault of ['setTimeout(() => { throw new Error("Stray") })', 'Promise.reject(new Error("Stray"))']) {
    test(`an uncaught error closes in order and is 255: ${fault}`, async (t) => {
      const result = await run(t, `async main(app) { ${fault}; await app.waitForSignal(); console.log('stopped') }`);
      assert.deepEqual(outcome(result), [255, 'stopped\nclosed\n', 'Stray\n']);
    });
  }

  test('SIGUSR2 logs the status, and the app goes on', async (t) => {
    const main = `async main(app) { app.workers.job('sample', () => {}, { every: '1h' }); console.log('ready'); await app.waitForSignal() }`;
    const { child, printed, finished } = startScript(t, program(main));
    await printed(/ready/);
    child.kill('SIGUSR2');
    await printed(/Status of bell: ok.*task main: running.*job sample: waiting, 0 runs.*module pins: running/s);
    child.kill();
    assert.equal((await finished).status, 0);
  });

  test('SIGHUP reloads an app that has a reloadable flag', async (t) => {
    const path = scratchFile(t, '{"bell": {"volume": 1}}');
    const options = `configFile: ${JSON.stringify(path)}, flags: { volume: flag.uint(0, '', { reloadable: true }) },
      async main(app, { signal }) {
        console.log('volume', app.flags.volume);
        for await (const _ of app.reloads.subscribe({ signal })) console.log('volume', app.flags.volume);
      }`;
    const { child, printed, finished } = startScript(t, program(options));
    await printed(/volume 1/);
    for (const [value, cue] of [
      ['"loud"', /Old values of flags are kept/],
      [2, /volume 2/],
    ]) {
      writeFileSync(path, `{"bell": {"volume": ${value}}}`);
      child.kill('SIGHUP');
      await printed(cue);
    }
    child.kill();
    const { status, stdout } = await finished;
    assert.deepEqual([status, stdout], [0, 'volume 1\nvolume 2\nclosed\n']);
  });

  test("a worker's last failure ends the program with its message, once", async (t) => {
    const main = `main(app) { app.workers.start('poll', () => { throw new Error('EIO') }); return app.waitForSignal() }`;
    assert.deepEqual(outcome(await run(t, main)), [255, 'closed\n', 'Worker "poll" failed: EIO\n']);
  });

  test('process.exit halts the modules', async (t) => {
    assert.deepEqual(outcome(await run(t, 'main() { process.exit(3) }')), [3, 'halted\n', '']);
  });

  test('importing the package does nothing to the process', async (t) => {
    const source = `
      import { readFileSync, writeFileSync } from 'node:fs';
      const state = () => JSON.stringify([process.eventNames().map(String), Object.keys(globalThis)]);
      const before = state();
      const { exports } = JSON.parse(readFileSync('package.json'));
      for (const path of Object.keys(exports)) if (exports[path].types) await import('gopi' + path.slice(1));
      const addons = process.report.getReport().sharedObjects.filter((path) => path.endsWith('.node'));
      console.log(state() === before, addons);`;
    assert.deepEqual(outcome(await startScript(t, source).finished), [0, 'true []\n', '']);
  });
});
