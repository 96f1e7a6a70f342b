// The v2 structs and requests of <linux/gpio.h>. They are the same for 32-bit and 64-bit programs.
import { ioctlRequest, readCString } from '../../native/index.js';
import { EDGE_QUEUE_LENGTH, type LineConfig, type LineInfo } from './backend.js';

const NAME_BYTES = 32;

/** Sizes and field offsets in bytes. */
export const CHIP_INFO = { size: 68, label: 32, lines: 64 };
export const LINE_INFO = { size: 256, consumer: 32, offset: 64, flags: 72 };
export const LINE_CONFIG = { size: 272, flags: 0, num_attrs: 8, attrs: 32 };
export const CONFIG_ATTRIBUTE = { size: 24, id: 0, value: 8, mask: 16 };
export const LINE_REQUEST = { size: 592, consumer: 256, config: 288, num_lines: 560, event_buffer_size: 564, fd: 588 };
export const LINE_VALUES = { size: 16, bits: 0, mask: 8 };
export const LINE_EVENT = { size: 48, timestamp_ns: 0, id: 8, offset: 12, seqno: 16, line_seqno: 20 };

/** Request numbers. */
export const IOCTL = {
  GET_CHIPINFO: ioctlRequest('read', 0xb4, 0x01, CHIP_INFO.size),
  V2_GET_LINEINFO: ioctlRequest('read-write', 0xb4, 0x05, LINE_INFO.size),
  V2_GET_LINE: ioctlRequest('read-write', 0xb4, 0x07, LINE_REQUEST.size),
  V2_LINE_SET_CONFIG: ioctlRequest('read-write', 0xb4, 0x0d, LINE_CONFIG.size),
  V2_LINE_GET_VALUES: ioctlRequest('read-write', 0xb4, 0x0e, LINE_VALUES.size),
  V2_LINE_SET_VALUES: ioctlRequest('read-write', 0xb4, 0x0f, LINE_VALUES.size),
};

/** `enum gpio_v2_line_flag`. */
export const FLAG = {
  USED: 1 << 0,
  ACTIVE_LOW: 1 << 1,
  INPUT: 1 << 2,
  OUTPUT: 1 << 3,
  EDGE_RISING: 1 << 4,
  EDGE_FALLING: 1 << 5,
  OPEN_DRAIN: 1 << 6,
  OPEN_SOURCE: 1 << 7,
  BIAS_PULL_UP: 1 << 8,
  BIAS_PULL_DOWN: 1 << 9,
  BIAS_DISABLED: 1 << 10,
};

/** `enum gpio_v2_line_attr_id`. */
export const ATTRIBUTE = { FLAGS: 1, OUTPUT_VALUES: 2, DEBOUNCE: 3 };

/** The `id` of a rising edge's event. */
export const RISING_EDGE = 1;

const DIRECTION_FLAGS = { input: FLAG.INPUT, output: FLAG.OUTPUT, 'as-is': 0 };
const PULL_FLAGS = { up: FLAG.BIAS_PULL_UP, down: FLAG.BIAS_PULL_DOWN, off: FLAG.BIAS_DISABLED };
const DRIVE_FLAGS = { 'push-pull': 0, 'open-drain': FLAG.OPEN_DRAIN, 'open-source': FLAG.OPEN_SOURCE };
const EDGE_FLAGS = {
  none: 0,
  rising: FLAG.EDGE_RISING,
  falling: FLAG.EDGE_FALLING,
  both: FLAG.EDGE_RISING | FLAG.EDGE_FALLING,
};

/** Builds a `gpio_v2_line_config`. */
export function encodeConfig(config: LineConfig, lineCount: number): Buffer {
  const { direction, pull, activeLow, drive = 'push-pull', edge = 'none', debounceMs = 0, bits = 0 } = config;
  const struct = Buffer.alloc(LINE_CONFIG.size);
  const flags = DIRECTION_FLAGS[direction] | DRIVE_FLAGS[drive] | EDGE_FLAGS[edge];
  struct.writeUInt32LE(flags | (pull ? PULL_FLAGS[pull] : 0) | (activeLow ? FLAG.ACTIVE_LOW : 0), LINE_CONFIG.flags);

  const allLines = 2 ** lineCount - 1;
  const attributes: [id: number, value: number, mask: number][] = [];
  if (direction === 'output') attributes.push([ATTRIBUTE.OUTPUT_VALUES, bits, allLines]);
  if (debounceMs > 0) attributes.push([ATTRIBUTE.DEBOUNCE, Math.ceil(debounceMs * 1000), allLines]);
  if (config.inputMask) attributes.push([ATTRIBUTE.FLAGS, FLAG.INPUT, config.inputMask]);
  struct.writeUInt32LE(attributes.length, LINE_CONFIG.num_attrs);
  attributes.forEach(([id, value, mask], index) => {
    const start = LINE_CONFIG.attrs + index * CONFIG_ATTRIBUTE.size;
    struct.writeUInt32LE(id, start + CONFIG_ATTRIBUTE.id);
    struct.writeUInt32LE(value >>> 0, start + CONFIG_ATTRIBUTE.value);
    struct.writeUInt32LE(mask >>> 0, start + CONFIG_ATTRIBUTE.mask);
  });
  return struct;
}

/** Builds a `gpio_v2_line_request`. */
export function encodeRequest(pins: readonly number[], config: LineConfig, consumer: string): Buffer {
  const struct = Buffer.alloc(LINE_REQUEST.size);
  pins.forEach((pin, index) => struct.writeUInt32LE(pin, index * 4));
  struct.write(consumer, LINE_REQUEST.consumer, NAME_BYTES - 1);
  encodeConfig(config, pins.length).copy(struct, LINE_REQUEST.config);
  struct.writeUInt32LE(pins.length, LINE_REQUEST.num_lines);
  struct.writeUInt32LE(EDGE_QUEUE_LENGTH, LINE_REQUEST.event_buffer_size);
  return struct;
}

/** Reads a `gpiochip_info`. */
export function decodeChipInfo(struct: Buffer): { label: string; lineCount: number } {
  return { label: nameAt(struct, CHIP_INFO.label), lineCount: struct.readUInt32LE(CHIP_INFO.lines) };
}

/** Reads a `gpio_v2_line_info`, which has no level. */
export function decodeLineInfo(struct: Buffer): LineInfo {
  const flags = struct.readUInt32LE(LINE_INFO.flags);
  return {
    mode: flags & FLAG.OUTPUT ? 'output' : 'input',
    level: null,
    pull: (['up', 'down', 'off'] as const).find((pull) => flags & PULL_FLAGS[pull]) ?? null,
    owner: flags & FLAG.USED ? nameAt(struct, LINE_INFO.consumer) || 'kernel' : null,
  };
}

function nameAt(struct: Buffer, offset: number): string {
  return readCString(struct.subarray(offset, offset + NAME_BYTES));
}
