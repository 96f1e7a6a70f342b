// Turns the drivers' events into facts. A recording writes them, and a replay compares the outputs among them.
import type { AppInstance } from '../../../src/index.js';
import { toHex } from '../../common/bytes.js';
import { follow, whenReceiving } from '../../common/observing.js';
import type { LircEvent } from '../../lirc/index.js';
import type { Fact } from '../format/entries.js';
import { watchInput } from './watch-input.js';
import { watchPins } from './watch-pins.js';

/** Takes a fact, and its time on the app's clock. */
export type Note = (fact: Fact, timestamp: number) => void;

/** Bytes as a recording has them. */
export const hexOrNull = (bytes: Uint8Array | null): string | null => bytes && toHex(bytes);

// A screen is left out, also when it is on a bus: it can show a PIN, and how its frames merge depends on the bus's speed.
function oledAddressIn(app: AppInstance): unknown {
  const flags: Readonly<Record<string, unknown>> = { ...app.flags };
  return flags['display.backend'] === 'ssd1306' ? flags['display.address'] : undefined;
}

/** Notes the pins, and all that the app sends. */
export function watchOutputs(app: AppInstance, signal: AbortSignal, note: Note): void {
  follow(app, 'hw/gpio', signal, (gpio) => watchPins(gpio, signal, note));
  follow(app, 'hw/pwm', signal, (pwm) =>
    pwm.listen(
      ({ pin, waveform, timestamp }) => {
        if (!waveform) note({ type: 'pwm.release', pin }, timestamp);
        else {
          const { period, pulseWidth, polarity } = waveform;
          note({ type: 'pwm.set', pin, period, pulseWidth, polarity }, timestamp);
        }
      },
      { signal },
    ),
  );
  follow(app, 'hw/i2c', signal, (i2c) => {
    const screen = oledAddressIn(app);
    i2c.listen(
      ({ bus, address, write, read, error, timestamp }) => {
        if (address === screen && bus === i2c.defaultBus) return;
        note({ type: 'i2c', bus, address, write: hexOrNull(write), read: hexOrNull(read), error }, timestamp);
      },
      { signal },
    );
  });
  follow(app, 'hw/spi', signal, (spi) =>
    spi.listen(
      ({ bus, chipSelect, mode, error, timestamp, ...message }) => {
        const segments = message.segments.map(({ length, write, read, deselect }) => {
          return { length, write: hexOrNull(write), read: hexOrNull(read), deselect: deselect || undefined };
        });
        note({ type: 'spi', bus, chipSelect, mode, segments, error }, timestamp);
      },
      { signal },
    ),
  );
  follow(app, 'hw/lirc', signal, (lirc) =>
    lirc.sent.listen(
      ({ pulsesMicros: pulses, carrierHz, dutyPercent }) =>
        note({ type: 'ir.send', pulses, carrierHz, dutyPercent }, app.clock.now()),
      { signal },
    ),
  );
}

/** Notes everything. It returns what notes the infrared records that are still being gathered. */
export function watchAll(app: AppInstance, signal: AbortSignal, typedKeys: boolean, note: Note): () => void {
  let records: LircEvent[] = [];
  const flush = (): void => {
    const last = records.at(-1);
    if (last) note({ type: 'ir.receive', records: records.map(({ type, value }) => [type, value]) }, last.timestamp);
    records = [];
  };
  const inOrder: Note = (fact, timestamp) => {
    if (records.length > 0) flush();
    note(fact, timestamp);
  };
  // The records of one read of the receiver share a line.
  const gather = (record: LircEvent): void => {
    if (records.push(record) === 1) queueMicrotask(flush);
  };
  follow(app, 'hw/board', signal, ({ board: { model, revision } }) =>
    inOrder({ type: 'board', model, revision }, app.clock.now()),
  );
  watchOutputs(app, signal, inOrder);
  follow(app, 'hw/lirc', signal, (lirc) => whenReceiving(app, lirc, () => lirc.listen(gather, { signal })));
  follow(app, 'hw/input', signal, (input) =>
    watchInput(input, { clock: app.clock, signal, stopping: app.signal, typedKeys }, inOrder),
  );
  return flush;
}
