/** Bytes in this process's C `long` and pointers. A 32-bit program on a 64-bit kernel still has 4. */
export const WORD_BYTES: 4 | 8 = ['arm', 'ia32'].includes(process.arch) ? 4 : 8;

const DIRECTION_BITS = { none: 0, write: 1, read: 2, 'read-write': 3 } as const;

/** Builds an ioctl's number as the kernel's `_IO`, `_IOW`, `_IOR` and `_IOWR` do on ARM and x86. */
export function ioctlRequest(direction: keyof typeof DIRECTION_BITS, type: number, number: number, size = 0): number {
  return ((DIRECTION_BITS[direction] << 30) | (size << 16) | (type << 8) | number) >>> 0;
}

/** Reads a NUL-terminated string from a field of a C struct. */
export function readCString(field: Uint8Array): string {
  const end = field.indexOf(0);
  return Buffer.from(field.buffer, field.byteOffset, end < 0 ? field.length : end).toString();
}
