// Compiles native/*.c. Use: node scripts/build-addon.js [--sanitize] [--arch ARCH] [--out FILE]
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import headers from 'node-api-headers';

const root = fileURLToPath(new URL('..', import.meta.url));
const CROSS_COMPILERS = { arm64: 'aarch64-linux-gnu-gcc', arm: 'arm-linux-gnueabihf-gcc' };
const { values } = parseArgs({
  options: {
    sanitize: { type: 'boolean' },
    arch: { type: 'string', default: process.arch },
    out: { type: 'string' },
  },
});

function compile() {
  const compiler = values.arch === process.arch ? (process.env.CC ?? 'cc') : CROSS_COMPILERS[values.arch];
  const output = values.out ?? join(root, 'prebuilds', `linux-${values.arch}`, 'gopi.node');
  const sources = readdirSync(join(root, 'native')).filter((name) => name.endsWith('.c'));
  const options = [
    ...['-std=gnu11', '-Wall', '-Wextra', '-Werror', '-shared', '-fPIC', '-fvisibility=hidden', '-fno-plt'],
    ...['-DNAPI_VERSION=8', '-D_FILE_OFFSET_BITS=64', `-I${headers.include_dir}`],
    // A Pi 5 boots with 16 KB pages.
    '-Wl,-z,max-page-size=16384',
    ...(values.sanitize ? ['-O1', '-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'] : ['-O2', '-s']),
  ];
  mkdirSync(dirname(output), { recursive: true });
  // Renamed into place, so that a process which has the old file mapped keeps running.
  execFileSync(compiler, [...options, ...sources.map((name) => join(root, 'native', name)), '-o', `${output}.part`], {
    stdio: 'inherit',
  });
  renameSync(`${output}.part`, output);
}

try {
  if (process.platform === 'linux') compile();
  else console.error('gopi: the addon is for Linux. Programs run here with -sim.');
} catch (error) {
  if (error.code !== 'ENOENT' || values.sanitize || values.arch !== process.arch) throw error;
  console.error('gopi: no C compiler, so only -sim will work. For real hardware: sudo apt install gcc libc6-dev');
}
