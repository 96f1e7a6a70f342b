import { IoctlThread, StructMemory, type DeviceFile } from '../../native/index.js';
import type { Done } from '../common/bus-port.js';
import { openDevice } from '../common/devices.js';
import type { Board } from '../hardware/index.js';
import { MAX_SEGMENTS, type ChipSetup, type Message, type Segment, type SpiPort } from './backend.js';
import { CLOCK_MODE_BITS, IOCTL, messageRequest, TRANSFER } from './uapi.js';
import { actualLimits, actualPins, adviceFor } from './wiring.js';

// The segments' structs start at 0. spidev copies all data in before any comes out, so a segment needs one area.
const DATA = MAX_SEGMENTS * TRANSFER.size;

interface Chip {
  readonly file: DeviceFile;
  readonly sendOneSegment: () => void;
  /** The whole mode word as it was at the open, with such bits as the chip select's polarity. */
  foundMode: number;
  /** -1 until set. */
  mode: number;
  bitsPerWord: number;
}

/** An ioctl that brings a chip closer to its setup. */
interface Adjustment {
  readonly request: number;
  readonly value: Uint32Array;
  readonly change: Partial<Chip>;
}

/** One bus through spidev. */
export class LinuxSpi implements SpiPort {
  readonly limits = actualLimits();
  readonly pins: readonly number[] | undefined;
  readonly #bus: number;
  readonly #board: Board;
  readonly #chips: (Chip | undefined)[] = [];
  readonly #thread = new IoctlThread();
  readonly #memory = new StructMemory(DATA + 2 * this.limits.bytes);
  // The last message, if it was one segment that went through, so that its struct and its chip's setup are in place.
  #encoded: Message | undefined;
  #running = false;

  constructor(bus: number, board: Board) {
    this.pins = actualPins(bus);
    this.#bus = bus;
    this.#board = board;
  }

  open(setup: ChipSetup): void {
    const { chipSelect } = setup;
    if (this.#chips[chipSelect]) return;
    const advice = adviceFor(this.#bus, chipSelect, this.#board);
    const file = openDevice(`/dev/spidev${this.#bus}.${chipSelect}`, 'read-write', advice);
    const chip: Chip = {
      file,
      sendOneSegment: file.bindIoctl(messageRequest(1), this.#memory.bytes),
      foundMode: 0,
      mode: -1,
      bitsPerWord: -1,
    };
    this.#chips[chipSelect] = chip;
    const mode = new Uint32Array(1);
    file.ioctl(IOCTL.RD_MODE32, mode);
    chip.foundMode = mode[0] ?? 0;
    // The kernel would wait out the transfer in flight, so the first message sets the chip up instead.
    if (!this.#running) adjustSync(chip, setup);
  }

  run(message: Message, done: Done): void {
    // A plain change of settings always reaches the kernel, where another program may have changed them.
    if (message.segments.length === 0) (this.#chips[message.chipSelect] as Chip).mode = -1;
    this.#running = true;
    this.#advance(message, (error) => {
      this.#running = false;
      done(error);
    });
  }

  runSync(message: Message): void {
    const chip = this.#chips[message.chipSelect] as Chip;
    if (message !== this.#encoded) {
      this.#runAfresh(chip, message);
      return;
    }
    const { write, read } = message.segments[0] as Segment;
    const memory = this.#memory;
    if (write !== null) memory.put(DATA, write);
    chip.sendOneSegment();
    if (read !== null) memory.get(DATA, read);
  }

  wait(): void {
    this.#thread.wait();
  }

  release(chipSelect: number): void {
    const chip = this.#chips[chipSelect];
    try {
      // The mode belongs to the device, and a program that is still running counts on the one that it set.
      const changed = chip && chip.mode !== (chip.foundMode & CLOCK_MODE_BITS);
      if (changed && !this.#running) chip.file.ioctl(IOCTL.WR_MODE32, Uint32Array.of(chip.foundMode));
    } catch {
      // The device has gone, and its mode with it.
    }
    chip?.file.close();
    this.#chips[chipSelect] = undefined;
  }

  close(): void {
    this.#thread.close();
  }

  #advance(message: Message, done: Done): void {
    const chip = this.#chips[message.chipSelect] as Chip;
    const { segments } = message;
    this.#encoded = undefined;
    const adjustment = nextAdjustment(chip, message);
    if (adjustment || segments.length === 0) {
      // With nothing to change or send, reading the mode still tells whether the device is there.
      const { request, value, change } = adjustment ?? { request: IOCTL.RD_MODE32, value: new Uint32Array(1) };
      this.#thread.start(chip.file, request, value, (error) => {
        if (!error) Object.assign(chip, change);
        if (error || !adjustment) done(error);
        else this.#advance(message, done);
      });
      return;
    }
    this.#encode(segments);
    this.#thread.start(chip.file, messageRequest(segments.length), this.#memory.bytes, (error) => {
      if (!error) this.#decode(segments);
      done(error);
    });
  }

  #runAfresh(chip: Chip, message: Message): void {
    const { segments } = message;
    this.#encoded = undefined;
    adjustSync(chip, message);
    this.#encode(segments);
    if (segments.length === 1) chip.sendOneSegment();
    else chip.file.ioctl(messageRequest(segments.length), this.#memory.bytes);
    this.#decode(segments);
    if (segments.length === 1) this.#encoded = message;
  }

  #encode(segments: readonly Segment[]): void {
    const memory = this.#memory;
    const { view } = memory;
    for (let index = 0, data = DATA; index < segments.length; index++) {
      const segment = segments[index] as Segment;
      const struct = index * TRANSFER.size;
      if (segment.write) {
        memory.put(data, segment.write);
        memory.point(struct + TRANSFER.tx_buf, data, 8);
      } else view.setBigUint64(struct + TRANSFER.tx_buf, 0n);
      if (segment.read) memory.point(struct + TRANSFER.rx_buf, data, 8);
      else view.setBigUint64(struct + TRANSFER.rx_buf, 0n);
      view.setUint32(struct + TRANSFER.len, segment.length, true);
      view.setUint32(struct + TRANSFER.speed_hz, segment.maxSpeedHz, true);
      view.setUint16(struct + TRANSFER.delay_usecs, segment.delayMicroseconds, true);
      view.setUint8(struct + TRANSFER.bits_per_word, segment.bitsPerWord);
      view.setUint8(struct + TRANSFER.cs_change, segment.deselect ? 1 : 0);
      data += segment.length;
    }
  }

  #decode(segments: readonly Segment[]): void {
    for (let index = 0, data = DATA; index < segments.length; index++) {
      const { read, length } = segments[index] as Segment;
      if (read) this.#memory.get(data, read);
      data += length;
    }
  }
}

// Each segment carries its word size too. Setting it here has the controller refuse it before anything is sent.
function nextAdjustment(chip: Chip, { mode, bitsPerWord }: ChipSetup): Adjustment | undefined {
  if (chip.mode !== mode) {
    return {
      request: IOCTL.WR_MODE32,
      value: Uint32Array.of((chip.foundMode & ~CLOCK_MODE_BITS) | mode),
      change: { mode },
    };
  }
  if (chip.bitsPerWord === bitsPerWord) return undefined;
  return { request: IOCTL.WR_BITS_PER_WORD, value: Uint32Array.of(bitsPerWord), change: { bitsPerWord } };
}

function adjustSync(chip: Chip, setup: ChipSetup): void {
  for (let next; (next = nextAdjustment(chip, setup));) {
    chip.file.ioctl(next.request, next.value);
    Object.assign(chip, next.change);
  }
}
