// rig: systemd RIG_TIMEOUT=1500
// Deploys to an sshd that this file starts on the rig's loopback. The guest has no other network.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { until } from '../support/async.js';
import { scratchFolder } from '../support/files.js';
import { jsonLines, startCommand } from '../support/programs.js';
import { freshWires } from '../support/rig-gpio.js';
import { tool } from '../support/rig.js';

const HOST = 'deployer@127.0.0.1';
const PROJECT = `/run/my $HOME's "100%"/doorbell`;
const UNIT = 'gopi-doorbell.service';
const RELEASES = '/opt/gopi/doorbell/releases';
const SUDOERS = '/etc/sudoers.d/deployer';
const INSTALLED = `${process.env.GOPI_TEST_PROJECT}/node_modules/gopi`;
const GOPI = [process.execPath, `${INSTALLED}/dist/bin/gopi.js`];
const AWKWARD = ['two words', `it's "quoted"`, '100% %n', '$HOME ${PATH} $$', 'back\\slash\\', ';', 'a\nb', '', 'é'];

const start = (t, ...args) => startCommand(t, [...GOPI, ...args], { cwd: PROJECT });
const show = (property, unit = UNIT) => tool('systemctl', 'show', '--value', '--property', property, unit);
const running = () => Number(/(\d+)\/app$/.exec(show('WorkingDirectory'))?.[1]);
const edit = (path, from, to) =>
  writeFileSync(join(PROJECT, path), readFileSync(join(PROJECT, path), 'utf8').replace(from, to));
const allowSudo = (how) => writeFileSync(SUDOERS, `Defaults !fqdn\ndeployer ALL=(ALL) ${how}: ALL\n`, { mode: 0o440 });
const uploads = () => readdirSync('/var/tmp').filter((name) => name.startsWith('gopi-upload.'));

// Seldom, since polling takes the emulator's time from what is awaited.
const eventually = (condition) => until(async () => (await setTimeout(200), condition()), String(condition), 300_000);

