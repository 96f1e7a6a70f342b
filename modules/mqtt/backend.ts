/** A message on its way to the broker. */
export interface Outgoing {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly qos: 0 | 1;
  readonly retain: boolean;
}

/** A message from the broker. */
export interface Incoming {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly retained: boolean;
  /** The numbers of the subscriptions that it is for, if the broker tells. */
  readonly ids: readonly number[] | undefined;
}

/** A subscription, as the broker is asked for it. */
export interface Request {
  readonly filter: string;
  readonly id: number;
  /** Marks as retained whatever its sender asked to retain, even when it arrives live. */
  readonly retainAsPublished: boolean;
}

/** Called when the broker has answered: with the reason, if it refused. It is not called once the link is lost. */
export type Answer = (refusal?: string) => void;

/** What a link reports. None is called before `connect` returns, or after `lost`, `end` or `destroy`. */
export interface LinkEvents {
  /** `window` is how many messages may wait for an answer at once. */
  connected(window: number): void;
  message(message: Incoming): void;
  /** The attempt failed, or the connection ended. `reason` is sentences for a person, and holds no secret. */
  lost(reason: string): void;
}

/** One connection, with a clean session, so that the broker saves up no commands for it. */
export interface Link {
  publish(message: Outgoing, answer: Answer): void;
  subscribe(request: Request, answer: Answer): void;
  unsubscribe(filter: string): void;
  /** Says goodbye, which cancels the will, and calls `done` when the connection has closed. */
  end(done: () => void): void;
  /** Drops the connection at once. */
  destroy(): void;
}

/** A way to reach a broker. */
export interface Backend {
  /** Names the broker in messages. */
  readonly address: string;
  connect(will: Outgoing, events: LinkEvents): Link;
}
