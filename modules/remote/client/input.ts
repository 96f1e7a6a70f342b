import type { DeviceInfo, EvdevRecord, InputBackend, Port, RecordSink } from '../../input/backend.js';
import type { AxisRange } from '../../input/index.js';
import { Backlog } from '../backlog.js';
import { MAX_RECORDS, type News } from '../protocol.js';
import { errorOf, rowsOf, type Link } from './link.js';

/** EV_SYN and SYN_DROPPED: how the kernel marks an overflow, after which the driver asks for the true state. */
const DROPPED = [0, 3, 0] as const;

type WireInfo = Omit<DeviceInfo, 'keys' | 'leds' | 'ranges'> & {
  keys: number[];
  leds: number[];
  ranges: [number, AxisRange][];
};

/** A server's input devices. */
export function remoteInput(link: Link): InputBackend {
  return {
    list: () => link.call('inputList', {}),
    watch: (onChange) => link.watchDevices(onChange),
    open(path) {
      const { handle, info } = link.call('inputOpen', { path });
      const { keys, leds, ranges, ...rest } = info as WireInfo;
      return portOf(link, handle, { ...rest, keys: new Set(keys), leds: new Set(leds), ranges: new Map(ranges) });
    },
  };
}

function portOf(link: Link, handle: number, info: DeviceInfo): Port {
  const backlog = new Backlog<EvdevRecord>(MAX_RECORDS);
  let sink: RecordSink | undefined;
  let last: News | undefined;
  const take = (): EvdevRecord[] => {
    const { rows, lost } = backlog.take();
    return lost > 0 ? [[...DROPPED, rows[0]?.[3] ?? 0], ...rows] : rows;
  };
  link.read(handle, {
    store(news) {
      // What came before a gap is of no use.
      if (news.lost > 0) backlog.take();
      backlog.countLost(news.lost);
      for (const [type, code, value, time] of rowsOf(news.numbers))
        backlog.push([type, code, value, link.localTime(time)]);
      if (news.ended) last = news;
    },
    deliver() {
      const ending = last;
      sink?.records(take());
      if (ending) sink?.ended(ending.failure ? errorOf(ending.failure) : undefined);
    },
  });
  return {
    info,
    start: (given) => void (sink = given),
    drain() {
      link.call('inputDrain', { handle });
      return take();
    },
    query: () => link.call('inputQuery', { handle }),
    grab: (exclusive) => link.call('inputGrab', { handle, exclusive }),
    write: (values) =>
      link.call('inputLights', { handle, lights: values.map(([, code, on]) => ({ code, on: on !== 0 })) }),
    close() {
      sink = undefined;
      link.letGo('close', { handle });
    },
  };
}
