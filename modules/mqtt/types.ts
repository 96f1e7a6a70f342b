/// <reference lib="esnext.disposable" preserve="true" />
import type { Duration, Subscribable } from '../../src/index.js';
import type { Level } from '../gpio/index.js';
import type { InputEvent, KeyName } from '../input/index.js';
import type { Metric } from '../metrics/index.js';

/** What a message carries. Text is sent as UTF-8. */
export type Payload = string | Uint8Array;

/** Options of `publish`. */
export interface PublishOptions {
  /** 1, the default, sends again until the broker confirms. 0 sends once. */
  readonly qos?: 0 | 1 | undefined;
  /** Has the broker keep the message for later subscribers. An empty one deletes what it kept. */
  readonly retain?: boolean | undefined;
}

/** A message from the broker. */
export interface MqttMessage {
  readonly type: 'message';
  readonly topic: string;
  readonly payload: Uint8Array;
  /** The payload, read as UTF-8. */
  readonly text: string;
  /** Whether it comes from the broker's store, and so may be old. */
  readonly retained: boolean;
  /** Milliseconds on the monotonic clock. */
  readonly timestamp: number;
}

/** How Home Assistant shows an entity. */
export interface EntityOptions {
  /** Any text, in place of the name. */
  readonly label?: string | undefined;
  /** One of Home Assistant's device classes, such as `door` or `outlet`. */
  readonly deviceClass?: string | undefined;
}

/** Which input events to publish. */
export interface EventsOptions extends EntityOptions {
  /** The keys to publish, by name or code. It has no default, because `'all'` includes typed passwords. */
  readonly keys: readonly (KeyName | number)[] | 'all';
  /** The default is `keypress` and `keyrelease`. */
  readonly types?: readonly InputEvent['type'][] | undefined;
}

/** Which metrics to publish, and how often. */
export interface MetricsOptions {
  /** The time between looks for new values. The default is 10 s. */
  readonly every?: Duration | undefined;
  /** Picks the metrics. The default is all. */
  readonly filter?: ((metric: Metric) => boolean) | undefined;
}

/** An input pin, or anything else that is on or off and says when that changes. */
export interface LevelSource extends Pick<Subscribable<{ readonly level: Level | boolean }>, 'listen'> {
  read(): Level | boolean;
}

/** An output pin, or anything else that can be switched at once. */
export interface LevelTarget {
  read(): Level | boolean;
  write(level: Level): void;
}

/** Something that the app shares through the broker. */
export interface Entity extends Disposable {
  /** Where it is published. */
  readonly topic: string;
  /** Stops sharing. The broker and Home Assistant keep what they have, and the pin stays open. */
  close(): void;
  /** Closes it, and deletes it from the broker and Home Assistant. */
  remove(): void;
}

/** An output that takes commands. */
export interface OutputEntity extends Entity {
  /** Switches the output and publishes its state, which a write to the pin itself does not. */
  write(level: Level | boolean): void;
}
