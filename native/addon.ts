import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** A typed array that a system call reads or fills. */
export type Payload = Uint8Array | Uint16Array | Int32Array | Uint32Array;

/** The addon's functions. Each throws an Error shaped like Node's own, with `code` and `syscall`. */
export interface Addon {
  open(path: string, flags: number): number;
  adopt(fd: number): number;
  close(fd: number): void;
  ioctl(fd: number, request: number, argument: number | Payload): number;
  bindIoctl(fd: Int32Array, request: number, payload: Payload): () => void;
  watch(fd: number, buffer: Payload, callback: (outcome: number | Error) => void): object;
  unwatch(token: object): void;
  map(fd: number, offset: number, length: number, writable: 0 | 1): ArrayBuffer;
  addressOf(payload: Payload): bigint;
  startThread(callback: (outcome: number | Error) => void): object;
  submitIoctl(token: object, fd: number, request: number, payload: Payload): void;
  awaitIoctl(token: object): number | Error;
  stopThread(token: object): void;
  sendDatagram(path: string, message: Uint8Array, waitMs: number): void;
  runPixels(target: Uint8Array, source: Uint8Array, job: Int32Array, vectorised: 0 | 1): void;
  releasePixels(buffer: ArrayBufferLike): void;
  vectorUnit(vectorised: 0 | 1): 'sse2' | 'neon' | 'c';
}

/** The `code` of the error that {@link loadAddon} throws. */
export const NO_ADDON = 'ERR_GOPI_NO_ADDON';

let loaded: Addon | undefined;

/** Where the addon for this process is. The kernel's own architecture can differ, so it is never asked. */
export function addonPath(): string {
  return fileURLToPath(new URL(`../prebuilds/${process.platform}-${process.arch}/gopi.node`, import.meta.url));
}

/** Loads the addon on first use, so that the simulator runs without it. */
export function loadAddon(): Addon {
  try {
    return (loaded ??= createRequire(import.meta.url)(addonPath()) as Addon);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'MODULE_NOT_FOUND' ? `${addonPath()} is missing` : message;
    const text = `gopi's addon for ${process.platform}-${process.arch} did not load: ${reason}`;
    throw Object.assign(new Error(text, { cause }), { code: NO_ADDON });
  }
}
