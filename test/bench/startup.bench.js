import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { compare, median, target } from './measure.js';

const ROUNDS = 200;
// Variables such as NODE_EXTRA_CA_CERTS slow every Node program, which would flatter the ratio.
const env = { PATH: process.env.PATH, HOME: '/nonexistent' };
const programs = {
  'an empty program': 'build/bench/empty.cjs',
  'helloworld, as installed': 'dist/bin/helloworld.cjs',
  'an empty ES module': 'build/bench/empty.mjs',
  'helloworld, importing the library': 'dist/bin/helloworld.js',
};
for (const path of ['build/bench/empty.cjs', 'build/bench/empty.mjs']) writeFileSync(path, '');

function run(command, args) {
  const start = process.hrtime.bigint();
  const { status, stderr } = spawnSync(command, args, { env, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${args.join(' ')} failed: ${stderr}`);
  return { milliseconds: Number(process.hrtime.bigint() - start) / 1e6, stderr };
}

/** Takes turns between the programs, so that a busy moment costs them all alike. */
function medians(rounds, measure) {
  const samples = Array.from({ length: rounds }, () => Object.values(programs).map(measure));
  return Object.fromEntries(
    Object.keys(programs).map((name, index) => [name, median(samples.map((row) => row[index]))]),
  );
}

const times = medians(ROUNDS, (path) => run(process.execPath, [path]).milliseconds);
compare('Start to exit', 'ms', times);
target('at most 1.3 times an empty program', times['helloworld, as installed'] <= 1.3 * times['an empty program']);

const memory = medians(11, (path) => Number(run('time', ['-f', '%M', process.execPath, path]).stderr) / 1024);
compare('Peak resident memory', 'MB', memory);
target('at most 8 MB more than an empty program', Math.max(...Object.values(memory)) - memory['an empty program'] <= 8);
