// Looks at a machine without opening any device: opening a watchdog would arm it.
import { accessSync, constants, existsSync, readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { DeviceNeed } from './needs.js';

/** A group from /etc/group. */
export interface Group {
  readonly name: string;
  readonly id: number;
  readonly members: readonly string[];
}

interface OpenFile {
  readonly pid: string;
  readonly fd: string;
  readonly target: string;
}

// What cannot be read is what this user cannot know.
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The files and processes under a root folder. */
export class Machine {
  readonly user = attempt(() => userInfo().username) ?? '$USER';
  readonly #root: string;
  #openFiles: OpenFile[] | undefined;

  constructor(root = '/') {
    this.#root = root;
  }

  text(path: string): string {
    return attempt(() => readFileSync(join(this.#root, path), 'utf8')) ?? '';
  }

  /** Where the firmware's settings are. They moved in Bookworm. */
  configPath(): string {
    const has = (path: string): boolean => existsSync(join(this.#root, path));
    return has('/boot/config.txt') && !has('/boot/firmware/config.txt')
      ? '/boot/config.txt'
      : '/boot/firmware/config.txt';
  }

  devices({ folder, pattern, file = '' }: DeviceNeed): string[] {
    return this.#list(folder)
      .filter((name) => pattern.test(name))
      .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
      .map((name) => join(folder, name, file));
  }

  allows(path: string, readOnly = false): boolean {
    const check = (): boolean => (accessSync(join(this.#root, path), readOnly ? constants.R_OK : constants.W_OK), true);
    return attempt(check) ?? false;
  }

  groups(): Group[] {
    return this.text('/etc/group')
      .split('\n')
      .map((line) => line.split(':'))
      .map(([name = '', , id, members = '']) => ({ name, id: Number(id), members: members.split(',') }));
  }

  /** The group, other than root's, whose members can use a file. */
  groupWithAccess(path: string, readOnly = false): Group | undefined {
    const { gid = 0, mode = 0 } = attempt(() => statSync(join(this.#root, path))) ?? {};
    return gid !== 0 && mode & (readOnly ? 0o040 : 0o020) ? this.groups().find(({ id }) => id === gid) : undefined;
  }

  /** Names the processes that have a file open, as far as this user may see them. */
  holders(path: string): string[] {
    return this.#describe(this.#files().filter(({ target }) => target === path));
  }

  /** Names the processes that have claimed a GPIO line. Linux tells from 6.7. */
  lineHolders(pin: number): string[] {
    const line = new RegExp(`^gpio-line:\\s*${pin}$`, 'm');
    const requests = this.#files().filter(({ target }) => target === 'anon_inode:gpio-line');
    return this.#describe(requests.filter(({ pid, fd }) => line.test(this.text(`/proc/${pid}/fdinfo/${fd}`))));
  }

  #list(folder: string): string[] {
    return attempt(() => readdirSync(join(this.#root, folder))) ?? [];
  }

  #files(): OpenFile[] {
    return (this.#openFiles ??= this.#list('/proc')
      .filter((pid) => /^\d+$/.test(pid) && Number(pid) !== process.pid)
      .flatMap((pid) =>
        this.#list(`/proc/${pid}/fd`).map((fd) => {
          const target = attempt(() => readlinkSync(join(this.#root, 'proc', pid, 'fd', fd))) ?? '';
          return { pid, fd, target };
        }),
      ));
  }

  #describe(files: readonly OpenFile[]): string[] {
    return [...new Set(files.map(({ pid }) => pid))].map((pid) => {
      const service = /system\.slice\/([^/\n]+\.service)$/m.exec(this.text(`/proc/${pid}/cgroup`))?.[1];
      return `${this.text(`/proc/${pid}/comm`).trim()} (process ${pid}${service ? `, ${service}` : ''})`;
    });
  }
}
