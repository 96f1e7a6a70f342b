import { getSystemErrorName } from 'node:util';

/** Gives a native package's error the `code` of its `errno`. Node leaves that empty for some, such as EREMOTEIO. */
export function withSystemCode(error: unknown): unknown {
  const errno = (error as { errno?: unknown } | null | undefined)?.errno;
  if (typeof errno !== 'number' || errno === 0) return error;
  return Object.assign(error as object, { code: getSystemErrorName(-Math.abs(errno)) });
}
