// Fits segments into messages, counting as spidev does.
import { GopiError } from '../../src/index.js';
import { MAX_SEGMENTS, type MessageLimits, type Segment } from './backend.js';

/** Returns the segments of each message: one message if they fit, and none if all are empty. */
export function pack(segments: readonly Segment[], limits: MessageLimits): Segment[][] {
  const messages: Segment[][] = [];
  let message: Segment[] | undefined;
  let written = 0;
  let read = 0;
  for (const segment of segments) {
    for (let start = 0; start < segment.length;) {
      let room = limits.bytes - Math.max(segment.write ? written : 0, segment.read ? read : 0);
      if (!message || room <= 0 || message.length === MAX_SEGMENTS) {
        messages.push((message = []));
        [written, read, room] = [0, 0, limits.bytes];
      }
      const end = Math.min(segment.length, start + room);
      message.push(pieceOf(segment, start, end));
      if (segment.write) written += padded(end - start, limits);
      if (segment.read) read += padded(end - start, limits);
      start = end;
    }
  }
  return messages.map(endWithoutDeselect);
}

/** The error for segments that need more than one message. */
export function tooLong(name: string, segments: readonly Segment[], limits: MessageLimits): GopiError {
  const split = 'open the device with split: true, which deselects the chip between the parts';
  const total = (direction: 'write' | 'read'): number =>
    segments.reduce((sum, segment) => sum + (segment[direction] ? padded(segment.length, limits) : 0), 0);
  const needed = Math.max(total('write'), total('read'));
  if (needed <= limits.bytes) {
    return new GopiError('BadParameter', `${name} takes ${MAX_SEGMENTS} segments at most. Use fewer, or ${split}.`);
  }
  const size =
    segments.length === 1
      ? `A transfer of ${segments[0]?.length ?? 0} bytes is`
      : `These segments take ${needed} bytes, with each rounded up to a multiple of ${limits.alignment}, which is`;
  const raise = `Add spidev.bufsiz=${2 ** Math.ceil(Math.log2(needed))} to /boot/firmware/cmdline.txt and reboot`;
  return new GopiError('BadParameter', `${size} over the limit of ${limits.bytes} on ${name}. ${raise}, or ${split}.`);
}

function padded(length: number, { alignment }: MessageLimits): number {
  return Math.ceil(length / alignment) * alignment;
}

function pieceOf(segment: Segment, start: number, end: number): Segment {
  if (end - start === segment.length) return segment;
  const write = segment.write?.subarray(start, end) ?? null;
  const read = segment.read?.subarray(start, end) ?? null;
  const piece = { ...segment, length: end - start, write, read };
  return end === segment.length ? piece : { ...piece, delayMicroseconds: 0, deselect: false };
}

// On a message's last segment, the kernel's flag means the opposite: keep the chip selected.
function endWithoutDeselect(message: Segment[]): Segment[] {
  const last = message.at(-1);
  return last?.deselect ? message.with(-1, { ...last, deselect: false }) : message;
}
