// For tests that run inside the rig. test/rig/README.md lists the commands.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

/** Gives the virtual board one command. */
export const board = (command) => writeFileSync('/proc/vboard/control', command);

/** What has reached the wires since the last `clear`. */
export const trace = () => readFileSync('/proc/vboard/trace', 'utf8').split('\n').filter(Boolean);

/** Runs a stock tool and returns its output. */
export const tool = (command, ...args) => execFileSync(command, args, { encoding: 'utf8' }).trim();

/**
 * Keeps the processor busy during `action`. An idle instruction clock jumps to the next timer, so a deadline would
 * pass whenever the host is slow to read a file.
 */
export async function withoutIdling(action) {
  const spinner = spawn('nice', ['-n', '19', 'sh', '-c', 'while :; do :; done'], { stdio: 'ignore' });
  try {
    return await action();
  } finally {
    spinner.kill('SIGKILL');
  }
}

/** Runs `action` in this process as the user nobody. */
export async function withoutRoot(action, groups = []) {
  process.setgroups(groups);
  process.setegid(65534);
  process.seteuid(65534);
  try {
    return await action();
  } finally {
    process.seteuid(0);
    process.setegid(0);
    process.setgroups([]);
  }
}
