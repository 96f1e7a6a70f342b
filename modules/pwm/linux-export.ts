// Exports a sysfs channel and opens its files, which udev hands to the gpio group a moment after they appear.
import { closeSync, constants, existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatDuration, GopiError, type Clock } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError, openError } from '../common/devices.js';
import { heldByKernel } from './backend.js';
import type { Controller } from './controllers.js';
import type { ChannelState } from './write-order.js';

const FILES = ['period', 'duty_cycle', 'polarity', 'enable'] as const;
const RETRY_MS = 10;
const UDEV_RULE = `SUBSYSTEM=="pwm", ACTION!="remove", PROGRAM="/bin/sh -c 'chgrp -R gpio /sys%p && chmod -R g=u /sys%p'"`;

/** A channel of a controller, and the pin that it serves. */
export interface Address {
  readonly pin: number;
  readonly controller: Controller;
  readonly channel: number;
}

/** An exported channel, with its files open for writing. */
export interface Exported {
  readonly descriptors: Readonly<Record<keyof ChannelState, number>>;
  /** Whether this call exported it. */
  readonly fresh: boolean;
}

/** How to wait for udev. */
export interface Patience {
  readonly clock: Clock;
  readonly timeoutMs: number;
}

/** The folder that a channel has while it is exported. */
export function folderOf({ controller, channel }: Address): string {
  return join(controller.path, `pwm${channel}`);
}

/** Names a channel in messages. */
export function nameOf({ controller, channel }: Address): string {
  return `channel ${channel} of ${controller.name}`;
}

/** Gives a channel back to the kernel. */
export function unexport(address: Address): void {
  if (existsSync(folderOf(address))) command(address, 'unexport');
}

/** Exports a channel unless it is already, and waits until its files open. A failure undoes the export. */
export async function exportChannel(address: Address, patience: Patience, signal: AbortSignal): Promise<Exported> {
  const { clock, timeoutMs } = patience;
  const deadline = clock.now() + timeoutMs;
  let fresh = false;
  for (;;) {
    try {
      // Early in a boot, udev may not have reached the controller's own files either.
      if (!existsSync(folderOf(address))) fresh = tryExport(address);
      return { descriptors: openFiles(folderOf(address)), fresh };
    } catch (cause) {
      try {
        if (systemCode(cause) !== 'EACCES') throw ioError(`Opening ${nameOf(address)}`, cause);
        if (clock.now() >= deadline) throw accessError(cause as NodeJS.ErrnoException, timeoutMs);
        await clock.sleep(RETRY_MS, { signal });
      } catch (error) {
        if (fresh) unexport(address);
        throw error;
      }
    }
  }
}

function command({ controller, channel }: Address, file: 'export' | 'unexport'): void {
  writeFileSync(join(controller.path, file), String(channel));
}

function tryExport(address: Address): boolean {
  try {
    command(address, 'export');
    return true;
  } catch (error) {
    if (systemCode(error) === 'EROFS') {
      const message = `${address.controller.path} is read-only. In a container or a service, make /sys writable.`;
      throw new GopiError('PermissionDenied', message, { cause: error });
    }
    if (systemCode(error) !== 'EBUSY') throw error;
    // Another program may have got there first.
    if (existsSync(folderOf(address))) return false;
    throw heldByKernel(address.pin, nameOf(address));
  }
}

function openFiles(folder: string): Exported['descriptors'] {
  const opened: [string, number][] = [];
  try {
    for (const file of FILES) opened.push([file, openSync(join(folder, file), constants.O_WRONLY)]);
    return Object.fromEntries(opened) as Exported['descriptors'];
  } catch (error) {
    for (const [, descriptor] of opened) closeSync(descriptor);
    throw error;
  }
}

function accessError(cause: NodeJS.ErrnoException, timeoutMs: number): GopiError {
  const { path = '' } = cause;
  const { gid = 0, mode = 0 } = statSync(path, { throwIfNoEntry: false }) ?? {};
  // The rule has run, so this user is outside the group.
  if (gid !== 0 && mode & constants.S_IWGRP) return openError(path, cause, { group: 'gpio', whenMissing: '' });
  const problem = `No permission to open ${path}, and udev gave none within ${formatDuration(timeoutMs)}.`;
  const fix = `Join the group gpio, put this rule in /etc/udev/rules.d/99-pwm.rules, and reboot: ${UDEV_RULE}`;
  return new GopiError('PermissionDenied', `${problem} ${fix}`, { cause });
}
