// No test here runs ssh: the tool's PATH has at most a stand-in. test/kernel/deploy.test.ts has the real thing.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, test } from 'node:test';
import { bundleApp } from '../../cmd/gopi/deploy/bundle.js';
import { installer } from '../../cmd/gopi/deploy/installer.js';
import { parseEntry } from '../../cmd/gopi/deploy/journal.js';
import { entryOf, findProject, serviceFor } from '../../cmd/gopi/deploy/project.js';
import { shellWord, unitText, unitWord } from '../../cmd/gopi/deploy/quoting.js';
import { changesSince, makeRelease, sumLine } from '../../cmd/gopi/deploy/release.js';
import { checkDestination } from '../../cmd/gopi/deploy/ssh.js';
import { writeTarball } from '../../cmd/gopi/deploy/tar.js';
import { checkDeployed, parseTarget, shouldBringNode } from '../../cmd/gopi/deploy/target.js';
import { scratchFolder } from '../support/files.js';
import { needsLinux } from '../support/headers.js';
import { program, startNode } from '../support/programs.js';
import { fc } from '../support/property.js';

const awkward = fc.string({ unit: fc.constantFrom(...`a -'"\\$%\`;*~#!{}\n\t\ré😀`), maxLength: 12 });
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });
const elf = (machine) => Buffer.from(`\x7fELF${'\0'.repeat(14)}${String.fromCharCode(machine)}\0\0\0`, 'latin1');
const tool = (t, cwd, ...args) => startNode(t, [program('gopi'), ...args], { cwd, env: { PATH: '' } }).finished;

/** The files of a package in node_modules. */
const installed = (path, manifest, files = { 'index.js': '' }) =>
  Object.fromEntries(
    Object.entries({
      'package.json': JSON.stringify({ name: path.split('/').at(-1), version: '1.0.0', ...manifest }),
      ...files,
    }).map(([name, content]) => [`node_modules/${path}/${name}`, content]),
  );

const GOPI = installed(
  'gopi',
  {
    exports: { '.': '', './lirc': '', './keymap': '', './i2c': '', './mqtt': '' },
    peerDependencies: { broker: '*', unused: '*' },
    peerDependenciesMeta: { broker: { optional: true }, unused: { optional: true } },
  },
  {
    'dist/mqtt.js': 'new Worker(new URL("./worker.js", import.meta.url))',
    'dist/worker.js': 'loadPeer("broker")',
    'dist/lirc.js': 'loadPeer("unused")',
    'prebuilds/linux-arm64/gopi.node': elf(183),
    'prebuilds/linux-x64/gopi.node': elf(62),
  },
);

async function release(t, source, files = {}, manifest = {}, links = []) {
  const folder = scratchFolder(t, {
    ...GOPI,
    'package.json': JSON.stringify({ name: 'bell', ...manifest }),
    'src/main.ts': source,
    ...files,
  });
  for (const name of links) symlinkSync(join(folder, name), join(folder, 'node_modules', name), 'junction');
  const project = findProject(folder);
  const settings = { service: serviceFor('bell'), args: [], bringNode: false, keep: 3, timeoutMs: 1000 };
  const build = { arch: 'arm64', signal: t.signal, say: assert.fail };
  return makeRelease(project, await bundleApp(project, entryOf(project, '')), settings, build);
}

