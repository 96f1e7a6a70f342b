import { readdirSync, readFileSync } from 'node:fs';

/** The ids of this process's threads that make ioctls. */
export const ioctlThreads = () =>
  readdirSync('/proc/self/task').filter((id) => {
    try {
      return readFileSync(`/proc/self/task/${id}/comm`, 'utf8') === 'gopi-ioctl\n';
    } catch {
      return false;
    }
  });
