import { existsSync, statSync, watch, type FSWatcher } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { GopiError, type Cancel, type Logger } from '../../src/index.js';
import { systemCode, toError } from '../../src/internal.js';
import { openError, SIMULATOR_ADVICE } from '../common/devices.js';
import { listSystemFolder } from '../common/system-files.js';
import type { DeviceNode, InputBackend, Port } from './backend.js';
import { ADVICE, LinuxPort } from './linux-port.js';

const EVENT_NODE = /^event\d+$/;

/** The kernel's evdev devices. */
export class LinuxInput implements InputBackend {
  readonly #logger: Logger;
  readonly #folder: string;
  readonly #classFolder: string;

  constructor(logger: Logger, folder = '/dev/input', classFolder = '/sys/class/input') {
    this.#logger = logger;
    this.#folder = folder;
    this.#classFolder = classFolder;
  }

  list(): DeviceNode[] {
    return listSystemFolder(this.#folder, EVENT_NODE).flatMap((name) => {
      const path = join(this.#folder, name);
      try {
        return { path, identity: `${name} ${statSync(path).ino}` };
      } catch (error) {
        // Any other failure is for open to explain.
        return systemCode(error) === 'ENOENT' ? [] : { path, identity: name };
      }
    });
  }

  open(path: string): Port {
    return LinuxPort.open(path);
  }

  watch(onChange: () => void): Cancel {
    this.#checkSubsystem();
    let watchers: FSWatcher[] = [];
    const stop = (): void => watchers.forEach((watcher) => watcher.close());
    const arm = (): void => {
      const next = this.#watchFolders(changed);
      stop();
      watchers = next;
    };
    const changed = (renamed: boolean): void => {
      try {
        if (renamed) arm();
      } catch (error) {
        this.#logger.error('%s', toError(error).message);
      }
      onChange();
    };
    arm();
    return stop;
  }

  #checkSubsystem(): void {
    if (existsSync(this.#folder)) return;
    if (!existsSync(this.#classFolder)) {
      const problem = `This machine has no input subsystem: there is no ${this.#classFolder} or ${this.#folder}.`;
      throw new GopiError('NotFound', `${problem} Use a kernel with CONFIG_INPUT_EVDEV. ${SIMULATOR_ADVICE}`);
    }
    if (listSystemFolder(this.#classFolder, /^input\d+$/).length === 0) return;
    const fix = 'Run "sudo modprobe evdev", or give the container that folder.';
    this.#logger.warn('The kernel has input devices, but there is no %s. %s %s', this.#folder, fix, SIMULATOR_ADVICE);
  }

  // The kernel makes the folder for the first device and deletes it with the last, so an empty one can vanish.
  // Its parent is watched only then, since every write to a file in /dev would wake the app.
  #watchFolders(changed: (renamed: boolean) => void): FSWatcher[] {
    const name = basename(this.#folder);
    const inner = (): FSWatcher[] => watchFolder(this.#folder, (event) => changed(event === 'rename'));
    const watchers = inner();
    if (watchers.length > 0 && this.list().length > 0) return watchers;
    try {
      watchers.push(...watchFolder(dirname(this.#folder), (_, file) => file === name && changed(true)));
      // The folder may have appeared between the two watches.
      return [...watchers, ...inner()];
    } catch (error) {
      for (const watcher of watchers) watcher.close();
      throw error;
    }
  }
}

function watchFolder(path: string, listener: (event: string, file: string | null) => unknown): FSWatcher[] {
  try {
    return [watch(path, listener)];
  } catch (cause) {
    const code = systemCode(cause);
    if (code === 'ENOENT') return [];
    if (code !== 'ENOSPC' && code !== 'EMFILE') throw openError(path, cause, ADVICE);
    const fix = 'Raise fs.inotify.max_user_watches and fs.inotify.max_user_instances with sysctl.';
    throw new GopiError('IoError', `The system is out of watches, so new devices in ${path} go unseen. ${fix}`, {
      cause,
    });
  }
}
