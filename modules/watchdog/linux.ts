import { accessSync, constants } from 'node:fs';
import { ioctlRequest, type DeviceFile } from '../../native/index.js';
import { GopiError, isGopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError, openDevice, openError } from '../common/devices.js';
import type { Countdown, WatchdogBackend } from './backend.js';

/** Requests of <linux/watchdog.h>. */
export const WDIOC = {
  GETSUPPORT: ioctlRequest('read', 0x57, 0, 40),
  KEEPALIVE: ioctlRequest('read', 0x57, 5, 4),
  SETTIMEOUT: ioctlRequest('read-write', 0x57, 6, 4),
};

// The kernel stops the countdown at a close only if this was the last thing written.
const MAGIC_CLOSE = Uint8Array.of('V'.charCodeAt(0));
const ADVICE = { group: 'gpio', whenMissing: 'Add dtparam=watchdog=on to config.txt.' };

/** The kernel's watchdog device, which starts counting when it is opened. */
export class LinuxWatchdog implements WatchdogBackend {
  readonly #path: string;

  /** Checks that the device is there and allowed, without opening it. */
  constructor(path: string) {
    this.#path = path;
    try {
      accessSync(path, constants.W_OK);
    } catch (cause) {
      throw openError(path, cause, ADVICE);
    }
  }

  arm(timeoutSeconds: number): Countdown {
    const file = this.#open();
    const close = (disarm: boolean): void => {
      try {
        if (disarm) file.write(MAGIC_CLOSE);
      } finally {
        file.close();
      }
    };
    const seconds = Int32Array.of(timeoutSeconds);
    try {
      file.ioctl(WDIOC.SETTIMEOUT, seconds);
    } catch (cause) {
      close(true);
      if (systemCode(cause) !== 'EINVAL') throw ioError(`Setting the timeout of ${this.#path}`, cause);
      const message = `${this.#path} cannot count ${timeoutSeconds} s. Lower -watchdog.timeout; a Pi takes up to 15s.`;
      throw new GopiError('BadParameter', message, { cause });
    }
    const timeoutMs = (seconds[0] ?? timeoutSeconds) * 1000;
    return { timeoutMs, feed: () => void file.ioctl(WDIOC.KEEPALIVE, seconds), close };
  }

  #open(): DeviceFile {
    let file: DeviceFile;
    try {
      file = openDevice(this.#path, 'write', ADVICE);
    } catch (error) {
      if (!isGopiError(error, 'Busy')) throw error;
      const advice =
        'If that is systemd, set RuntimeWatchdogSec=0 in system.conf, or use WatchdogSec= in the unit instead.';
      throw new GopiError('Busy', `Another program has ${this.#path}. ${advice}`, { cause: error.cause });
    }
    try {
      file.ioctl(WDIOC.GETSUPPORT, new Uint8Array(40));
      return file;
    } catch (cause) {
      file.close();
      throw new GopiError('BadParameter', `${this.#path} is not a watchdog. Check -watchdog.device.`, { cause });
    }
  }
}