describe('text stays text', { skip: needsLinux }, () => {
  test('in a shell, also when quoted twice as ssh needs', () => {
    const words = fc.sample(awkward, 300);
    const script = `printf '%s\\0' ${words.map(shellWord).join(' ')}`;
    assert.deepEqual(
      run('/', 'sh', '-c', `sh -c ${shellWord(script)}`)
        .split('\0')
        .slice(0, -1),
      words,
    );
  });

  test('in a unit file, where it cannot start or join a line', () => {
    const read = (word) =>
      JSON.parse(word.replace(/\\\\|\\x/g, (m) => (m === '\\x' ? '\\u00' : m)).replace(/([%$])\1/g, '$1'));
    fc.assert(
      fc.property(awkward, (text) => {
        assert.equal(read(unitWord(text)), text);
        assert.doesNotMatch(unitWord(text).replace(/%%|\$\$/g, ''), /[%$\n\r]/);
        assert.doesNotMatch(unitText(text).replaceAll('%%', ''), /[%\n\r]/);
        assert.doesNotMatch(unitText(text), /\\$/);
      }),
    );
  });

  test('in the names of a tarball and of its sums', async (t) => {
    const folder = scratchFolder(t);
    const lengths = [1, 88, 89, 90, 91, 97, 98, 99, 100, 101, 240].map((length) => 'n'.repeat(length));
    const names = [...new Set([...lengths, 'é'.repeat(60), ...fc.sample(awkward, 60).map((text) => `d/${text}x`)])];
    const sums = names.map((name) => `${sumLine(name, Buffer.from(name))}\n`).join('');
    await writeTarball(join(folder, 'a.tgz'), [
      ...names.map((name) => [name, { text: name }]),
      ['sums', { text: sums }],
    ]);
    run(folder, 'tar', '-xzf', 'a.tgz');
    assert.equal(run(folder, 'sha256sum', '--', ...names.map((name) => `./${name}`)), sums);
  });

  test('and different names never share a service', () => {
    const names = [...new Set(['a b', 'a-b', 'A-B', '..', ...fc.sample(awkward, 200).filter(Boolean)])];
    const ids = names.map((name) => serviceFor(name).id);
    assert.equal(new Set(ids).size, names.length);
    for (const id of ids) assert.match(id, /^[a-z\d][\w.-]*$/);
    assert.equal(serviceFor('doorbell').unit, 'gopi-doorbell.service');
  });
});

