// Real filesystems on the rig.
import * as fs from 'node:fs';
import { homedir, release } from 'node:os';
import { tool } from './rig.js';

// The rig boots with no driver for disks, but has them all in its cache.
const kernel = `${homedir()}/.cache/gopi-rig/kernel`;
/** Pass it to a test that needs a disk. */
export const skip = !fs.existsSync(`${kernel}/lib/modules/${release()}`) && "the rig's cache is not in its usual place";

/** Mounts on a new folder, and returns that. */
export function mount(...args) {
  const folder = fs.mkdtempSync('/tmp/mount-');
  tool('mount', ...args, folder);
  return folder;
}

/** Formats an image with a command, and mounts it: `{ image, folder }`. */
export function newDisk(drivers, ...format) {
  tool('modprobe', '-d', kernel, '-a', 'loop', ...drivers);
  const image = `${fs.mkdtempSync('/tmp/disk-')}/image`;
  fs.writeFileSync(image, Buffer.alloc(4 * 2 ** 20));
  tool(...format, image);
  return { image, folder: mount('-o', 'loop,noatime', image) };
}

/** A new ext4 disk. */
export const ext4 = () => newDisk(['crc32c_generic', 'ext4'], 'mkfs.ext4', '-q');
