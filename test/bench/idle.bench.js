// rig
// Counts how often any thread of the idle doorbell is scheduled. The instruction clock skips idle time.
import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { target } from './measure.js';

// V8 tidies its heap a few times after any program starts.
const [SETTLE_MS, WATCH_MS] = [60_000, 600_000];

function switches({ pid }) {
  const statuses = readdirSync(`/proc/${pid}/task`).map((id) => readFileSync(`/proc/${pid}/task/${id}/status`, 'utf8'));
  return statuses
    .flatMap((text) => text.match(/(?<=ctxt_switches:\s+)\d+/g))
    .reduce((sum, count) => sum + Number(count), 0);
}

const doorbell = spawn('node', ['dist/bin/doorbell.js'], { stdio: 'inherit' });
const control = spawn('node', ['-e', 'setInterval(() => {}, 60_000)'], { stdio: 'inherit' });
const holdsPins = () => readFileSync('/proc/interrupts', 'utf8').includes('doorbell');
while (!holdsPins()) await setTimeout(100);
await setTimeout(SETTLE_MS);
const before = [doorbell, control].map(switches);
await setTimeout(WATCH_MS);
const [ours, ticking] = [doorbell, control].map((child, index) => switches(child) - before[index]);

console.log(`\nWake-ups in ten idle minutes\n  the doorbell: ${ours}\n  a program with a one-minute timer: ${ticking}`);
target('an idle app that watches pins never wakes', ours === 0 && ticking > 0 && holdsPins());
for (const child of [doorbell, control]) child.kill();
