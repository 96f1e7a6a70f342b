// Opens device files, and turns what the kernel says into errors that name the fix.
import { statSync } from 'node:fs';
import { DeviceFile, NO_ADDON, type Access } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { systemCode, toError } from '../../src/internal.js';
import { readSystemText } from './system-files.js';

/** The last words of every error about absent hardware. */
export const SIMULATOR_ADVICE = 'To run without hardware, use -sim.';

/** What to tell a user who cannot open one kind of device. */
export interface DeviceAdvice {
  /** The group that owns such devices on Raspberry Pi OS. */
  readonly group: string;
  /** A sentence on how to make a missing device appear. */
  readonly whenMissing: string;
}

/** Opens a device file, or throws what {@link openError} makes. */
export function openDevice(path: string, access: Access, advice: DeviceAdvice, extraFlags = 0): DeviceFile {
  try {
    return DeviceFile.open(path, access, extraFlags);
  } catch (cause) {
    throw openError(path, cause, advice);
  }
}

/** Explains why a device could not be opened. */
export function openError(path: string, cause: unknown, { group, whenMissing }: DeviceAdvice): GopiError {
  switch (systemCode(cause)) {
    case 'ENOENT':
    case 'ENODEV':
    case 'ENXIO':
      return new GopiError('NotFound', `There is no device at ${path}. ${whenMissing} ${SIMULATOR_ADVICE}`, { cause });
    case 'EACCES':
    case 'EPERM':
      return new GopiError('PermissionDenied', `No permission to open ${path}. ${accessAdvice(path, group)}`, {
        cause,
      });
    case 'EBUSY':
      return new GopiError('Busy', `${path} is in use. "sudo fuser -v ${path}" shows by what.`, { cause });
    case NO_ADDON: {
      const fix = 'Install the tarball that "make dist" packs, which has it for every Pi, or use "gopi deploy".';
      return new GopiError('NotImplemented', `${toError(cause).message}. ${fix} ${SIMULATOR_ADVICE}`, { cause });
    }
    default:
      return ioError(`Opening ${path}`, cause);
  }
}

/** Wraps a system error that has no better explanation. `action` is such as "Writing GPIO17". */
export function ioError(action: string, cause: unknown): GopiError {
  if (cause instanceof GopiError) return cause;
  const advice =
    systemCode(cause) === 'ENODEV' ? 'The device has gone; connect it again.' : 'See dmesg for the reason.';
  return new GopiError('IoError', `${action} failed: ${toError(cause).message}. ${advice}`, { cause });
}

function accessAdvice(path: string, usualGroup: string): string {
  const group = groupWithAccess(path);
  const join = `"sudo usermod -aG ${group ?? usualGroup} $USER", and log in again.`;
  if (group !== undefined) return `Join its group, ${group}, with ${join}`;
  const rule = `GROUP="${usualGroup}", MODE="0660"`;
  return `Give it to the group ${usualGroup} with a udev rule (${rule}), join that with ${join}`;
}

function groupWithAccess(path: string): string | undefined {
  try {
    const { gid, mode } = statSync(path);
    if (gid === 0 || (mode & 0o060) === 0) return undefined;
    const rows = (readSystemText('/etc/group') ?? '').split('\n').map((line) => line.split(':'));
    return rows.find((fields) => fields[2] === String(gid))?.[0] ?? String(gid);
  } catch {
    return undefined;
  }
}
