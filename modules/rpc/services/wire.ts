// What the original's services share.
import { Publisher, type Cancel, type Clock } from '../../../src/index.js';
import { onAbort } from '../../../src/internal.js';
import type { WireDuration } from '../types.js';

/** The start of a file in the original's package. */
export const PREAMBLE = `syntax = "proto3";
  package gopi;
  import "google/protobuf/duration.proto";
  import "google/protobuf/empty.proto";`;

/** Converts milliseconds. */
export function wireDuration(milliseconds: number): WireDuration {
  return { seconds: String(Math.floor(milliseconds / 1000)), nanos: Math.floor((milliseconds % 1000) * 1e6) };
}

/** The reverse of {@link wireDuration}. */
export function millisecondsOf({ seconds, nanos }: WireDuration): number {
  return Number(seconds) * 1000 + nanos / 1e6;
}

/** Gives a bounded queue of messages, with the empty messages that the original's clients expect between. */
export function withKeepAlives<Message extends object>(
  { clock, signal, everyMs }: { clock: Clock; signal: AbortSignal; everyMs: number },
  messages: Publisher<Partial<Message>>,
): AsyncIterable<Partial<Message>> {
  let cancel: Cancel;
  const schedule = (): void => {
    cancel = clock.after(everyMs, () => {
      schedule();
      messages.emit({});
    });
  };
  schedule();
  onAbort(signal, () => cancel());
  return messages.subscribe({ signal });
}
