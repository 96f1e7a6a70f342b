import assert from 'node:assert/strict';
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { AppInstance, logLines } from 'gopi';
import { VirtualClock } from 'gopi/testing';
import { scratchFile } from '../support/files.js';
import { needsLinux } from '../support/headers.js';
import { jsonLines, startScript } from '../support/programs.js';
import { fc } from '../support/property.js';

async function logged(t, args, write, content = '') {
  const path = scratchFile(t, content);
  const clock = new VirtualClock();
  const app = await AppInstance.open({
    name: 'bell',
    clock,
    env: {},
    configFile: false,
    args: [`-log.file=${path}`, ...args],
  });
  await write(app.logger, clock);
  await app.close();
  return readFileSync(path, 'utf8').replace(/^\[DEBUG\] (Opened|Closing).*\n/gm, '');
}

const eachLevel = (logger) =>
  ['fatal', 'error', 'warn', 'info', 'debug', 'debug2'].forEach((level) => logger[level](level));
const program = (body) =>
  `import { commandLineTool } from 'gopi'; await commandLineTool({ name: 'bell', async main(app) { ${body} } });`;

test('verbose and debug each open up more levels', async (t) => {
  const all = ['[FATAL] fatal', '[ERROR] error', '[WARN] warn', '[INFO] info', '[DEBUG] debug', '[DEBUG] debug2'];
  for (const [args, count] of [
    [[], 3],
    [['-verbose'], 4],
    [['-debug'], 5],
    [['-debug', '-verbose'], 6],
  ]) {
    const text = await logged(t, args, (logger) => (eachLevel(logger), assert.equal(logger.isDebug, count > 4)));
    assert.deepEqual(text.trim().split('\n').slice(1), all.slice(0, count));
  }
});

test('a header comes first, and again before a line that is over a minute later', async (t) => {
  const text = await logged(t, ['-log.tag=porch'], async (logger, clock) => {
    for (const [wait, line] of [
      [0, 'a'],
      ['60s', 'b'],
      ['1s', 'c'],
    ])
      await clock.advance(wait).then(() => logger.warn(line));
  });
  const [, first, second] = /^== (\S+) porch ==\n\[WARN\] a\n\[WARN\] b\n== (\S+) porch ==\n\[WARN\] c\n$/.exec(text);
  assert.deepEqual([Date.parse(first), Date.parse(second)], [Date.UTC(2000, 0, 1), Date.UTC(2000, 0, 1, 0, 1, 1)]);
});

test('the header is in local time, with its offset', async (t) => {
  const { stderr } = await startScript(t, program('app.logger.warn("x")'), [], { env: { TZ: 'America/St_Johns' } })
    .finished;
  assert.match(stderr, /^== \d{4}-\d\d-\d\dT\d\d:\d\d:\d\d-0[23]:30 bell ==\n\[WARN\] x\n$/);
});

test('fatal and error return an error to throw, and a lone argument is not a format', async (t) => {
  const text = await logged(t, [], (logger) => {
    assert.equal(logger.fatal('%s is %d', 'pin', 17).message, 'pin is 17');
    logger.warn('100%d');
    logger.warn('%s', { toString: () => assert.fail() });
  });
  assert.match(text, /\[FATAL\] pin is 17\n\[WARN\] 100%d\n\[WARN\] %s \(the arguments could not be formatted\)\n$/);
});

test('the file is emptied, unless -log.append is on', async (t) => {
  const old = `${'old '.repeat(100)}\n`;
  assert.doesNotMatch(await logged(t, [], (logger) => logger.warn('new'), old), /old/);
  assert.match(await logged(t, ['-log.append'], (logger) => logger.warn('new'), old), /^old .*\n==.*\n\[WARN\] new\n$/);
});

test('a log file that cannot be opened is named', async () => {
  await assert.rejects(AppInstance.open({ configFile: false, args: ['-log.file=/nonexistent/bell.log'] }), {
    code: 'NotFound',
    message: /-log.file \/nonexistent\/bell.log: no such file or folder/,
  });
});

