import { loadAddon, type Payload } from './addon.js';
import type { DeviceFile } from './device-file.js';

/** Makes ioctls one at a time on a thread of its own, which starts on first use and sleeps between them. */
export class IoctlThread {
  #token: object | undefined;
  #done: ((error?: Error) => void) | undefined;

  /** Starts an ioctl. Until `done` is called, keep the file open, leave the payload alone and start no other. */
  start(file: DeviceFile, request: number, payload: Payload, done: (error?: Error) => void): void {
    const addon = loadAddon();
    addon.submitIoctl((this.#token ??= addon.startThread(this.#finish)), file.fd, request, payload);
    this.#done = done;
  }

  /** Blocks until the ioctl in flight has ended, if there is one, and calls its `done`. */
  wait(): void {
    if (this.#token && this.#done) this.#finish(loadAddon().awaitIoctl(this.#token));
  }

  /** Ends the thread, after an ioctl in flight, whose `done` is not called. */
  close(): void {
    if (this.#token) loadAddon().stopThread(this.#token);
    this.#token = this.#done = undefined;
  }

  readonly #finish = (outcome: number | Error): void => {
    const done = this.#done;
    this.#done = undefined;
    done?.(typeof outcome === 'number' ? undefined : outcome);
  };
}
