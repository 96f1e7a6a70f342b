import { loadAddon, type DeviceFile } from '../../native/index.js';
import { detectsAlike, EDGE_QUEUE_LENGTH, hasEdges, type EdgeSink, type LineConfig, type Lines } from './backend.js';
import { encodeConfig, IOCTL, LINE_EVENT, LINE_VALUES, RISING_EDGE } from './uapi.js';

// The structs of the hot paths are read as 32-bit words.
const BITS = LINE_VALUES.bits / 4;
const MASK = LINE_VALUES.mask / 4;
const EVENT_WORDS = LINE_EVENT.size / 4;
const EVENT_ID = LINE_EVENT.id / 4;
const EVENT_PIN = LINE_EVENT.offset / 4;
const REQUEST_SEQUENCE = LINE_EVENT.seqno / 4;
const LINE_SEQUENCE = LINE_EVENT.line_seqno / 4;

// All requests share one native function for each ioctl, since V8 makes its fast call only to a target that never varies.
const descriptor = new Int32Array(1);
const values = new Int32Array(LINE_VALUES.size / 4);
let setValues: (() => void) | undefined;
let getValues: (() => void) | undefined;

/** A line request on the GPIO character device. */
export class LinuxLines implements Lines {
  readonly #file: DeviceFile;
  readonly #lineCount: number;
  readonly #sink: EdgeSink;
  readonly #allLines: number;
  #config: LineConfig;
  #events: Uint32Array | undefined;
  /** Edges delivered or counted as lost, modulo 2^32 like the kernel's own count. */
  #accounted = 0;

  constructor(file: DeviceFile, lineCount: number, config: LineConfig, sink: EdgeSink) {
    this.#file = file;
    this.#lineCount = lineCount;
    this.#sink = sink;
    this.#config = config;
    this.#allLines = (2 ** lineCount - 1) | 0;
    this.#watchIfWanted(config);
  }

  read(): number {
    descriptor[0] = this.#file.fd;
    values[MASK] = this.#allLines;
    (getValues ??= loadAddon().bindIoctl(descriptor, IOCTL.V2_LINE_GET_VALUES, values))();
    return values[BITS] as number;
  }

  write(bits: number, mask: number): void {
    descriptor[0] = this.#file.fd;
    values[BITS] = bits;
    values[MASK] = mask;
    (setValues ??= loadAddon().bindIoctl(descriptor, IOCTL.V2_LINE_SET_VALUES, values))();
  }

  configure(config: LineConfig): void {
    if (this.#events && !detectsAlike(this.#config, config)) this.#discardQueued();
    this.#file.ioctl(IOCTL.V2_LINE_SET_CONFIG, encodeConfig(config, this.#lineCount));
    this.#config = config;
    this.#watchIfWanted(config);
  }

  close(): void {
    this.#file.close();
  }

  #watchIfWanted(config: LineConfig): void {
    if (this.#events || !hasEdges(config)) return;
    const events = (this.#events = new Uint32Array(EDGE_QUEUE_LENGTH * EVENT_WORDS));
    this.#file.watch(
      events,
      (byteCount) => this.#deliver(events, byteCount / 4),
      (error) => this.#sink.failed(error),
    );
  }

  // Into a buffer of its own, since a listener can call this in the middle of a delivery.
  #discardQueued(): void {
    const stale = new Int32Array(EDGE_QUEUE_LENGTH * EVENT_WORDS);
    const wordCount = this.#file.read(stale) / 4;
    if (wordCount > 0) this.#accounted = stale[wordCount - EVENT_WORDS + REQUEST_SEQUENCE] as number;
  }

  #deliver(events: Uint32Array, wordCount: number): void {
    this.#accounted = (this.#accounted + wordCount / EVENT_WORDS) | 0;
    if (wordCount === events.length) this.#countLost(events);
    for (let start = 0; start < wordCount; start += EVENT_WORDS) {
      const nanoseconds = (events[start + 1] as number) * 2 ** 32 + (events[start] as number);
      const level = events[start + EVENT_ID] === RISING_EDGE ? 1 : 0;
      const sequence = events[start + LINE_SEQUENCE] as number;
      this.#sink.edge(events[start + EVENT_PIN] as number, level, nanoseconds / 1e6, sequence);
    }
  }

  // Edges are lost only from a full queue. A gap in a shorter read is two pins' interrupt threads out of step.
  #countLost(events: Uint32Array): void {
    let lost = 0;
    for (let start = 0; start < events.length; start += EVENT_WORDS) {
      lost = Math.max(lost, ((events[start + REQUEST_SEQUENCE] as number) - this.#accounted) | 0);
    }
    this.#accounted = (this.#accounted + lost) | 0;
    if (lost > 0) this.#sink.lost(lost);
  }
}
