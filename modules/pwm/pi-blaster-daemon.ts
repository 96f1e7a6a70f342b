// pi-blaster answers nothing over its FIFO, so what it can do is learned from its program and its process.
import { execFile } from 'node:child_process';
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { GopiError } from '../../src/index.js';
import { show, systemCode } from '../../src/internal.js';
import { listSystemFolder, readSystemText } from '../common/system-files.js';

const NOBODY = 65534;
const BANNER_TIMEOUT_MS = 5000;

/** The options of the running daemon. */
export interface DaemonOptions {
  /** Its `--gpio` list, if it has one. */
  readonly pins: readonly number[] | undefined;
  readonly inverted: boolean;
}

/** Reads the command line of the process that runs `program`. */
export function daemonOptions(program: string): DaemonOptions {
  const [, ...args] =
    listSystemFolder('/proc', /^\d+$/)
      .map((pid) => readSystemText(join('/proc', pid, 'cmdline'))?.split('\0') ?? [])
      .find(([name = '']) => basename(name) === basename(program)) ?? [];
  const options = { gpio: { type: 'string', short: 'g' }, invert: { type: 'boolean', short: 'i' } } as const;
  const { gpio, invert } = parseArgs({ args, options, strict: false }).values;
  return { pins: typeof gpio === 'string' ? gpio.split(',').map(Number) : undefined, inverted: invert === true };
}

/** Returns the period that is compiled into `program`, which prints it on the way to failing for want of root. */
export function readPeriodNs(program: string, signal: AbortSignal): Promise<number> {
  // As root it would go on, and take the DMA channel and the FIFO from the daemon. It needs /dev/vcio to get that far.
  const group = statSync('/dev/vcio', { throwIfNoEntry: false })?.gid ?? 0;
  const isRoot = process.getuid?.() === 0 || process.geteuid?.() === 0;
  const user = isRoot ? { uid: NOBODY, gid: group === 0 ? NOBODY : group } : {};
  return new Promise((resolve, reject) => {
    execFile(program, ['-D'], { ...user, signal, timeout: BANNER_TIMEOUT_MS }, (cause, stdout, stderr) => {
      // The frequency is rounded to whole hertz, so it is the second choice.
      const periodNs =
        Number(/^Maximum period.*:\s*(\d+)us/m.exec(stdout)?.[1]) * 1000 ||
        Math.round(1e9 / Number(/^PWM frequency:\s*([1-9]\d*) *Hz/m.exec(stdout)?.[1]));
      if (periodNs > 0) resolve(periodNs);
      else reject(bannerError(program, cause, `${stdout}${stderr}`.trim()));
    });
  });
}

function bannerError(program: string, cause: unknown, output: string): GopiError {
  const fix = 'or give the period, which is 10ms in a stock build, with -pi-blaster.period.';
  if (systemCode(cause) === 'ENOENT') {
    return new GopiError('NotFound', `There is no program at ${program}. Set -pi-blaster.exec, ${fix}`, { cause });
  }
  const problem = `${program} did not tell its period: ${show(output || (systemCode(cause) ?? ''))}.`;
  return new GopiError('UnexpectedResponse', `${problem} Let this user run it and read /dev/vcio, ${fix}`, { cause });
}