describe('a release', () => {
  test("has the packages that the app needs, in their versions, with only the target's binaries", async (t) => {
    const { files, packages } = await release(
      t,
      `import 'gopi'; import 'a'; import get from 'old/get'; import type { T } from 'types'; import 'workspace'; get();`,
      {
        ...installed('a', { dependencies: { shared: '2' }, optionalDependencies: { mac: '1', absent: '1' } }),
        ...installed('a/node_modules/shared', { version: '2.0.0' }),
        ...installed('mac', { os: ['darwin'] }),
        ...installed('old', { dependencies: { shared: '1' } }, { 'get.js': '', 'a.proto': '', 'get.d.ts': '' }),
        ...installed('shared', {}, { 'pc.node': elf(62), 'pi.node': elf(183) }),
        ...installed('workspace', { main: 'index.ts' }, { 'index.ts': 'console.log("from source" as string)' }),
        ...installed('types', {}),
        ...installed('declared', {}),
        'assets/chime.wav': 'ding',
        '.env': 'SECRET=1',
      },
      { dependencies: { declared: '1', workspace: '1' }, gopi: { files: ['assets'] } },
    );
    assert.deepEqual(packages, [
      'gopi@1.0.0',
      'a@1.0.0',
      'old@1.0.0',
      'declared@1.0.0',
      'shared@2.0.0',
      'shared@1.0.0',
    ]);
    assert.deepEqual([...files.keys()].filter((path) => !/\.m?js(on)?$/.test(path)).sort(), [
      'app/assets/chime.wav',
      'app/node_modules/gopi/prebuilds/linux-arm64/gopi.node',
      'app/node_modules/old/a.proto',
      'app/node_modules/old/node_modules/shared/pi.node',
      ...['install', 'run', 'sums', 'unit'],
    ]);
    assert.match(files.get('app/src/main.mjs').text, /from "old\/get\.js".*from source/s);
  });

  test('has the groups and optional packages of the modules that the app or its packages import', async (t) => {
    const { unit, packages } = await release(
      t,
      `import 'gopi/keymap'; import 'gopi/mqtt'; import 'sensor';`,
      {
        ...installed('sensor', { peerDependencies: { gopi: '*' } }, { 'index.js': `import 'gopi/i2c';` }),
        ...installed('broker', {}),
        ...installed('unused', {}),
      },
      { gopi: { groups: ['audio'] } },
    );
    assert.deepEqual(unit.match(/(?<=Groups=).*/g), ['audio', 'i2c', 'input', 'video']);
    assert.match(unit, /^After=network.target$/m);
    assert.deepEqual(packages, ['gopi@1.0.0', 'sensor@1.0.0', 'broker@1.0.0']);
  });

  test('has no secrets from a listed folder or a linked package, unless they are named', async (t) => {
    const empty = (...paths) => Object.fromEntries(paths.map((path) => [path, '']));
    const { files } = await release(
      t,
      `import 'gopi'; import 'listed'; import 'whole';`,
      {
        ...empty('web/.env', 'web/.git/config', 'web/.gopi.json', 'web/.well-known/a', '.env.pi'),
        'listed/package.json': JSON.stringify({ main: './main.js', files: ['./lib/*.js', '!lib/a.test.js'] }),
        ...empty('listed/main.js', 'listed/lib/a.js', 'listed/keys/id_rsa', 'listed/binding.gyp'),
        'listed/build/a.node': elf(183),
        'whole/package.json': '{}',
        ...empty('whole/index.js', 'whole/.aws/credentials'),
      },
      { gopi: { files: ['web', '.env.pi'] } },
      ['listed', 'whole'],
    );
    assert.deepEqual([...files.keys()].filter((path) => /^app\/(?!.*(\/gopi\/|package.json))/.test(path)).sort(), [
      'app/.env.pi',
      'app/node_modules/listed/build/a.node',
      'app/node_modules/listed/lib/a.js',
      'app/node_modules/listed/main.js',
      'app/node_modules/whole/index.js',
      'app/src/main.mjs',
      'app/web/.well-known/a',
    ]);
  });

  test('leaves out what the Pi has already, unless its mode differs', async (t) => {
    const [first, second] = [await release(t, `import 'gopi'; f(1)`), await release(t, `import 'gopi'; f(2)`)];
    const listing = [...first.sums.values()].map((sum) => `gopi-file ${sum}\n`).join('');
    const { base } = parseTarget('pi', `gopi-machine 183\ngopi-systemd yes\ngopi-base 7\n${listing}`);
    const changes = changesSince(second, base);
    assert.deepEqual([...changes.keys()], ['app/src/main.mjs', 'install', 'run', 'sums', 'reused', 'base']);
    assert.equal(changes.get('reused').text.split('\0').length - 1, second.sums.size - 3);
  });

  test('is refused with the cause and the fix', async (t) => {
    const app = `import 'gopi';`;
    const cases = [
      [/src\/main.ts:2:5: Expected identifier/, `${app}\nvar = ;`],
      [/Could not resolve "absent".*npm install/, `import 'absent';`],
      [/Could not resolve "gopi\/gipo"/, `import 'gopi/gipo';`],
      [/does not import gopi/, ''],
      [/absent, which bell needs, is not installed/, app, {}, { dependencies: { absent: '1' } }],
      [
        /pc, which the app needs.*none for linux-arm64/,
        app,
        installed('pc', {}, { 'a.node': elf(62) }),
        { dependencies: { pc: '1' } },
      ],
      [/"gopi" has no setting "file"/, app, {}, { gopi: { file: [] } }],
      [/"groups" is not a list of groups/, app, {}, { gopi: { groups: ['a\nUser=root'] } }],
      [/names "\.\.".*inside/, app, {}, { gopi: { files: ['..'] } }],
      [/names "sounds", which does not exist/, app, {}, { gopi: { files: ['sounds'] } }],
      [/package.json: .*Save it as JSON in UTF-8/, app, { 'package.json': '{,}' }],
      ...[Buffer.from('\uFEFF{}', 'utf16le'), Buffer.from('{}', 'utf16le'), Buffer.from('{}', 'utf16le').swap16()].map(
        (bytes) => [/package.json: It is in UTF-16.*Save it as JSON in UTF-8/, app, { 'package.json': bytes }],
      ),
    ];
    for (const [message, ...project] of cases) await assert.rejects(release(t, ...project), { message });
  });
});

