import { noop } from '../../../src/internal.js';
import type { BusPort } from '../../common/bus-port.js';
import type { I2cBackend, Transaction } from '../../i2c/backend.js';
import type { Message, SpiBackend } from '../../spi/backend.js';
import type { Operations } from '../protocol.js';
import type { Link } from './link.js';

const NO_BYTES = new Uint8Array(0);

/** A server's I2C buses. */
export function remoteI2c(link: Link): I2cBackend {
  return (bus) => {
    const { handle, pins, hasQuick, hasRaw } = link.call('i2cOpen', { bus });
    const port = portOf<'i2cRun', Transaction>(link, handle, 'i2cRun', {
      argsOf: ({ address, write, read }) => ({ handle, address, write: write ?? undefined, read: read?.length }),
      readsOf: ({ read }) => [read],
    });
    return { ...port, pins, hasQuick, hasRaw, isBusy: (address) => link.call('i2cIsBusy', { handle, address }) };
  };
}

/** A server's SPI buses. */
export function remoteSpi(link: Link): SpiBackend {
  return (bus) => {
    const { handle, limits, pins } = link.call('spiOpen', { bus });
    const port = portOf<'spiRun', Message>(link, handle, 'spiRun', {
      argsOf: (message) => ({
        ...message,
        handle,
        segments: message.segments.map((each) => ({
          ...each,
          write: each.write ?? NO_BYTES,
          read: each.read !== null,
        })),
      }),
      readsOf: ({ segments }) => segments.map(({ read }) => read),
    });
    return {
      ...port,
      limits,
      pins,
      open: (setup) => link.call('spiSelect', { ...setup, handle }),
      release: (chipSelect) => link.letGo('spiRelease', { handle, chipSelect }),
    };
  };
}

function portOf<Name extends 'i2cRun' | 'spiRun', Request>(
  link: Link,
  handle: number,
  operation: Name,
  shape: {
    argsOf: (request: Request) => Operations[Name][0];
    /** The arrays that the answer's bytes fill, in order. */
    readsOf: (request: Request) => (Uint8Array | null)[];
  },
): BusPort<Request> {
  let wait = noop;
  const fill = (request: Request, bytes: Uint8Array): void => {
    let offset = 0;
    for (const read of shape.readsOf(request)) read?.set(bytes.subarray(offset, (offset += read.length)));
  };
  return {
    runSync: (request) => fill(request, link.call(operation, shape.argsOf(request))),
    run(request, done) {
      wait = link.start(operation, shape.argsOf(request), (result) => {
        let failure: unknown;
        try {
          fill(request, result());
        } catch (error) {
          failure = error;
        }
        done(failure);
      });
    },
    wait: () => wait(),
    close: () => link.letGo('close', { handle }),
  };
}
