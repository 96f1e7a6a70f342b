// Plays recordings: into an app at their own pace, or to a reader at the reader's.
import { Publisher, systemClock } from '../../src/index.js';
import { noop, onAbort } from '../../src/internal.js';
import type { EvdevRecord } from './backend.js';
import { Channel } from './channel.js';
import type { Channels } from './channels.js';
import { readEvemu, type Recording } from './evemu.js';
import type { InputEvent } from './types.js';

/** Subscribers get a turn after this many overdue records, so that catching up overflows no queue. */
const RECORDS_PER_TURN = 256;

/**
 * Reads an evemu file, with no app and no hardware. The whole file is checked first; events are then made as they are
 * asked for. Their timestamps are the file's own, and keys that are down at its end stay down.
 */
export function readRecording(path: string): Iterable<InputEvent> {
  const recording = readEvemu(path);
  return { [Symbol.iterator]: () => eventsOf(recording) };
}

/** Decodes a recording on a device that belongs to no app. */
export function* eventsOf(recording: Recording): Generator<InputEvent, void> {
  const ready: InputEvent[] = [];
  const events = new Publisher<InputEvent>();
  events.listen((event) => void ready.push(event));
  const channel = new Channel(1, recording.info, { clock: systemClock, events, closed: noop });
  for (const led of recording.lit) channel.decoder.keyboard.led(led, true);
  for (const record of recording.records()) {
    channel.records([record]);
    if (ready.length > 0) yield* ready.splice(0);
  }
}

/** Adds a recording's device now, plays it from the next turn of the event loop, and removes it. */
export function play(recording: Recording, channels: Channels, signal: AbortSignal | undefined): Promise<void> {
  const { clock } = channels;
  const channel = channels.add(recording.info);
  for (const led of recording.lit) channel.decoder.keyboard.led(led, true);
  const records = recording.records();
  let next = records.next();
  let start: { now: number; recorded: number } | undefined;
  let due = -Infinity;

  const step = (): void => {
    const now = clock.now();
    const batch: EvdevRecord[] = [];
    for (; !next.done && batch.length < RECORDS_PER_TURN; next = records.next()) {
      const [type, code, value, recorded] = next.value;
      start ??= { now, recorded };
      // Old recordings have the time of day, which can step back.
      due = Math.max(due, start.now + (recorded - start.recorded));
      if (due > now) break;
      batch.push([type, code, value, due]);
    }
    channel.records(batch);
    if (next.done) channel.close();
    else if (!channel.closed) cancel = clock.at(due, step);
  };
  let cancel = clock.after(0, step);
  const stopListening = onAbort(signal, () => channel.close());
  return channel.ending.then(() => {
    cancel();
    stopListening();
  });
}
