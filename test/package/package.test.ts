import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { portabilityProblems } from '../../scripts/portability.js';
import { scratchFolder } from '../support/files.js';
import { startCommand, startNode } from '../support/programs.js';
import { installPackage, packPackage } from './install.js';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });
const bin = (name) => resolve('node_modules/.bin', name);

async function checkProject(t, project) {
  const script = '-gpio.script=17=0 100ms stop';
  const doorbell = await startNode(t, ['doorbell.js', '-sim', '-verbose', script], { cwd: project }).finished;
  assert.deepEqual([doorbell.status, doorbell.stderr.match(/(?<=GPIO27 goes )\w+/g)], [0, ['high', 'low']]);
  assert.equal(run(project, 'node', 'node_modules/gopi/dist/bin/helloworld.js', '-name=you'), 'Hello, you\n');

  // Only a loaded addon can tell that this is no GPIO chip.
  const tool = await startCommand(t, [join(project, 'node_modules/.bin/gopi'), 'pinout', '-gpio.chip=/dev/null'])
    .finished;
  assert.match(tool.stderr, /is not a GPIO chip/);

  // Without Node's types, and checking the package's own declarations too.
  cpSync('test/types/inference.ts', join(project, 'inference.ts'));
  for (const module of ['nodenext', 'preserve']) {
    const compilerOptions = {
      module,
      target: 'es2022',
      strict: true,
      exactOptionalPropertyTypes: true,
      noEmit: true,
      types: [],
    };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    assert.equal((await startCommand(t, [bin('tsc')], { cwd: project }).finished).stdout, '');
  }
}

test('the tarball works with no install script, and passes publint and attw', async (t) => {
  const project = scratchFolder(t);
  const tarball = packPackage(project);
  installPackage(project, tarball);
  await checkProject(t, project);
  const { scripts, dependencies = {} } = JSON.parse(readFileSync(join(project, 'node_modules/gopi/package.json')));
  assert.deepEqual(
    Object.keys(scripts).filter((name) => name.endsWith('install')),
    [],
  );
  assert.deepEqual(
    readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.')),
    ['gopi', ...Object.keys(dependencies)].sort(),
  );
  assert.match(run(project, bin('publint'), 'run', tarball, '--strict'), /All good/);
  assert.match(
    run(project, bin('attw'), tarball, '--profile=esm-only', '--no-definitely-typed'),
    /No problems found|ignored/,
  );
});

test('a git URL builds and works alike', async (t) => {
  // A repository of the working tree, so that changes are tested before they are committed.
  const repository = scratchFolder(t);
  const files = run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
    .split('\0')
    .filter(existsSync);
  for (const path of files) cpSync(path, join(repository, path));
  run(repository, 'git', 'init', '-q', '-b', 'main');
  run(repository, 'git', 'add', '.');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Snapshot');
  const project = scratchFolder(t);
  installPackage(project, `git+file://${repository}`);
  await checkProject(t, project);

  // It has only this machine's addon. Deploying compiles the Pi's, or says what that takes.
  run(project, 'npm', 'install', '--save-dev', '--ignore-scripts', '--prefer-offline', '--loglevel=error', 'esbuild');
  const XDG_CACHE_HOME = scratchFolder(t);
  const deploy = (PATH) => {
    const args = ['node_modules/gopi/dist/bin/gopi.js', 'deploy', '-entry=doorbell.ts', '-arch=arm', '-out=porch.tgz'];
    return startNode(t, args, { cwd: project, env: { PATH, XDG_CACHE_HOME } }).finished;
  };
  assert.match((await deploy('')).stderr, /no addon for linux-arm.*apt install gcc-arm-linux-gnueabihf.*make dist/s);
  assert.equal((await deploy(process.env.PATH)).status, 0);
  run(project, 'tar', '-xzf', 'porch.tgz');
  assert.deepEqual(
    portabilityProblems(join(project, 'porch/app/node_modules/gopi/prebuilds/linux-arm/gopi.node'), 'arm'),
    [],
  );
});

