// The tarball of "make dist", installed with no scripts and no compiler, on every machine that can be had or emulated.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { build } from 'esbuild';
import { portabilityProblems } from '../../scripts/portability.js';
import { scratchFolder } from '../support/files.js';
import { startCommand } from '../support/programs.js';
import { installPackage } from './install.js';
import { fetchNode, QEMU_ARM } from './nodes.js';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });

describe('the tarball of make dist', { concurrency: 2, skip: process.arch !== 'x64' && 'needs x64' }, () => {
  const work = mkdtempSync(join(tmpdir(), 'gopi-dist-test-'));
  const porch = join(work, 'porch');
  const gopi = join(porch, 'node_modules/gopi');
  const tool = join(gopi, 'dist/bin/gopi.js');
  const doorbell = join(work, 'doorbell');

  before(() => {
    mkdirSync(porch);
    installPackage(porch, run('.', process.execPath, 'scripts/dist.js', work).trim());
    run(work, process.execPath, tool, 'new', 'doorbell');
  });
  after(() => rmSync(work, { recursive: true }));

  // With nothing on the PATH there is no compiler.
  async function checkNode(t, node) {
    const start = (...args) => startCommand(t, [...node, ...args], { cwd: porch, env: { PATH: '' } }).finished;
    const { stderr } = await start('doorbell.js', '-sim', '-verbose', '-gpio.script=17=0 500ms stop');
    assert.deepEqual(stderr.match(/(?<=GPIO27 goes )\w+/g), ['high', 'low']);
    // Only a loaded addon can tell that this is no GPIO chip.
    assert.match((await start(tool, 'pinout', '-gpio.chip=/dev/null')).stderr, /is not a GPIO chip/);
  }

  test("sets a pin on the emulated Pi 3B, as does a new project's -out bundle on the Node that it brings", async (t) => {
    const folder = scratchFolder(t);
    // The emulated board has no edge interrupts, so the lamp is lit without the button.
    const source = `import { commandLineTool } from 'gopi';
      import { flags, modules } from './src/app.js';
      await commandLineTool({ modules, flags, async main(app) {
        app.gpio.output(app.flags.lamp, { initial: 1, onClose: 'low' });
        console.log('lit by', process.arch, process.version);
        await app.waitForSignal();
      } });`;
    writeFileSync(join(doorbell, 'lit.ts'), source);
    const out = ['-out', join(folder, 'doorbell.tgz'), '-node=bring', '-entry=lit.ts', '--', '-lamp=22'];
    run(doorbell, 'npx', 'gopi', 'deploy', ...out);
    cpSync(join(porch, 'node_modules'), join(folder, 'node_modules'), { recursive: true });
    const script = `level() { echo "GPIO$1 is $(($(devmem 0x3f200034) >> $1 & 1))"; }
      level 27; node node_modules/gopi/dist/bin/gopi.js gpio set 27=1 >/dev/null; level 27
      tar -xzf doorbell.tgz; cd doorbell; sha256sum -cs sums || echo damaged
      level 22; mkfifo /tmp/out; sh run >/tmp/out 2>/tmp/errors &
      head -n 1 /tmp/out; level 22; kill $!; wait $! || cat /tmp/errors; level 22`;
    const options = { env: process.env };
    const { stdout, stderr } = await startCommand(t, ['test/rig/run-pi', folder, 'sh', '-c', script], options).finished;
    assert.deepEqual(
      stdout
        .replace(/v22\.\S+/, 'v22')
        .trim()
        .split('\n'),
      ['GPIO27 is 0', 'GPIO27 is 1', 'GPIO22 is 0', 'lit by arm64 v22', 'GPIO22 is 1', 'GPIO22 is 0'],
      stdout + stderr,
    );
  });

  test('has an addon for each architecture that suits old glibc, 16 KB pages and a Pi Zero', (t) => {
    for (const arch of ['arm64', 'arm', 'x64']) {
      assert.deepEqual(portabilityProblems(join(gopi, `prebuilds/linux-${arch}/gopi.node`), arch), []);
    }
    // The check can fail: this is what the compiler makes by default.
    const folder = scratchFolder(t, {
      'a.c': '#include <pthread.h>\nint f(pthread_t t) { return pthread_join(t, 0); }',
    });
    run(folder, 'arm-linux-gnueabihf-gcc', '-shared', '-fPIC', '-Wl,-z,max-page-size=4096', 'a.c');
    assert.match(portabilityProblems(join(folder, 'a.out'), 'arm').join(), /v7 code.*GLIBC_2\.34.*16 KB pages/);
  });

  for (const version of ['20.20.2', '22.24.0', '24.24.0']) {
    test(`works on x64 with Node ${version}`, async (t) => checkNode(t, [await fetchNode('x64', version)]));
  }

  test('works on 32-bit ARM', async (t) => checkNode(t, [...QEMU_ARM, await fetchNode('armv7l', '20.11.0')]));

  test("on 32-bit ARM, structs and ioctl numbers are those of that machine's headers, and system calls work", async (t) => {
    // The modules' own tests, in an ARM process whose "cc" makes ARM programs.
    const compiler = `#!/bin/sh
      arm-linux-gnueabihf-gcc "$@" && mv probe probe.arm &&
      printf '#!/bin/sh\\nexec ${QEMU_ARM.join(' ')} "$0.arm"\\n' >probe && chmod +x probe`;
    const folder = scratchFolder(t, { 'bin/cc': compiler });
    chmodSync(join(folder, 'bin/cc'), 0o755);
    symlinkSync(join(gopi, 'prebuilds'), join(folder, 'prebuilds'));
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
    const layouts = run('.', 'grep', '-rl', '--include=*.test.ts', 'evaluateInC', 'test/modules').trim().split('\n');
    const files = [...layouts, 'test/native/addon.test.ts', 'test/native/addon-thread.test.ts'];
    await build({
      stdin: { contents: files.map((path) => `import './${path}';`).join('\n'), resolveDir: '.' },
      outfile: join(folder, 'tests/all.mjs'),
      tsconfig: 'tsconfig.json',
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.5',
      packages: 'external',
    });
    const headers = /those of .*headers?$|<\S+\.h>/;
    // qemu-user answers an ioctl that it does not know by itself, which rules out the others.
    const calls = ['makes ioctls plain', 'a watch delivers', 'a mapping shares', 'a payload that only', 'a pointer in'];
    const patterns = [headers.source, ...calls].map((pattern) => `--test-name-pattern=${pattern}`);
    const node = [...QEMU_ARM, await fetchNode('armv7l', '20.11.0'), '--test-reporter=tap', ...patterns];
    const env = { PATH: `${folder}/bin:${process.env.PATH}` };
    const { status, stdout, stderr } = await startCommand(t, [...node, join(folder, 'tests/all.mjs')], { env })
      .finished;
    const lines = stdout.split('\n').filter((line) => !line.includes('# SKIP'));
    assert.deepEqual([status, stdout.match(/^ *not ok .*?^ *\.\.\.$/gms)], [0, null], stderr || undefined);
    const passed = lines.filter((line) => /^ *ok /.test(line));
    assert.ok(passed.filter((line) => headers.test(line)).length >= layouts.length, passed.join('\n'));
    for (const call of calls) assert.match(passed.join('\n'), new RegExp(call));
  });

  test('makes a project whose types check and whose test passes', async (t) => {
    const { status, stdout } = await startCommand(t, ['npm', 'test'], { cwd: doorbell, env: { HOME: work } }).finished;
    assert.deepEqual([status, /pass 1$/m.test(stdout)], [0, true], stdout);
  });

  test("a bundle for another architecture has that one's native packages, and they run there", async (t) => {
    const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    const source = `import { commandLineTool } from 'gopi';
      import { createCanvas } from '@napi-rs/canvas';
      import Yoga from 'yoga-layout';
      await commandLineTool({ main() {
        const context = createCanvas(1, 1).getContext('2d');
        context.fillStyle = '#102030';
        context.fillRect(0, 0, 1, 1);
        console.log(process.arch, context.getImageData(0, 0, 1, 1).data.join(), Yoga.Node.create().getChildCount());
      } });`;
    const folder = scratchFolder(t, { 'package.json': '{"name":"paint","type":"module"}', 'src/main.ts': source });
    const packages = ['@napi-rs/canvas', 'yoga-layout', 'esbuild'].map((name) => `${name}@${devDependencies[name]}`);
    const tarball = join(doorbell, JSON.parse(readFileSync(join(doorbell, 'package.json'))).dependencies.gopi.slice(5));
    run(folder, 'npm', 'install', '--save-dev', '--ignore-scripts', '--prefer-offline', tarball, ...packages);
    run(folder, 'npx', 'gopi', 'deploy', '-out=paint.tgz', '-arch=arm');

    const elsewhere = scratchFolder(t);
    const binaries = run(elsewhere, 'tar', '-xvzf', join(folder, 'paint.tgz')).match(/[^/]+\/[^/\n]+\.node$/gm);
    assert.deepEqual(binaries.sort(), [
      'canvas-linux-arm-gnueabihf/skia.linux-arm-gnueabihf.node',
      'linux-arm/gopi.node',
    ]);
    const node = [...QEMU_ARM, await fetchNode('armv7l', '20.11.0')];
    const { stdout, stderr } = await startCommand(t, [...node, join(elsewhere, 'paint/app/src/main.mjs')]).finished;
    assert.equal(stdout, 'arm 16,32,48,255 0\n', stderr);
  });
});
