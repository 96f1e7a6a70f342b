import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { GopiError } from '../errors.js';
import { fileError } from '../text.js';
import type { Destination } from './destination.js';

/** Opens a log file. It is always written at its end, so logrotate's `copytruncate` works. */
export function openLogFile(path: string, append: boolean): Destination {
  const { O_WRONLY, O_CREAT, O_APPEND, O_TRUNC, O_NONBLOCK } = constants;
  let fd: number;
  try {
    fd = openSync(path, O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK | (append ? 0 : O_TRUNC));
  } catch (cause) {
    const { code, message } = fileError(path, cause);
    throw new GopiError(code, `Cannot open -log.file ${message}`, { cause });
  }
  let midLine = false;
  return {
    name: path,
    send(line) {
      // A disk that filled part-way through a line must not join it to the next.
      const bytes = Buffer.from(`${midLine ? '\n' : ''}${line}\n`);
      for (let written = 0; written < bytes.length;) {
        written += writeSync(fd, bytes, written);
        midLine = bytes[written - 1] !== 0x0a;
      }
    },
    close: () => closeSync(fd),
  };
}
