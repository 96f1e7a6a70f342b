import { existsSync } from 'node:fs';
import { loadAddon } from '../../native/addon.js';
import type { Clock } from '../clock.js';
import { GopiError, toError } from '../errors.js';
import type { Destination } from './destination.js';
import { SEVERITY } from './formats.js';

const SOCKET = '/dev/log';
const WAIT_MS = 100;

/** Sends lines to the local syslog daemon, in the form that glibc's `syslog` does. */
export function openSyslog(facility: number, tag: string, clock: Clock): Destination {
  const advice = 'or give -log.file a path';
  if (!existsSync(SOCKET)) {
    throw new GopiError('NotFound', `Cannot log to syslog: ${SOCKET} is missing. Start a syslog daemon, ${advice}.`);
  }
  try {
    loadAddon();
  } catch (cause) {
    const message = `Cannot log to syslog: ${toError(cause).message}. Install gopi from git on this machine, ${advice}.`;
    throw new GopiError('NotImplemented', message, { cause });
  }
  const sender = `${tag.replace(/[^\w./-]/g, '_').slice(0, 48)}[${process.pid}]`;
  let waitMs = WAIT_MS;
  return {
    name: 'syslog',
    send(line, level) {
      const message = Buffer.from(`<${facility * 8 + SEVERITY[level]}>${stamp(clock.date())} ${sender}: ${line}`);
      // A busy daemon is waited for, but one that hangs stalls the app only once.
      const wait = waitMs;
      waitMs = 0;
      loadAddon().sendDatagram(SOCKET, message, wait);
      waitMs = WAIT_MS;
    },
  };
}

function stamp(date: Date): string {
  const month = date.toDateString().slice(4, 7);
  return `${month} ${String(date.getDate()).padStart(2)} ${date.toTimeString().slice(0, 8)}`;
}
