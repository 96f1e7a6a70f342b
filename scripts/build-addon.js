// Compiles native/*.c. Use: node scripts/build-addon.js [--sanitize] [--arch ARCH] [--out FILE] [--headers DIR]
// The package ships this file and the C sources, so that "gopi deploy" can build an addon that the package lacks.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const TARGETS = {
  arm64: { compiler: 'aarch64-linux-gnu-gcc', packages: 'gcc-aarch64-linux-gnu libc6-dev-arm64-cross' },
  x64: { compiler: 'x86_64-linux-gnu-gcc', packages: 'gcc-x86-64-linux-gnu libc6-dev-amd64-cross' },
  arm: {
    compiler: 'arm-linux-gnueabihf-gcc',
    packages: 'gcc-arm-linux-gnueabihf libc6-dev-armhf-cross',
    // Debian's start files and static libgcc are ARMv7 code, which a Pi Zero cannot run. Node links libgcc_s anyway.
    options: ['-march=armv6+fp', '-marm', '-nostartfiles', '-shared-libgcc', '-Wl,--as-needed'],
  },
};
const { values } = parseArgs({
  options: {
    sanitize: { type: 'boolean' },
    arch: { type: 'string', default: process.arch },
    out: { type: 'string' },
    headers: { type: 'string' },
  },
});
const target = TARGETS[values.arch];
const forThisMachine = process.platform === 'linux' && values.arch === process.arch;
if (!target && !forThisMachine && values.out) throw new Error(`--arch is one of ${Object.keys(TARGETS).join(', ')}`);
const headers = values.headers ?? (await import('node-api-headers')).default.include_dir;

function compile() {
  const compiler = forThisMachine ? (process.env.CC ?? 'cc') : target.compiler;
  const output = values.out ?? join(root, 'prebuilds', `linux-${values.arch}`, 'gopi.node');
  const sources = readdirSync(join(root, 'native')).filter((name) => name.endsWith('.c'));
  const options = [
    ...['-std=gnu11', '-Wall', '-Wextra', '-Werror', '-shared', '-fPIC', '-fvisibility=hidden', '-fno-plt'],
    ...['-DNAPI_VERSION=8', '-D_FILE_OFFSET_BITS=64', `-I${headers}`],
    // A Pi 5 boots with 16 KB pages.
    '-Wl,-z,max-page-size=16384',
    ...(target?.options ?? []),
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
  if (process.platform === 'linux' || values.out) compile();
  else console.error('gopi: the addon is for Linux. Programs run here with -sim.');
} catch (error) {
  if (error.code !== 'ENOENT' || values.sanitize) throw error;
  if (forThisMachine && !values.out) {
    console.error('gopi: no C compiler, so only -sim will work. For real hardware: sudo apt install gcc libc6-dev');
  } else {
    const packages = forThisMachine ? 'gcc libc6-dev' : target.packages;
    console.error(`There is no ${error.path}. On Debian or Ubuntu: sudo apt install ${packages}`);
    process.exitCode = 1;
  }
}