test('make install puts working programs in PREFIX/bin', async (t) => {
  const prefix = join(scratchFolder(t), 'my prefix');
  run('.', 'make', 'install', `PREFIX=${prefix}`);
  assert.deepEqual(readdirSync(join(prefix, 'bin')), ['gopi', 'helloworld', 'timers']);
  assert.equal(run('/', join(prefix, 'bin/helloworld'), '-name=you'), 'Hello, you\n');
  assert.equal(JSON.parse(run('/', join(prefix, 'bin/gopi'), 'info', '-sim', '-json')).soc, 'BCM2711');
  await startCommand(t, [join(prefix, 'bin/timers')]).printed(/TIMER_BACKOFF/);
  const { stdout } = await startCommand(t, [join(prefix, 'bin/gopi'), 'new', 'bell', '-install=false'], { cwd: prefix })
    .finished;
  assert.match(stdout, /^Wrote bell/);
  assert.match(run(prefix, 'sh', '-c', 'tar -tzf bell/vendor/gopi-*.tgz'), /^package\/native\/addon\.c$/m);
});

test('make deploy ships each example, and only to a host on its command line', async (t) => {
  const plan = run('.', 'make', 'deploy', 'HOST=pi@127.0.0.1', 'EXAMPLES=doorbell breathe', 'FLAGS=-dry-run');
  assert.deepEqual(plan.match(/(?<=^(SyslogIdentifier|SupplementaryGroups)=).*/gm), [
    'doorbell',
    'gpio',
    'input',
    'breathe',
    'gpio',
  ]);
  const { status, stderr } = await startCommand(t, ['make', 'deploy', 'FLAGS=-dry-run'], { env: { HOST: '127.0.0.1' } })
    .finished;
  assert.deepEqual([status, /^Usage: make deploy HOST=/.test(stderr)], [2, true]);
});

test("an example's release runs on the packages that it brings", async (t) => {
  run('.', 'scripts/need-packages', 'fonts-dejavu-core');
  const folder = scratchFolder(t);
  const examples = {
    doorbell: ['-gpio.script=100ms stop'],
    dashboard: ['-interval=10ms', '-frames=2', `-snapshot=${folder}/screen.png`],
  };
  for (const [name, args] of Object.entries(examples)) {
    const flags = `FLAGS=-arch=${process.arch} -node=system -out=${folder}/release.tgz`;
    run('.', 'make', 'deploy', 'HOST=pi@127.0.0.1', `EXAMPLES=${name}`, flags);
    run(folder, 'tar', '-xzf', 'release.tgz');
    const { status, stderr } = await startCommand(t, [join(folder, name, 'run'), '-sim', ...args]).finished;
    assert.equal(status, 0, stderr);
  }
  assert.equal(readFileSync(join(folder, 'screen.png'), 'latin1').slice(1, 4), 'PNG');
  const inspected = startCommand(t, [join(folder, 'doorbell/run'), '-sim', '-inspect.port=0']);
  await inspected.printed(/Inspector: \S+\n/);
  assert.match(await (await fetch(/http\S+/.exec(inspected.output.stderr)[0])).text(), /<title>gopi inspector/);
});

test(
  'make run shows the simulated doorbell, says so, and exits',
  { skip: existsSync('/dev/gpiomem') && 'on a Pi it waits for a real button' },
  async (t) => {
    const { status, stdout, stderr } = await startCommand(t, ['make', 'run']).finished;
    assert.deepEqual([status, /simulated/.test(stdout)], [0, true]);
    assert.match(stdout, /doorbell\.js -sim -inspect\.port=\d+.*\n.*dashboard\.js -sim -inspect\.port=\d+/);
    assert.deepEqual(stderr.match(/(?<=GPIO27 goes )\w+/g), ['high', 'low', 'high', 'low']);
  },
);