describe('a target', () => {
  const target = (...lines) =>
    parseTarget('pi', ['Welcome!', ...[...lines, 'systemd yes'].map((line) => `gopi-${line}`)].join('\n'));

  test("goes by its programs' architecture and not its kernel's, and needs Linux with systemd", () => {
    assert.equal(target('kernel Linux aarch64', 'machine 40').arch, 'arm');
    assert.throws(() => target('kernel Linux riscv64', 'machine 243'), /runs Linux riscv64/);
    assert.throws(() => parseTarget('pi', 'gopi-machine 183'), /does not run systemd.*-out/);
  });

  test('gets a Node only when the user says so, now or for the last release', async (t) => {
    const decide = (choice, ...lines) => shouldBringNode(target('machine 183', ...lines), choice, t.signal);
    assert.equal(await decide('auto', 'node v20.19.2 arm64'), false);
    assert.equal(await decide('bring', 'node v20.19.2 arm64'), true);
    assert.equal(await decide('auto', 'base 1', 'program 00ff  ./node'), true);
    await assert.rejects(decide('system', 'login-node v18.20.4'), /has v18.20.4.*-node=bring.*npm registry/);
    await assert.rejects(decide('bring', 'kernel Linux armv6l'), /no Node for ARMv6.*unofficial-builds/);
  });

  test('has a name that ssh cannot take for anything else, and lists its apps', () => {
    for (const good of ['pi@bell.local', 'bell', 'ssh://pi@[::1]:2222', 'pi@fe80::1%eth0']) checkDestination(good);
    for (const bad of ['', '-oProxyCommand=x', 'a b', 'pi@$(x)', 'a\nb'])
      assert.throws(() => checkDestination(bad), /not a host/);
    assert.throws(() => checkDeployed('gopi-apps gate porch', serviceFor('bell'), 'pi'), /-name: gate, porch/);
  });

  test("has its journal's entries read, as text or bytes, and other lines passed over", () => {
    const entry = { __REALTIME_TIMESTAMP: '1500000', PRIORITY: '4', SYSLOG_IDENTIFIER: 'bell', MESSAGE: [27, 65] };
    const expected = { time: '1970-01-01T00:00:01.500Z', level: 'warn', source: 'bell', message: '\x1bA' };
    assert.deepEqual(parseEntry(JSON.stringify(entry)), expected);
    fc.assert(fc.property(fc.oneof(fc.string(), fc.json()), (line) => parseEntry(line) === undefined));
  });
});

describe('the installer', { skip: needsLinux }, () => {
  test('starts the present release again when the disk has no room for another unit', (t) => {
    const unit = (number) => `WorkingDirectory=/releases/${number}/app\n`;
    const folder = scratchFolder(t, {
      'system/bell.service': unit(2),
      'releases/1/service': unit(1),
      'releases/2/service': unit(2),
      'releases/2/previous': '1',
    });
    const standIns = `id() { echo 0; }; sleep() { :; }; journalctl() { :; }; flock() { :; }; cp() { return 1; }
      systemctl() { case $1 in show) echo ActiveState=active ;; start | stop) echo $1 >last ;; esac; }`;
    const script = installer({ unit: 'bell.service', folder: '.' }, 'arm64', 3).replace(/\/(etc|run)\/systemd/g, '.');
    const { stderr } = spawnSync('sh', ['-c', `${standIns}\n${script}`, 'install', 'rollback'], { cwd: folder });
    assert.match(String(stderr), /Went back to release 2, which is running/);
    assert.equal(readFileSync(join(folder, 'last'), 'utf8'), 'start\n');
  });
});

