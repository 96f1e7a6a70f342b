import { GopiError } from '../../src/index.js';
import { checkFunction, checkOptions } from '../../src/internal.js';
import { checkBytes, ownBytes, type Bytes } from '../common/bytes.js';
import type { ChipHandle } from '../common/chip-handle.js';
import type { Message, MessageLimits, Segment } from './backend.js';
import { checkSegments, mergeSettings, roomFor, segmentOf, SETTINGS, type Address, type Settings } from './options.js';
import { pack, tooLong } from './packing.js';
import type { SpiMode, SpiSegment, SpiSettings } from './types.js';

const DATA = 'The data of an SPI transfer';

/** What is fixed when a device opens. @internal */
export interface Wiring extends Address {
  readonly limits: MessageLimits;
  readonly miso: boolean;
}

/** A Sync call of one segment, whose message the next can use with other bytes. */
interface LastSync {
  readonly settings: Settings;
  readonly message: Message;
  readonly segment: { -readonly [Key in keyof Segment]: Segment[Key] };
}

/**
 * One chip on an SPI bus. Calls run in order, off the main thread, and tasks can share the device.
 * The `Sync` twin of a call blocks until the earlier calls on the bus, and then its own transfer, have ended.
 */
export class SpiDevice implements Disposable, AsyncDisposable {
  readonly bus: number;
  readonly chipSelect: number;
  /** The most that one call moves each way without being split: spidev's `bufsiz`. */
  readonly maxTransferBytes: number;
  readonly #wiring: Wiring;
  readonly #handle: ChipHandle<Message>;
  #settings: Settings;
  // The last that the controller took, to go back to when it refuses a change.
  #accepted: Settings;
  #last: LastSync | undefined;

  /** @internal */
  constructor(wiring: Wiring, settings: Settings, handle: ChipHandle<Message>) {
    this.bus = wiring.bus;
    this.chipSelect = wiring.chipSelect;
    this.maxTransferBytes = wiring.limits.bytes;
    this.#wiring = wiring;
    this.#settings = this.#accepted = settings;
    this.#handle = handle;
  }

  get mode(): SpiMode {
    return this.#settings.mode;
  }

  get maxSpeedHz(): number {
    return this.#settings.maxSpeedHz;
  }

  get bitsPerWord(): number {
    return this.#settings.bitsPerWord;
  }

  get delayMicroseconds(): number {
    return this.#settings.delayMicroseconds;
  }

  get split(): boolean {
    return this.#settings.split;
  }

