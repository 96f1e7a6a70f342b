// Puts bus traffic, input, infrared and the log into words.
import { logLines, printable, type AppInstance } from '../../../src/index.js';
import { hex, toHex } from '../../common/bytes.js';
import { follow, isTyped, whenReceiving } from '../../common/observing.js';
import type { I2cEvent } from '../../i2c/index.js';
import type { InputEvent } from '../../input/index.js';
import type { Frame } from '../../lirc/index.js';
import type { SpiEvent } from '../../spi/index.js';
import { KEPT, type ListName, type Row } from '../protocol.js';
import { History } from './history.js';

const MAX_TEXT = 2000;
const REPEAT_MS = 300;
const SHOWN_BYTES = 24;
const SHOWN_SEGMENTS = 8;
const HIDDEN_KEYS = 'Keys were typed. -inspect.keys shows them';

// A slice of a long string would keep all of it in memory.
const tidy = (text: string): string =>
  printable(text.length > MAX_TEXT ? `${Buffer.from(text.slice(0, MAX_TEXT)).toString()}…` : text);

/** A list of recent rows. */
export class List extends History<Row> {
  #lastGroup: string | undefined;

  constructor() {
    super(KEPT.rows);
  }

  /** A row that closely follows one of its group takes its place, and is counted. */
  put(t: number, tone: string, source: string, text: string, group = text): void {
    const { last } = this;
    const shown = tidy(text);
    const key = `${tone} ${source} ${group === text ? shown : group}`;
    if (last && key === this.#lastGroup && t - last.t < REPEAT_MS) {
      Object.assign(last, { t, text: shown, count: last.count + 1 });
      this.changed();
    } else this.add({ id: 0, t, tone, source: tidy(source), text: shown, count: 1 });
    this.#lastGroup = key;
  }
}

function bytes(data: Uint8Array): string {
  const shown = toHex(data.subarray(0, SHOWN_BYTES)).replace(/..(?!$)/g, '$& ');
  return data.length > SHOWN_BYTES ? `${shown} … (${data.length} bytes)` : shown;
}

function exchange({ write, read }: Pick<I2cEvent, 'write' | 'read'>): string {
  return [write?.length && `→ ${bytes(write)}`, read?.length && `← ${bytes(read)}`].filter(Boolean).join('  ');
}

function putI2c(list: List, event: I2cEvent): void {
  const { bus, address, error, timestamp } = event;
  const text = [exchange(event) || (error ? '' : 'probe'), error].filter(Boolean).join('  ');
  list.put(timestamp, error ? 'error' : 'i2c', `I2C ${bus} ${hex(address)}`, text);
}

function putSpi(list: List, { bus, chipSelect, segments, error, timestamp }: SpiEvent): void {
  const more = segments.length > SHOWN_SEGMENTS && `… (${segments.length} segments)`;
  const text = [...segments.slice(0, SHOWN_SEGMENTS).map(exchange), more, error].filter(Boolean).join('  ');
  list.put(timestamp, error ? 'error' : 'spi', `SPI ${bus}.${chipSelect}`, text);
}

function putInput(list: List, event: InputEvent): void {
  const { type, key, axes, position, device, timestamp } = event;
  const moves = Object.entries(axes ?? {}).map((axis) => axis.join(' '));
  const detail = key ?? (axes ? moves.join(', ') : `${position.x}, ${position.y}`);
  const text = `${type} ${detail}`;
  list.put(timestamp, 'input', device.name, text, type.endsWith('position') ? 'moving' : text);
}

function describeFrame({ code, repeat, pulsesMicros }: Frame): string {
  if (!code) return `${pulsesMicros.length} timings in no known protocol`;
  return `${code.protocol}:0x${code.scancode.toString(16)}${repeat ? ' held' : ''}`;
}

/** Fills the lists until `signal` aborts. */
export function watchLists(app: AppInstance, signal: AbortSignal, showsKeys: boolean): Record<ListName, List> {
  const [traffic, events, log] = [new List(), new List(), new List()];
  // Apps log their key events, as the doorbell does.
  const censor = (text: string): string => (showsKeys ? text : text.replace(/\bKEY_\w+/g, 'KEY_…'));
  app.logger[logLines]?.listen(({ level, text, timestamp }) => log.put(timestamp, level, level, censor(text)), {
    signal,
  });
  follow(app, 'hw/i2c', signal, (i2c) => i2c.listen((event) => putI2c(traffic, event), { signal }));
  follow(app, 'hw/spi', signal, (spi) => spi.listen((event) => putSpi(traffic, event), { signal }));
  follow(app, 'hw/input', signal, (input) => {
    for (const { name, type } of input.devices) events.put(app.clock.now(), 'quiet', name, `${type} added`);
    input.changes.listen(
      ({ type, device, timestamp }) => events.put(timestamp, 'quiet', device.name, `${device.type} ${type}`),
      { signal },
    );
    input.listen(
      (event) => {
        if (showsKeys || !isTyped(event)) putInput(events, event);
        // Not counted, since the number and the rhythm of keys say much about a password.
        else if (events.last?.text !== HIDDEN_KEYS)
          events.put(event.timestamp, 'quiet', event.device.name, HIDDEN_KEYS);
      },
      { signal },
    );
  });
  follow(app, 'hw/lirc', signal, (lirc) => {
    whenReceiving(app, lirc, () =>
      lirc.frames.listen((frame) => events.put(frame.timestamp, 'infrared', 'Infrared in', describeFrame(frame)), {
        signal,
      }),
    );
    lirc.sent.listen(
      async ({ pulsesMicros, timestamp }) => {
        const { decode } = await import('../../lirc/index.js');
        for (const frame of decode(pulsesMicros))
          events.put(timestamp, 'infrared', 'Infrared out', describeFrame(frame));
      },
      { signal },
    );
  });
  return { traffic, events, log };
}
