import { write } from 'node:fs';
import type { DeviceFile } from '../../native/index.js';
import { GopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError, openDevice } from '../common/devices.js';
import { listSystemFolder } from '../common/system-files.js';
import { MAX_VALUE, type LircBackend, type Port, type Reading, type RecordSink, type Setting } from './backend.js';
import type { LircDevice, LircFeature } from './types.js';
import { FEATURE_BITS, GET, RECORD_TYPES, SET } from './uapi.js';

const ADVICE = { group: 'video', whenMissing: 'Leave out -lirc.in and -lirc.out, and the devices are found.' };
/** The kernel queues 512 records for a reader. */
const RECORDS_PER_READ = 512;

/** The kernel's lirc devices. */
export class LinuxLirc implements LircBackend {
  list(): string[] {
    return listSystemFolder('/dev', /^lirc\d+$/).map((name) => `/dev/${name}`);
  }

  probe(path: string): LircDevice {
    const port = this.open(path, 'read');
    try {
      const bits = port.get('features');
      const features = Object.keys(FEATURE_BITS) as LircFeature[];
      return { path, features: features.filter((feature) => bits & FEATURE_BITS[feature]) };
    } catch (cause) {
      if (!['ENOTTY', 'EINVAL'].includes(systemCode(cause) ?? ''))
        throw ioError(`Asking ${path} what it can do`, cause);
      throw new GopiError('BadParameter', `${path} is not an infrared device. Name one like /dev/lirc0.`, { cause });
    } finally {
      port.close();
    }
  }

  open(path: string, access: 'read' | 'write'): LinuxPort {
    return new LinuxPort(openDevice(path, access, ADVICE));
  }

  close(): void {
    // Only ports hold anything.
  }
}

class LinuxPort implements Port {
  readonly #file: DeviceFile;
  readonly #records = new Uint32Array(RECORDS_PER_READ);
  #sink: RecordSink | undefined;
  #writing = false;
  #closed = false;

  constructor(file: DeviceFile) {
    this.#file = file;
  }

  get(reading: Reading | 'features'): number {
    const word = new Uint32Array(1);
    this.#file.ioctl(GET[reading], word);
    return word[0] ?? 0;
  }

  set(setting: Setting, value: number): void {
    this.#file.ioctl(SET[setting], Uint32Array.of(value));
  }

  watch(sink: RecordSink): void {
    this.#sink = sink;
    this.#file.watch(this.#records, this.#deliver, () => sink.ended());
  }

  drain(): void {
    let byteCount = 0;
    try {
      byteCount = this.#file.read(this.#records);
    } catch {
      // The watch meets the same failure, and reports it.
    }
    this.#deliver(byteCount);
  }

  // The kernel returns only when the signal has gone, O_NONBLOCK or not, so the write goes to libuv's threads.
  write(pulses: readonly number[]): Promise<void> {
    return new Promise((resolve, reject) => {
      write(this.#file.fd, Uint32Array.from(pulses), (error) => {
        this.#writing = false;
        if (this.#closed) this.#file.close();
        if (error) reject(error);
        else resolve();
      });
      this.#writing = true;
    });
  }

  close(): void {
    this.#closed = true;
    // A write that is waiting for a thread would go to whichever file got the descriptor next.
    if (!this.#writing) this.#file.close();
  }

  readonly #deliver = (byteCount: number): void => {
    for (const record of this.#records.subarray(0, byteCount >> 2)) {
      const type = RECORD_TYPES[record >>> 24];
      if (type && !this.#closed) this.#sink?.record(type, record & MAX_VALUE);
    }
  };
}
