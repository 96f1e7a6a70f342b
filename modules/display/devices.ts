// What the two kernel back ends share about their device files.
import type { DeviceFile } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError, openDevice } from '../common/devices.js';
import { CONSTANTS } from './uapi.js';

/** How to get a display. */
export const NO_DISPLAY_ADVICE = 'Connect one, and check that config.txt has dtoverlay=vc4-kms-v3d.';

/** Opens a card or a framebuffer. */
export function openVideo(path: string): DeviceFile {
  return openDevice(path, 'read-write', { group: 'video', whenMissing: NO_DISPLAY_ADVICE });
}

/** Opens a device for the length of one call. */
export function withVideo<T>(path: string, use: (file: DeviceFile) => T): T {
  const file = openVideo(path);
  try {
    return use(file);
  } catch (cause) {
    throw ioError(`Reading ${path}`, cause);
  } finally {
    file.close();
  }
}

/** The error for a display that another program draws on. */
export function heldByDesktop(path: string, cause?: unknown): GopiError {
  const fix = 'Stop it, as with "sudo systemctl stop display-manager", or boot to the console with raspi-config.';
  return new GopiError('Busy', `${path} is held by a desktop or another program. ${fix}`, { cause });
}

/** Becomes the one program that may set a card's picture. */
export function becomeMaster(card: DeviceFile, path: string): void {
  try {
    card.ioctl(CONSTANTS.DRM_IOCTL_SET_MASTER);
  } catch (cause) {
    // The first to open a card is its master already. If that was another, root gets EBUSY and the rest EACCES.
    throw ['EBUSY', 'EACCES'].includes(systemCode(cause) ?? '') ? heldByDesktop(path, cause) : cause;
  }
}
