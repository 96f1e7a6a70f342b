import { constants, readSync, writeSync } from 'node:fs';
import { loadAddon, type Payload } from './addon.js';

const CLOSED = -1;
const ACCESS_FLAGS = { read: constants.O_RDONLY, write: constants.O_WRONLY, 'read-write': constants.O_RDWR } as const;

/** What a device file is opened for. */
export type Access = keyof typeof ACCESS_FLAGS;

/** An open, non-blocking device file. After `close`, every call fails with EBADF. */
export class DeviceFile {
  readonly #addon = loadAddon();
  // Bound ioctls read the descriptor from here on each call.
  readonly #descriptor = Int32Array.of(CLOSED);
  #watchToken: object | undefined;

  private constructor(fd: number) {
    this.#descriptor[0] = fd;
  }

  /** Opens a path. `extraFlags` are `fs.constants.O_*` bits. */
  static open(path: string, access: Access, extraFlags = 0): DeviceFile {
    return new DeviceFile(loadAddon().open(path, ACCESS_FLAGS[access] | constants.O_NONBLOCK | extraFlags));
  }

  /** Takes over a descriptor that an ioctl returned. */
  static adopt(fd: number): DeviceFile {
    return new DeviceFile(loadAddon().adopt(fd));
  }

  /** The descriptor, or -1 once closed. */
  get fd(): number {
    return this.#descriptor[0] ?? CLOSED;
  }

  /** Makes one ioctl, with an integer or a pointer to the payload, and returns its result. */
  ioctl(request: number, argument: number | Payload = 0): number {
    return this.#addon.ioctl(this.fd, request, argument);
  }

  /** Returns a function that repeats one ioctl on one payload, at the least cost that Node-API allows. */
  bindIoctl(request: number, payload: Payload): () => void {
    return this.#addon.bindIoctl(this.#descriptor, request, payload);
  }

  /** Reads what is waiting and returns the byte count, which is 0 when nothing is. */
  read(buffer: Payload): number {
    try {
      return readSync(this.#openFd('read'), buffer, 0, buffer.byteLength, null);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
      throw error;
    }
  }

  /** Writes once and returns the byte count. */
  write(payload: Payload): number {
    return writeSync(this.#openFd('write'), payload);
  }

  /**
   * Fills `buffer` from the event loop whenever data is waiting, and keeps the process alive meanwhile.
   * `onEnd` is called at most once: with the read's error, or with nothing at the end of the file.
   */
  watch(buffer: Payload, onData: (byteCount: number) => void, onEnd: (error?: NodeJS.ErrnoException) => void): void {
    this.unwatch();
    this.#watchToken = this.#addon.watch(this.fd, buffer, (outcome) => {
      if (typeof outcome === 'number' && outcome > 0) {
        onData(outcome);
        return;
      }
      this.unwatch();
      onEnd(typeof outcome === 'number' ? undefined : outcome);
    });
  }

  /** Stops watching. No callback follows. */
  unwatch(): void {
    if (this.#watchToken) this.#addon.unwatch(this.#watchToken);
    this.#watchToken = undefined;
  }

  /** Maps part of the file. The mapping outlives `close`. Writing to a `read` mapping ends the process. */
  map(offset: number, length: number, access: 'read' | 'read-write'): ArrayBuffer {
    return this.#addon.map(this.fd, offset, length, access === 'read' ? 0 : 1);
  }

  /** Closes the file. A second call does nothing. */
  close(): void {
    const { fd } = this;
    if (fd === CLOSED) return;
    this.unwatch();
    this.#descriptor[0] = CLOSED;
    this.#addon.close(fd);
  }

  #openFd(syscall: string): number {
    if (this.fd !== CLOSED) return this.fd;
    throw Object.assign(new Error(`EBADF: Bad file descriptor, ${syscall}`), { code: 'EBADF', syscall });
  }
}
