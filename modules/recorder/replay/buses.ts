// Gives the app's transactions the replies that the real chips gave.
import { GopiError, simulation, type AppInstance, type ErrorCode } from '../../../src/index.js';
import { onAbort } from '../../../src/internal.js';
import { follow } from '../../common/observing.js';
import { bytesOf, type Entry } from '../format/entries.js';
import { hexOrNull } from '../record/watch.js';
import { Grouped } from './grouped.js';

/** What the kernel must have said, so that the driver explains and retries it in the same way. */
const I2C_CAUSES: Readonly<Record<string, string>> = {
  NoAcknowledge: 'EREMOTEIO',
  DeadlineExceeded: 'ETIMEDOUT',
  IoError: 'EIO',
  NotImplemented: 'ENOTSUP',
};

interface SpiShape {
  readonly bus: number;
  readonly chipSelect: number;
  readonly segments: readonly { readonly length: number; readonly write: string | null }[];
}

const i2cKey = (bus: number, address: number, write: string | null): string => `${bus} ${address} ${write ?? '-'}`;
const spiKey = ({ bus, chipSelect, segments }: SpiShape): string =>
  [bus, chipSelect, ...segments.map(({ length, write }) => write ?? `+${length}`)].join(' ');

/** The replies to each request in their order, and then the last one again. */
class Replies<Reply> {
  readonly recorded = new Grouped<string, Reply>();
  readonly #last = new Map<string, Reply>();

  next(request: string): Reply | undefined {
    const reply = this.recorded.take(request) ?? this.#last.get(request);
    if (reply) this.#last.set(request, reply);
    return reply;
  }
}

function failure({ line }: Entry, code: string, cause?: string): Error {
  if (cause) return Object.assign(new Error(`${cause}, as recorded`), { code: cause });
  return new GopiError(code as ErrorCode, `The transfer failed with ${code}, as in line ${line} of the recording.`);
}

/**
 * A request that the recording lacks goes to the simulated chips. Once `isOver`, it is acknowledged and reads zeros, so
 * that an app which the recording left in the middle of a sequence can finish it and stop.
 */
export function answerBuses(
  entries: readonly Entry[],
  app: AppInstance,
  signal: AbortSignal,
  isOver: () => boolean,
): void {
  const [i2cReplies, spiReplies] = [new Replies<Entry<'i2c'>>(), new Replies<Entry<'spi'>>()];
  for (const entry of entries) {
    if (entry.type === 'i2c') i2cReplies.recorded.add(i2cKey(entry.bus, entry.address, entry.write), entry);
    if (entry.type === 'spi') spiReplies.recorded.add(spiKey(entry), entry);
  }
  follow(app, 'hw/i2c', signal, (i2c) => {
    const cancel = i2c[simulation]?.intercept(({ bus, address, write, readLength }) => {
      const reply = i2cReplies.next(i2cKey(bus, address, hexOrNull(write)));
      if (reply?.error)
        throw failure(reply, reply.error, Object.hasOwn(I2C_CAUSES, reply.error) ? I2C_CAUSES[reply.error] : undefined);
      if (reply) return bytesOf(reply.read);
      return isOver() ? new Uint8Array(readLength ?? 0) : undefined;
    });
    if (cancel) onAbort(signal, cancel);
  });
  follow(app, 'hw/spi', signal, (spi) => {
    const cancel = spi[simulation]?.intercept((request) => {
      const segments = request.segments.map(({ length, write }) => ({ length, write: hexOrNull(write) }));
      const reply = spiReplies.next(spiKey({ ...request, segments }));
      if (reply?.error) throw failure(reply, reply.error);
      return reply?.segments.map(({ read }) => bytesOf(read));
    });
    if (cancel) onAbort(signal, cancel);
  });
}