  /** Changes settings for the calls after this one. If the controller refuses them, the old ones come back. */
  async configure(changes: SpiSettings): Promise<void> {
    checkOptions('configure', changes, SETTINGS);
    const settings = (this.#settings = mergeSettings(changes, this.#settings));
    try {
      await this.#handle.run([this.#messageOf([])]);
      this.#accepted = settings;
    } catch (error) {
      if (this.#settings === settings) this.#settings = this.#accepted;
      throw error;
    }
  }

  /** Sends bytes, and returns those that came in meanwhile. */
  async transfer(bytes: Bytes): Promise<Uint8Array> {
    const write = ownBytes(DATA, bytes);
    const read = roomFor(write.length);
    await this.#move(write, read);
    return read;
  }

  transferSync(bytes: Bytes): Uint8Array {
    const write = checkBytes(DATA, bytes);
    const { length } = write;
    const read = new Uint8Array(length);
    this.#moveSync(write, read, length);
    return read;
  }

  /** Reads bytes while it sends zeros. */
  async read(length: number): Promise<Uint8Array> {
    const read = roomFor(length);
    await this.#move(null, read);
    return read;
  }

  readSync(length: number): Uint8Array {
    const read = roomFor(length);
    this.#moveSync(null, read, length);
    return read;
  }

  /** Sends bytes, and ignores what comes in. */
  async write(bytes: Bytes): Promise<void> {
    await this.#move(ownBytes(DATA, bytes), null);
  }

  writeSync(bytes: Bytes): void {
    const write = checkBytes(DATA, bytes);
    this.#moveSync(write, null, write.length);
  }

  /** Runs segments under one chip select. It returns what each read, which for a write is nothing. */
  async transaction<const Segments extends readonly SpiSegment[]>(
    segments: Segments,
  ): Promise<{ -readonly [Index in keyof Segments]: Uint8Array }> {
    const checked = checkSegments(segments, this.#settings);
    await this.#handle.run(this.#messagesOf(checked));
    return answersOf(checked) as { [Index in keyof Segments]: Uint8Array };
  }

  transactionSync<const Segments extends readonly SpiSegment[]>(
    segments: Segments,
  ): { -readonly [Index in keyof Segments]: Uint8Array } {
    const checked = checkSegments(segments, this.#settings);
    this.#handle.runAllSync(this.#messagesOf(checked));
    return answersOf(checked) as { [Index in keyof Segments]: Uint8Array };
  }

  /**
   * Runs a sequence while the app's other calls to this chip wait. It must use the device that it is given, whose
   * settings start as this one's and end with the sequence.
   */
  async exclusive<T>(sequence: (device: SpiDevice) => T | PromiseLike<T>): Promise<T> {
    checkFunction('A sequence', sequence);
    const settings = this.#settings;
    return await this.#handle.exclusive((handle) => sequence(new SpiDevice(this.#wiring, settings, handle)));
  }

  /** Refuses new calls and waits for the earlier ones. The bus closes with its last device. */
  close(): Promise<void> {
    return this.#handle.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#handle.close();
  }

  [Symbol.dispose](): void {
    void this.#handle.close();
  }

  #move(write: Uint8Array | null, read: Uint8Array | null): Promise<void> {
    return this.#handle.run(this.#messagesOf([segmentOf(write, read, this.#settings)]));
  }

  // A loop that samples a converter repeats one shape. Its message is then checked and built only once.
  #moveSync(write: Uint8Array | null, read: Uint8Array | null, length: number): void {
    const last = this.#last;
    if (last === undefined || last.settings !== this.#settings || !fits(last.segment, write, read, length)) {
      this.#moveAfresh(write, read);
      return;
    }
    // Out of reach meanwhile, since a listener can call this device.
    this.#last = undefined;
    last.segment.write = write;
    last.segment.read = read;
    this.#handle.runSync(last.message);
    this.#last = last;
  }

  #moveAfresh(write: Uint8Array | null, read: Uint8Array | null): void {
    const settings = this.#settings;
    const segment = segmentOf(write, read, settings);
    const messages = this.#messagesOf([segment]);
    this.#handle.runAllSync(messages);
    const [message] = messages;
    if (message?.segments[0] === segment) this.#last = { settings, segment, message };
  }

  #messagesOf(segments: readonly Segment[]): Message[] {
    const { name } = this.#handle;
    const { limits, miso } = this.#wiring;
    if (!miso && segments.some(({ read }) => read)) {
      throw new GopiError('BadParameter', `${name} was opened with miso: false, so it cannot read. Use write.`);
    }
    const parts = pack(segments, limits);
    if (parts.length > 1 && !this.split) throw tooLong(name, segments, limits);
    return parts.map((part) => this.#messageOf(part));
  }

  #messageOf(segments: readonly Segment[]): Message {
    const { mode, bitsPerWord } = this.#settings;
    return { chipSelect: this.chipSelect, mode, bitsPerWord, segments };
  }
}

function fits(segment: Segment, write: Uint8Array | null, read: Uint8Array | null, length: number): boolean {
  return (
    segment.length === length &&
    (segment.write === null) === (write === null) &&
    (segment.read === null) === (read === null)
  );
}

function answersOf(segments: readonly Segment[]): Uint8Array[] {
  return segments.map(({ read }) => read ?? new Uint8Array(0));
}
