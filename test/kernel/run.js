// Runs test/kernel/*.test.ts on the rig. Use: node test/kernel/run.js [WORD...], to run the files whose names hold one.
//
// A first line such as "// rig: RIG_CLOCK=instructions" gives a file its machine. The words "systemd" and "pi3" there
// stand for with-systemd and the emulated Pi. Files that want the same machine share one boot and one Node process.
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../../scripts/entry-points.js';
import { installPackage, packPackage } from '../package/install.js';

const folder = join(root, 'test/kernel');
const words = process.argv.slice(2);
const files = readdirSync(folder).filter(
  (name) => name.endsWith('.test.ts') && (words.length === 0 || words.some((word) => name.includes(word))),
);
if (files.length === 0) throw new Error(`No kernel test is named like ${words.join(' or ')}`);

const boots = new Map();
for (const name of files) {
  const machine = /^\/\/ rig: (.*)/.exec(readFileSync(join(folder, name), 'utf8'))?.[1] ?? '';
  boots.set(machine, [...(boots.get(machine) ?? []), name]);
}

// Tests find a user's project, with the packed package installed, in GOPI_TEST_PROJECT.
const project = mkdtempSync(join(tmpdir(), 'gopi-project-'));
process.on('exit', () => rmSync(project, { recursive: true }));
installPackage(project, packPackage(project));

async function prepare(work, settings, names) {
  await build({
    stdin: { contents: names.map((name) => `import './${name}';`).join('\n'), resolveDir: folder },
    outfile: join(work, 'tests/all.mjs'),
    tsconfig: join(root, 'tsconfig.json'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.5',
    packages: 'external',
    logLevel: 'warning',
  });
  const node = ['env', `GOPI_TEST_PROJECT=${project}`, 'node', '--test-reporter=spec'];
  if (settings.includes('pi3')) {
    const addon = join(work, 'prebuilds/linux-arm64/gopi.node');
    execFileSync(process.execPath, [join(root, 'scripts/build-addon.js'), '--arch=arm64', `--out=${addon}`]);
    for (const path of ['dist', 'package.json']) cpSync(join(root, path), join(work, path), { recursive: true });
    return [join(root, 'test/rig/run-pi'), work, ...node, 'tests/all.mjs'];
  }
  cpSync(join(root, 'prebuilds'), join(work, 'prebuilds'), { recursive: true });
  // The back ends on other people's packages find them here, as they would in a user's project.
  symlinkSync(join(root, 'test/peers/node_modules'), join(work, 'node_modules'));
  const wrapper = settings.includes('systemd') ? [join(root, 'test/rig/with-systemd')] : [];
  return [join(root, 'test/rig/run'), ...wrapper, ...node, join(work, 'tests/all.mjs')];
}

async function boot(machine, names) {
  const settings = machine.split(' ');
  const variables = settings.filter((setting) => setting.includes('=')).map((setting) => setting.split('='));
  mkdirSync(join(root, 'build'), { recursive: true });
  const work = mkdtempSync(join(root, 'build/kernel-'));
  const [command, ...args] = await prepare(work, settings, names);
  const startTime = Date.now();
  const child = spawn(command, args, { cwd: root, env: { ...process.env, ...Object.fromEntries(variables) } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const status = await new Promise((resolve) => child.on('close', resolve));
  rmSync(work, { recursive: true });

  const count = (what) => Number(new RegExp(`^\\S+ ${what} (\\d+)`, 'm').exec(output)?.[1] ?? 0);
  const seconds = Math.round((Date.now() - startTime) / 1000);
  console.log(`\n== ${machine || 'default machine'}: ${names.join(', ')} (${seconds} s, status ${status})\n${output}`);
  // A machine that did not start, or ran nothing, is a failure too.
  const failed = count('fail') + count('cancelled') || Number(status !== 0 || count('pass') === 0);
  return { passed: count('pass'), failed, skipped: count('skipped') };
}

const totals = { passed: 0, failed: 0, skipped: 0 };
const waiting = boots.entries();
async function takeBoots() {
  for (const [machine, names] of waiting) {
    for (const [key, count] of Object.entries(await boot(machine, names))) totals[key] += count;
  }
}
await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, takeBoots));
console.log(`kernel: ${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 ? 1 : 0;