test('no text can forge a line, and JSON gives it back whole', async (t) => {
  const nasty = fc.constantFrom(
    '\n',
    '\r',
    '\x1b[2K',
    '\u2028',
    '\x85',
    '\v',
    '"',
    '\\',
    '[FATAL] ',
    '<0>',
    'é',
    '\ud800',
  );
  const texts = fc.sample(
    fc.array(nasty).map((pieces) => pieces.join('')),
    300,
  );
  const write = (logger) => texts.forEach((text) => logger.warn('%s', text));
  // eslint-disable-next-line no-control-regex
  const lines = (await logged(t, [], write)).split(/[\0-\x1f\x7f-\x9f\u2028]/).slice(1, -1);
  assert.equal(lines.length, texts.length);
  assert.ok(lines.every((line) => line.startsWith('[WARN] ')));
  const entries = jsonLines(await logged(t, ['-log.format=json'], write));
  assert.deepEqual(
    entries,
    texts.map((message) => ({ time: '2000-01-01T00:00:00.000Z', level: 'warn', tag: 'bell', message })),
  );
});

test('a huge line is cut short of the length at which journald would split it', async (t) => {
  const text = await logged(t, ['-log.format=json'], (logger) => logger.warn('\0'.repeat(100_000)));
  assert.ok(Buffer.byteLength(text) < 48 * 1024);
  assert.match(text, /92000 more characters/);
});

test('priorities are added only when standard error really is the journal', async (t) => {
  const path = scratchFile(t, '');
  const fd = openSync(path, 'a');
  t.after(() => closeSync(fd));
  const { dev, ino } = fstatSync(fd, { bigint: true });
  const env = { JOURNAL_STREAM: `${dev}:${ino}` };
  const source = program('app.logger.warn("low"); throw new Error("flat\\n<0>battery")');
  await startScript(t, source, [], { env, stdio: ['ignore', 'pipe', fd] }).finished;
  assert.equal(readFileSync(path, 'utf8'), '<4>[WARN] low\n<3>flat\n<3>  <0>battery\n');
  assert.match((await startScript(t, source, [], { env }).finished).stderr, /^==.*\n\[WARN\] low\n/);
});

const chatter = program(`
  for (let line = 0; line < 3000; line++) {
    app.logger.warn('x'.repeat(2000));
    if (line % 100 === 0) await app.clock.sleep(1);
  }
  console.log('survived', process.stderr.writableLength < 2 ** 20 + 4096);`);

test('a full disk does not end the app, and is reported once', { skip: needsLinux }, async (t) => {
  const { status, stdout, stderr } = await startScript(t, chatter, ['-log.file=/dev/full']).finished;
  assert.deepEqual([status, stdout], [0, 'survived true\n']);
  assert.match(stderr, /^\[WARN\] Cannot log to \/dev\/full: ENOSPC.*\n$/);

  const full = openSync('/dev/full', 'w');
  t.after(() => closeSync(full));
  const redirected = await startScript(t, chatter, [], { stdio: ['ignore', 'pipe', full] }).finished;
  assert.deepEqual([redirected.status, redirected.stdout], [0, 'survived true\n']);
});

test('a closed pipe does not end the app', async (t) => {
  const { child, finished } = startScript(t, chatter);
  child.stderr.destroy();
  const { status, stdout } = await finished;
  assert.deepEqual([status, stdout], [0, 'survived true\n']);
});

test('a reader that stalls neither blocks the app nor fills its memory', async (t) => {
  const { child, printed, finished } = startScript(t, chatter);
  child.stderr.pause();
  await printed(/survived true/);
  child.stderr.resume();
  assert.equal((await finished).status, 0);
});

test('publishes the lines that it writes, and no others', async (t) => {
  const [clock, lines] = [new VirtualClock(), []];
  const app = await AppInstance.open({ args: [`-log.file=${scratchFile(t, '')}`], clock, env: {}, configFile: false });
  app.logger[logLines].listen((line) => lines.push(line), { onClose: () => lines.push('closed') });
  await clock.advance(5);
  app.logger.info('Not written');
  app.logger.warn('%d\nfans', 2);
  await app.close();
  assert.deepEqual(lines, [{ level: 'warn', text: '2\nfans', timestamp: 5 }, 'closed']);
});
