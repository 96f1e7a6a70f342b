import { readCString, type DeviceFile } from '../../native/index.js';
import { GopiError, isGopiError } from '../../src/index.js';
import { systemCode } from '../../src/internal.js';
import { ioError, openDevice, openError, type DeviceAdvice } from '../common/devices.js';
import { busyError, isTouchable, label, MAX_SLOTS } from './backend.js';
import type { DeviceInfo, EvdevRecord, Port, RecordSink, Value } from './backend.js';
import { classify } from './classify.js';
import * as codes from './codes.js';
import { ABS_MT_SLOT, EV_ABS, EV_KEY, EV_LED } from './codes.js';
import { busName } from './names.js';
import type { AxisRange } from './types.js';
import * as uapi from './uapi.js';

/** What to tell a user who cannot open an input device. */
export const ADVICE: DeviceAdvice = {
  group: 'input',
  whenMissing: 'Plug it in; "gopi input list" shows what there is.',
};

const RECORDS_PER_READ = 256;
/** Stops a device that never pauses from holding the event loop. */
const MAX_DRAINED_RECORDS = 16384;
const TEXT_BYTES = 256;
const BITMAP_BYTES = (codes.KEY_MAX + 1) / 8;
const FINGER_AXES = [codes.ABS_MT_TRACKING_ID, codes.ABS_MT_POSITION_X, codes.ABS_MT_POSITION_Y];

/** One open `/dev/input/event*` file. */
export class LinuxPort implements Port {
  readonly info: DeviceInfo;
  readonly #file: DeviceFile;
  readonly #writeRefusal: GopiError | undefined;
  readonly #buffer = new Int32Array((RECORDS_PER_READ * uapi.recordBytes()) / 4);

  private constructor(path: string, file: DeviceFile, writeRefusal?: GopiError) {
    this.#file = file;
    this.#writeRefusal = writeRefusal;
    try {
      // Each reader's clock starts as the time of day, which jumps.
      file.ioctl(uapi.EVIOCSCLOCKID, Int32Array.of(uapi.CLOCK_MONOTONIC));
      this.info = this.#describe(path);
    } catch (cause) {
      file.close();
      if (systemCode(cause) !== 'ENOTTY') throw openError(path, cause, ADVICE);
      throw new GopiError('BadParameter', `${path} is not an input device. Remove that file.`, { cause });
    }
  }

  /** Only LEDs need writing, so a device that may only be read still opens. */
  static open(path: string): LinuxPort {
    try {
      return new LinuxPort(path, openDevice(path, 'read-write', ADVICE));
    } catch (error) {
      if (!isGopiError(error, 'PermissionDenied')) throw error;
      return new LinuxPort(path, openDevice(path, 'read', ADVICE), error);
    }
  }

