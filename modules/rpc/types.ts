import type { AbortOptions, Duration } from '../../src/index.js';

/** A message to send. Fields that are left out have their defaults. */
export type Outgoing<T> = T extends Uint8Array | string | number | boolean | null | undefined
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Outgoing<Item>[]
    : { readonly [Field in keyof T]?: Outgoing<T[Field]> | undefined };

/** Messages to send, one after another. */
export type OutgoingStream<T> = AsyncIterable<Outgoing<T>> | Iterable<Outgoing<T>>;

/** `google.protobuf.Empty`. */
export type Empty = Record<string, never>;

/** `google.protobuf.Duration`. A 64-bit number travels as decimal text. */
export interface WireDuration {
  seconds: string;
  nanos: number;
}

/** What a handler is told about its call. */
export interface CallContext {
  /** Aborts when the client leaves or its deadline passes, and for a stream, when the server stops. */
  readonly signal: AbortSignal;
  /** The client's address and port. */
  readonly peer: string;
}

/** The functions that answer a protocol's methods. */
export type Handlers<Methods> = {
  readonly [Name in keyof Methods]: Methods[Name] extends (request: infer Request) => infer Reply
    ? (
        request: Request,
        context: CallContext,
      ) => Reply extends AsyncIterable<infer Item> ? OutgoingStream<Item> : Outgoing<Reply> | Promise<Outgoing<Reply>>
    : never;
};

/** Options of one call. */
export interface CallOptions extends AbortOptions {
  /** The deadline, which the server is told too. The default is `-rpc.timeout`, and none for a stream. */
  readonly timeout?: Duration | undefined;
  /** Waits for a connection that is down, until the deadline. The default is to fail at once. */
  readonly waitForReady?: boolean | undefined;
}

/** A protocol's methods as a client calls them. */
export type Stub<Methods> = {
  readonly [Name in keyof Methods]: Methods[Name] extends (request: infer Request) => infer Reply
    ? (
        request?: Request extends AsyncIterable<infer Item> ? OutgoingStream<Item> : Outgoing<Request>,
        options?: CallOptions,
      ) => Reply extends AsyncIterable<infer Item> ? AsyncIterableIterator<Item> : Promise<Reply>
    : never;
};

/** What the pool needs of a discovered service's record. */
export interface ServiceAddress {
  readonly host: string;
  readonly port: number;
  readonly ip4?: readonly string[] | undefined;
  readonly ip6?: readonly string[] | undefined;
}

/** The server began or ceased to listen. */
export interface ServerEvent {
  readonly type: 'started' | 'stopped';
  readonly address: string;
  readonly timestamp: number;
}