describe('the commands', { skip: needsLinux }, () => {
  test('-out replaces an earlier tarball and nothing else, and names a path that it cannot write', async (t) => {
    const folder = scratchFolder(t, { 'main.ts': 'mine' });
    const write = (path, text) => writeTarball(join(folder, path), [['a', { text }]]);
    await assert.rejects(write('main.ts', ''), /main.ts exists, and is not a tarball/);
    assert.equal(readFileSync(join(folder, 'main.ts'), 'utf8'), 'mine');
    for (const text of ['old', 'new']) await write('a.tgz', text);
    assert.equal(run(folder, 'tar', '-xzOf', 'a.tgz'), 'new');
    for (const path of ['absent/a.tgz', 'main.ts/a.tgz']) await assert.rejects(write(path, ''), /is not a folder/);
  });

  test('new writes a project, whose tarball runs with its arguments', async (t) => {
    const folder = scratchFolder(t);
    const name = `-Bob's $bell`;
    const project = join(folder, name);
    const made = await tool(t, folder, 'new', '-install=false', '--', name);
    assert.match(made.stdout, /^Wrote bob-s-bell in/);
    assert.equal(run(folder, 'sh', '-c', `${/^ {2}cd .*/m.exec(made.stdout)[0]} && ls src`), 'app.ts\nmain.ts\n');
    assert.match((await tool(t, folder, 'new', project)).stderr, /is not an empty folder/);
    mkdirSync(join(project, 'node_modules/gopi'), { recursive: true });
    const vendored = JSON.parse(readFileSync(join(project, 'package.json'))).dependencies.gopi.replace('file:', '');
    run(project, 'tar', '-xzf', vendored, '--strip-components=1', '-C', 'node_modules/gopi');
    symlinkSync(resolve('node_modules/smol-toml'), join(project, 'node_modules/smol-toml'));
    writeFileSync(join(project, 'package.json'), `\uFEFF${readFileSync(join(project, 'package.json'))}`);

    const flags = ['-out', '../a 12:30.tgz', `-arch=${process.arch}`];
    const args = ['--', '-sim', '-gpio.script=50ms 17=0 100ms stop'];
    const plan = await tool(t, project, 'deploy', '-dry-run', ...flags, ...args);
    assert.match(plan.stdout, /^ExecStart=.* "-sim" "-gpio.script=50ms 17=0 100ms stop"$/m);
    assert.equal(readdirSync(folder).length, 1);
    const { stdout } = await tool(t, project, 'deploy', ...flags, ...args);
    run(folder, 'sh', '-c', /tar .*(?= &&)/.exec(stdout)[0]);
    assert.equal(run(folder, 'sh', 'bob-s-bell/run', '-store.path=:memory:'), 'Ring 1\n');
    assert.match(run(folder, 'sh', '-c', 'sh bob-s-bell/run -help 2>&1'), /-inspect\.port[^]*-record\b/);
  });

  test('every ssh is told to notice a Pi that has gone silent', async (t) => {
    const folder = scratchFolder(t);
    writeFileSync(join(folder, 'ssh'), `#!/bin/sh\nprintf '%s\\0' "$*" >>calls; exit 255\n`, { mode: 0o755 });
    const args = [program('gopi'), 'logs', 'pi@bell.invalid', '-name=bell'];
    const { stderr } = await startNode(t, args, { cwd: folder, env: { PATH: folder } }).finished;
    assert.match(stderr, /The connection to pi@bell.invalid failed/);
    for (const call of readFileSync(join(folder, 'calls'), 'utf8').split(/\0(?!$)/))
      assert.match(call, /-o ServerAliveInterval=20 .*-- pi@bell.invalid/);
  });

  test("an argument of the app's is never taken for the host", async (t) => {
    const { status, stderr } = await tool(t, '.', 'deploy', '--', 'word');
    assert.deepEqual([status, stderr], [255, 'Name the Pi as USER@HOST, or a tarball with -out FILE.\n']);
  });
});
