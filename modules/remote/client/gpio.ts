import type { EdgeSink, GpioBackend, LineConfig, Lines, PinMultiplexer } from '../../gpio/backend.js';
import type { Level, PinMode } from '../../gpio/index.js';
import { Backlog } from '../backlog.js';
import { MAX_EDGES, type Failure, type WireConfig } from '../protocol.js';
import { errorOf, rowsOf, type Link } from './link.js';

/** A server's pins. Every call blocks for one round trip. */
export function remoteGpio(link: Link): GpioBackend {
  const { label, lineCount, modes } = link.call('gpioDescribe', {});
  const multiplexer: PinMultiplexer = {
    modes: (modes ?? []) as PinMode[],
    setMode: (pin, mode) => link.call('gpioMultiplex', { pin, mode }),
    setPull: (pin, pull) => link.call('gpioMultiplex', { pin, pull }),
  };
  return {
    label,
    lineCount,
    ...(modes && { multiplexer }),
    inspect: (pin) => link.call('gpioInspect', { pin }),
    request(pins, config, owner, sink, policies = []) {
      const request = { pins: [...pins], config: config as WireConfig, owner, onClose: policies.map(String) };
      return linesOf(link, link.call('gpioRequest', request), sink);
    },
    close() {
      // The link belongs to the hardware module.
    },
  };
}

function linesOf(link: Link, handle: number, sink: EdgeSink): Lines {
  const edges = new Backlog<[pin: number, level: number, timestamp: number, sequence: number]>(MAX_EDGES);
  let epoch = 0;
  let latest = -Infinity;
  let failure: Failure | null = null;
  // Edges that were seen under other settings are not wanted.
  const enter = (next: number): void => {
    if (next !== epoch) edges.take();
    epoch = next;
  };
  link.read(handle, {
    store(news) {
      enter(news.epoch);
      edges.countLost(news.lost);
      for (const row of rowsOf(news.numbers)) edges.push(row);
      failure ??= news.failure;
    },
    deliver() {
      const { rows, lost } = edges.take();
      if (lost > 0) sink.lost(lost);
      const times = rows.map(([, , timestamp]) => (latest = Math.max(latest, link.localTime(timestamp))));
      rows.forEach(([pin, level, , sequence], index) =>
        sink.edge(pin, level as Level, times[index] as number, sequence),
      );
      if (failure) sink.failed(errorOf(failure));
    },
  });
  return {
    read: () => link.call('gpioRead', { handle }),
    write: (bits, mask) => link.call('gpioWrite', { handle, bits, mask }),
    configure: (config: LineConfig) => enter(link.call('gpioConfigure', { handle, config: config as WireConfig })),
    close: () => link.letGo('close', { handle }),
  };
}
