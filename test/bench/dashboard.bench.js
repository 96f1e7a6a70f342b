// The memory of the dashboard example over 20,000 frames at 800x480, each of which redraws its clock and chart.
// V8 takes about half of them to settle on a size for its heap, so a shorter run cannot tell that from a leak.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { compare, median, target } from './measure.js';

execFileSync('scripts/need-packages', ['fonts-dejavu-core'], { stdio: 'inherit' });
const child = spawn(process.execPath, ['dist/bin/dashboard.js', '-sim', '-interval=1ms', '-frames=20000'], {
  stdio: 'inherit',
});
const samples = [];
let peak = 0;
const sampler = setInterval(() => {
  const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
  const megabytes = (field) => (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)?.[1] ?? 0) * 1024) / 1e6;
  samples.push(megabytes('VmRSS'));
  peak = Math.max(peak, megabytes('VmHWM'));
}, 100);
const [status] = await once(child, 'exit');
clearInterval(sampler);

const quarter = (index) => median(samples.slice((index * samples.length) / 4, ((index + 1) * samples.length) / 4));
compare('Resident memory', 'MB', {
  'second quarter': quarter(1),
  'third quarter': quarter(2),
  'last quarter': quarter(3),
  peak,
});
target('it stays under 150 MB', status === 0 && peak < 150);
target('it does not grow by more than 5% after warming up', quarter(3) <= 1.05 * quarter(1));