async function succeed(t, ...args) {
  const { status, stdout, stderr } = await start(t, ...args).finished;
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

function startSshd() {
  tool('useradd', '--create-home', 'deployer');
  tool('sh', '-c', 'echo deployer:rig-only | chpasswd --crypt-method=SHA256');
  allowSudo('NOPASSWD');
  for (const folder of ['/run/sshd', '/root/.ssh']) mkdirSync(folder, { recursive: true });
  for (const key of ['host', 'user']) tool('ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', `/run/${key}-key`);
  const server = ['ListenAddress 127.0.0.1:2222', 'HostKey /run/host-key', 'AuthorizedKeysFile /run/user-key.pub'];
  writeFileSync('/run/sshd.conf', [...server, 'StrictModes no', 'KexAlgorithms curve25519-sha256', ''].join('\n'));
  writeFileSync('/run/known', `[127.0.0.1]:2222 ${readFileSync('/run/host-key.pub')}`);
  // Only the user's own configuration knows the port and the key.
  writeFileSync('/root/.ssh/config', 'Port 2222\nIdentityFile /run/user-key\nUserKnownHostsFile /run/known\n');
  tool('systemd-run', '--quiet', '--unit=sshd', '-p', 'Type=notify', '/usr/sbin/sshd', '-D', '-f', '/run/sshd.conf');
}

describe('deploying over ssh', () => {
  before(() => {
    assert.ok(existsSync('/proc/vboard'), 'This file changes accounts, so it runs inside the rig only');
    tool('systemctl', 'start', 'systemd-journald.service');
    startSshd();
    tool('sh', '-c', 'groupadd -rf gpio && chgrp gpio /dev/gpiochip* && chmod 660 /dev/gpiochip*');
    tool(...GOPI, 'new', PROJECT, '-install=false');
    mkdirSync(join(PROJECT, 'node_modules'));
    symlinkSync(INSTALLED, join(PROJECT, 'node_modules/gopi'));
    symlinkSync(resolve('node_modules/esbuild'), join(PROJECT, 'node_modules/esbuild'));
  });
  after(() => tool('sh', '-c', `systemctl stop sshd 'gopi-*'; chgrp root /dev/gpiochip*; chmod 600 /dev/gpiochip*`));

  let wires;
  let rings = 0;
  // The count comes from the store, so it also shows that no state has been lost.
  async function ring(word) {
    for (const level of [0, 1]) {
      wires.drive(17, level);
      await until(() => wires.level(27) !== level);
    }
    const line = `${word} ${++rings}`;
    await until(() => tool('journalctl', '-q', '-o', 'cat', '-u', UNIT).split('\n').includes(line), line);
  }

  test('a new project becomes a service that is not root, and follows a driven pin', async (t) => {
    wires = freshWires(t);
    assert.match(await succeed(t, 'deploy', HOST), /is linux-x64, with Node v\d+.*100% of.*Release 1 is running/s);
    assert.deepEqual(
      ['Type', 'WatchdogUSec', 'Restart', 'SupplementaryGroups', 'UnitFileState'].map((name) => show(name)),
      ['notify', '30s', 'on-failure', 'gpio', 'enabled'],
    );
    assert.match(readFileSync(`/proc/${show('MainPID')}/status`, 'utf8'), /^Uid:(\t[1-9]\d*){4}$/m);
    await ring('Ring');
    assert.deepEqual(uploads(), []);
  });

  test('doctor names the service that holds a pin, and changes none', async (t) => {
    const earlier = wires.changes();
    const { status, detail } = JSON.parse(await succeed(t, 'doctor', '-json')).find(({ name }) => name === 'gpio');
    assert.equal(status, 'warning');
    assert.ok(detail.includes(`GPIO27 is held by "doorbell" in node (process ${show('MainPID')}, ${UNIT})`), detail);
    assert.deepEqual(wires.changes(), earlier);
  });

  test('a one-line change uploads a few kilobytes, and arguments stay text', async (t) => {
    edit('src/app.ts', 'Ring %d', 'Ding %d');
    // A file that was damaged on the Pi must not be carried on.
    appendFileSync(`${RELEASES}/1/app/node_modules/gopi/dist/gpio.js`, 'syntax error');
    const output = await succeed(t, 'deploy', HOST, '--', ...AWKWARD);
    assert.ok(Number(/^Uploading \d+ files, (\d+) kB$/m.exec(output)[1]) < 50, output);
    assert.deepEqual(
      readFileSync(`/proc/${show('MainPID')}/cmdline`, 'utf8')
        .split('\0')
        .slice(3, -1),
      AWKWARD,
    );
    await ring('Ding');
  });

  test('a release that crashes at start is rolled back, and the reason is shown', async (t) => {
    edit('src/main.ts', 'await ', `if (process.pid) throw new Error('No bell fitted');\nawait `);
    const { status, stderr } = await start(t, 'deploy', HOST).finished;
    edit('src/main.ts', /^if .*\n/m, '');
    assert.match(
      stderr,
      /Release 3 did not come up.*No bell fitted.*src\/main\.ts:4.*Went back to release 2, which is/s,
    );
    assert.deepEqual([status, running(), show('ActiveState')], [255, 2, 'active']);
    await ring('Ding');
  });

  test('an interrupted upload leaves the old release running', async (t) => {
    const pid = show('MainPID');
    writeFileSync(join(PROJECT, 'chime.raw'), randomBytes(8e6));
    edit('package.json', '{', '{"gopi":{"files":["chime.raw"]},');
    const deploy = start(t, 'deploy', HOST);
    await deploy.printed(/2\d% of/);
    deploy.child.kill('SIGINT');
    const { status, stderr } = await deploy.finished;
    edit('package.json', /"gopi":\{.*?\},/, '');
    assert.deepEqual([status, /Interrupted/.test(stderr)], [255, true], stderr);
    await eventually(() => uploads().length === 0);
    assert.deepEqual([show('MainPID'), readdirSync(RELEASES)], [pid, ['1', '2', '3']]);
  });

  test('a switch goes on when the connection drops, and old releases are pruned', async (t) => {
    edit('src/app.ts', 'Ding %d', 'Dong %d');
    const deploy = start(t, 'deploy', HOST, '-keep=2');
    await eventually(() => deploy.output.stdout.includes('Starting release 4') || deploy.child.exitCode);
    deploy.child.kill('SIGINT');
    assert.match((await deploy.finished).stderr, /Interrupted/);
    await eventually(() => uploads().length === 0);
    assert.deepEqual(readdirSync(RELEASES), ['2', '4']);
    await ring('Dong');
  });

  test('rollback passes over the failed release, and sudo can ask for a password', async (t) => {
    allowSudo('PASSWD');
    t.after(() => allowSudo('NOPASSWD'));
    const command = ['script', '-qec', `${GOPI.join(' ')} rollback ${HOST}`, '/dev/null'];
    const terminal = startCommand(t, command, { cwd: PROJECT });
    await terminal.printed(/password for deployer/);
    terminal.child.stdin.write('rig-only\n');
    assert.deepEqual([(await terminal.finished).status, running()], [0, 2]);
    await ring('Ding');
  });

  test('logs shows what was, and follows what comes', async (t) => {
    const follower = start(t, 'logs', HOST, '-json', '-follow', '-lines=1', '-count=2');
    await follower.printed(/\n/);
    await ring('Ding');
    const { status, stdout } = await follower.finished;
    assert.deepEqual(
      [status, jsonLines(stdout).map(({ source, level, message }) => [source, level, message])],
      [0, [rings - 1, rings].map((count) => ['doorbell', 'info', `Ding ${count}`])],
    );
  });

  test('a tarball installs with no ssh, under an awkward name, unless the app fails just after it is ready', async (t) => {
    const folder = scratchFolder(t);
    const name = `Porch's "100%" $bell`;
    const source = `import { commandLineTool } from 'gopi'; import { existsSync } from 'node:fs'; import 'gopi/spi';
      await commandLineTool({ async main(app) {
        await app.clock.sleep('1s');
        if (existsSync('/run/fail')) throw new Error('Too soon');
        await app.waitForSignal();
      } });`;
    writeFileSync(join(PROJECT, `it's 100% $x.ts`), source);
    await succeed(t, 'deploy', `-out=${folder}/a.tgz`, '-arch=x64', `-name=${name}`, `-entry=it's 100% $x.ts`);
    tool('tar', '-xzf', `${folder}/a.tgz`, '-C', folder);
    const id = readdirSync(folder).find((entry) => entry !== 'a.tgz');
    const install = () => startCommand(t, ['sh', join(folder, id, 'install')]).finished;

    writeFileSync('/run/fail', '');
    const failed = await install();
    assert.match(failed.stderr, /has no group spi.*Too soon.*no earlier release, so the service was removed/s);
    assert.deepEqual([failed.status, show('LoadState', `gopi-${id}`)], [1, 'not-found']);
    const refused = await start(t, 'rollback', HOST, `-name=${name}`).finished;
    assert.match(refused.stderr, /No release of Porch's "100%" \$bell has come up/);
    rmSync('/run/fail');
    assert.equal((await install()).status, 0);
    assert.deepEqual([show('ActiveState', `gopi-${id}`), show('Description', `gopi-${id}`)], ['active', name]);
  });
});
