// rig: systemd
import assert from 'node:assert/strict';
import { rmSync, statfsSync, symlinkSync, writeFileSync, readFileSync, mkdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { AppInstance } from 'gopi';
import { until } from '../support/async.js';
import { jsonLines } from '../support/programs.js';
import { tool } from '../support/rig.js';

async function journal(tag, count) {
  const read = () => jsonLines(tool('journalctl', '--quiet', '--output=json', `--identifier=${tag}`));
  await until(() => read().length >= count);
  return read();
}

describe('logging on a real system', () => {
  const open = (...args) => AppInstance.open({ name: 'bell', configFile: false, args });

  test('journald gives each line of a service its priority, and logged text cannot choose one', async () => {
    tool('systemctl', 'start', 'systemd-journald.service');
    const source = `import { commandLineTool } from 'gopi';
      await commandLineTool({ main({ logger }) { logger.fatal('a'); logger.warn('b\\n<0>c'); logger.info('d'); } });`;
    const unit = ['--quiet', '--same-dir', '--property=SyslogIdentifier=service', '--setenv=GOPI_VERBOSE=1'];
    tool('systemd-run', ...unit, process.execPath, '--input-type=module', '-e', source);
    const entries = (await journal('service', 3)).map(({ PRIORITY, MESSAGE }) => `${PRIORITY} ${MESSAGE}`);
    assert.deepEqual(entries, ['2 [FATAL] a', '4 [WARN] b\\n<0>c', '6 [INFO] d']);
  });

  test('syslog gets the facility, the tag, the severity and the bare text', async () => {
    rmSync('/dev/log', { force: true });
    await assert.rejects(open('-log.file=daemon'), { code: 'NotFound', message: /\/dev\/log is missing/ });
    symlinkSync('/run/systemd/journal/dev-log', '/dev/log');
    await using app = await open('-log.file=local3', '-log.tag=porch');
    app.logger.fatal('flat battery');
    const [first] = await journal('porch', 1);
    assert.deepEqual(
      [first.SYSLOG_FACILITY, first.PRIORITY, first.SYSLOG_PID, first.MESSAGE],
      ['19', '2', String(process.pid), 'flat battery'],
    );
    for (let line = 0; line < 8; line++) app.logger.warn('line %d', line);
    assert.equal((await journal('porch', 9)).at(-1).MESSAGE, 'line 7');
  });

  test('the single-file helloworld finds the addon that syslog needs', async () => {
    assert.equal(
      tool('dist/bin/helloworld.cjs', '-name=you', '-log.file=user', '-log.tag=hello', '-debug'),
      'Hello, you',
    );
    assert.equal((await journal('hello', 1))[0].MESSAGE, 'Opened sys/logger');
  });

  test('after a full disk, the log goes on from a new line and says what it lost', async () => {
    mkdirSync('/run/small');
    tool('mount', '-t', 'tmpfs', '-o', 'size=16k', 'small', '/run/small');
    writeFileSync('/run/small/ballast', Buffer.alloc(8192));
    await using app = await open('-log.file=/run/small/log');
    for (let line = 0; line < 10; line++) app.logger.warn('x'.repeat(1000));
    assert.equal(statfsSync('/run/small').bavail, 0);
    rmSync('/run/small/ballast');
    app.logger.warn('room again');
    assert.match(readFileSync('/run/small/log', 'utf8'), /x\n\[WARN\] 2 log lines were lost\n\[WARN\] room again\n$/);
  });
});
