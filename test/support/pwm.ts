import { execFileSync } from 'node:child_process';
import { chmodSync, closeSync, constants, openSync, readSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pwm } from 'gopi/pwm';
import { openApp } from './apps.js';
import { scratchFolder } from './files.js';
import { startCommand } from './programs.js';
import { fc } from './property.js';

/** Opens an app with PWM: `{ app, pwm }`. */
export async function openPwm(t, args = [], options = {}) {
  const app = await openApp(t, { modules: [pwm], args, ...options });
  return { app, pwm: app.pwm };
}

/** Signals in nanoseconds, many of them close to each other and to the limits. */
export const timings = fc
  .record({
    periodNs: fc.oneof(fc.integer({ min: 15, max: 60 }), fc.integer({ min: 15, max: 60e6 })),
    share: fc.oneof(fc.constantFrom(0, 1), fc.double({ min: 0, max: 1, noNaN: true })),
    polarity: fc.constantFrom('normal', 'normal', 'inversed'),
  })
  .map(({ share, ...rest }) => ({ ...rest, pulseNs: Math.round(rest.periodNs * share) }));

/**
 * Stands in for pi-blaster: a FIFO, a process with its name and `options`, and a program that prints its banner and
 * the user that it ran as. `args` point an app at them.
 */
export function fakePiBlaster(t, { options = [], periodUs = 10_000, banner = undefined } = {}) {
  const lines = `PWM frequency:    ${Math.floor(1e6 / periodUs)} Hz\nMaximum period (100  %):      ${periodUs}us`;
  const name = `blaster-${process.pid}-${process.hrtime.bigint()}`;
  const script = `#!/bin/sh\necho '${banner ?? lines}'\necho "ran $* as $(id -u)" >&2\nexit 1\n`;
  const folder = scratchFolder(t, { [name]: script });
  const [exec, fifo] = [join(folder, name), join(folder, 'fifo')];
  for (const path of [folder, exec]) chmodSync(path, 0o755);
  startCommand(t, ['sh', '-c', 'read line', 'sh', ...options], { argv0: basename(exec) });

  let reader;
  let text = '';
  const daemon = {
    fifo,
    args: ['-pwm.backend=pi-blaster', `-pi-blaster.fifo=${fifo}`, `-pi-blaster.exec=${exec}`],
    start() {
      rmSync(fifo, { force: true });
      execFileSync('mkfifo', [fifo]);
      reader = openSync(fifo, constants.O_RDONLY | constants.O_NONBLOCK);
    },
    stop() {
      if (reader !== undefined) closeSync(reader);
      reader = undefined;
    },
    received() {
      const buffer = Buffer.alloc(65536);
      try {
        text += buffer.toString('utf8', 0, readSync(reader, buffer));
      } catch (error) {
        if (error.code !== 'EAGAIN') throw error;
      }
      return text.split('\n').filter(Boolean);
    },
    wire(pin) {
      const last = daemon.received().findLast((line) => line.startsWith(`${pin}=`) || line === `release ${pin}`);
      const duty = last?.split('=')[1];
      return duty === undefined ? null : `${Math.round(duty * periodUs * 1000)}/${periodUs * 1000}`;
    },
  };
  daemon.start();
  t.after(daemon.stop);
  return daemon;
}