  start(sink: RecordSink): void {
    this.#file.watch(
      this.#buffer,
      (byteCount) => sink.records(uapi.decodeRecords(this.#buffer, byteCount)),
      (error) => sink.ended(error && ioError(`Reading ${label(this.info)}`, error)),
    );
  }

  drain(): EvdevRecord[] {
    return this.#attempt('Reading', () => {
      const records: EvdevRecord[] = [];
      while (records.length < MAX_DRAINED_RECORDS) {
        const byteCount = this.#file.read(this.#buffer);
        if (byteCount === 0) break;
        records.push(...uapi.decodeRecords(this.#buffer, byteCount));
      }
      return records;
    });
  }

  query(): Value[] {
    return this.#attempt('Querying', () => {
      const lit = this.#bits(uapi.EVIOCGLED(BITMAP_BYTES));
      const axes = [...this.info.ranges.keys()].filter((code) => code <= ABS_MT_SLOT || !isTouchable(this.info));
      return [
        ...[...this.#bits(uapi.EVIOCGKEY(BITMAP_BYTES))].map((code): Value => [EV_KEY, code, 1]),
        ...[...this.info.leds].map((code): Value => [EV_LED, code, Number(lit.has(code))]),
        ...this.#queryFingers(),
        ...axes.map((code): Value => [EV_ABS, code, this.#axis(code).readInt32LE(uapi.INPUT_ABSINFO.value)]),
      ];
    });
  }

  grab(exclusive: boolean): void {
    this.#attempt('Grabbing', () => this.#file.ioctl(uapi.EVIOCGRAB, Number(exclusive)));
  }

  write(values: readonly Value[]): void {
    if (this.#writeRefusal) {
      const message = `Setting LEDs needs write access. ${this.#writeRefusal.message}`;
      throw new GopiError('PermissionDenied', message, { cause: this.#writeRefusal });
    }
    const records = uapi.encodeRecords([...values, [codes.EV_SYN, codes.SYN_REPORT, 0]]);
    this.#attempt('Setting the LEDs of', () => this.#file.write(records));
  }

  close(): void {
    this.#file.close();
  }

  #attempt<T>(action: string, work: () => T): T {
    try {
      return work();
    } catch (cause) {
      throw systemCode(cause) === 'EBUSY'
        ? busyError(this.info, cause)
        : ioError(`${action} ${label(this.info)}`, cause);
    }
  }

  #describe(path: string): DeviceInfo {
    const id = this.#fetch(uapi.EVIOCGID, uapi.INPUT_ID.size);
    const supported = (type: number): Set<number> => this.#bits(uapi.EVIOCGBIT(type, BITMAP_BYTES));
    const shared = {
      bus: busName(id.readUInt16LE(uapi.INPUT_ID.bustype)),
      keys: supported(EV_KEY),
      leds: supported(EV_LED),
      ranges: new Map([...supported(EV_ABS)].map((code) => [code, this.#range(code)])),
    };
    const types = classify({
      ...shared,
      relatives: supported(codes.EV_REL),
      properties: this.#bits(uapi.EVIOCGPROP(BITMAP_BYTES)),
      hasScanCodes: supported(codes.EV_MSC).has(codes.MSC_SCAN),
    });
    return {
      ...shared,
      types,
      path,
      name: this.#text(uapi.EVIOCGNAME(TEXT_BYTES)),
      phys: this.#text(uapi.EVIOCGPHYS(TEXT_BYTES)),
      uniq: this.#text(uapi.EVIOCGUNIQ(TEXT_BYTES)),
      vendor: id.readUInt16LE(uapi.INPUT_ID.vendor),
      product: id.readUInt16LE(uapi.INPUT_ID.product),
    };
  }

  #queryFingers(): Value[] {
    const slots = this.info.ranges.get(ABS_MT_SLOT);
    if (!slots || !isTouchable(this.info)) return [];
    const count = Math.min(slots.max + 1, MAX_SLOTS);
    return FINGER_AXES.flatMap((code) => {
      // The first word names the axis, and the kernel fills in one more for each slot.
      const words = new Int32Array(1 + count).fill(code, 0, 1);
      this.#file.ioctl(uapi.EVIOCGMTSLOTS(words.byteLength), words);
      return [...words.subarray(1)].flatMap((value, slot): Value[] => [
        [EV_ABS, ABS_MT_SLOT, slot],
        [EV_ABS, code, value],
      ]);
    });
  }

  #range(code: number): AxisRange {
    const axis = this.#axis(code);
    const field = (name: keyof typeof uapi.INPUT_ABSINFO): number => axis.readInt32LE(uapi.INPUT_ABSINFO[name]);
    return {
      min: field('minimum'),
      max: field('maximum'),
      fuzz: field('fuzz'),
      flat: field('flat'),
      resolution: field('resolution'),
    };
  }

  #axis(code: number): Buffer {
    return this.#fetch(uapi.EVIOCGABS(code), uapi.INPUT_ABSINFO.size);
  }

  #bits(request: number): Set<number> {
    return uapi.setBits(this.#fetch(request, BITMAP_BYTES));
  }

  #text(request: number): string {
    try {
      return readCString(this.#fetch(request, TEXT_BYTES));
    } catch (error) {
      if (systemCode(error) === 'ENOENT') return ''; // The driver set none.
      throw error;
    }
  }

  #fetch(request: number, size: number): Buffer {
    const bytes = Buffer.alloc(size);
    this.#file.ioctl(request, bytes);
    return bytes;
  }
}
