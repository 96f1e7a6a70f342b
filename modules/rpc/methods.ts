import type { Type } from 'protobufjs';
import { badValue } from '../../src/internal.js';
import { checkProtocol, type Protocol } from './protocol.js';
import { findService, loadSchema, memberName } from './schema.js';

/** The largest message, in either direction. */
export const MAX_MESSAGE_BYTES = 2 ** 22;

const AS_DATA = { longs: String, enums: String, defaults: true, oneofs: true };

/** Turns one type of message into bytes and back. */
export interface Codec {
  readonly encode: (message: unknown) => Buffer;
  readonly decode: (bytes: Uint8Array) => unknown;
}

/** One method, ready for the wire. */
export interface Method {
  /** Its name on handlers and stubs. */
  readonly member: string;
  /** Such as `/gopi.Greeter/SayHello`. */
  readonly path: string;
  readonly requestStream: boolean;
  readonly replyStream: boolean;
  readonly request: Codec;
  readonly reply: Codec;
}

/** Reads a protocol's methods. */
export function loadMethods(protocol: Protocol): Method[] {
  const { name, source } = checkProtocol(protocol);
  return findService(loadSchema(source), name).methodsArray.map((method) => ({
    member: memberName(method.name),
    path: `/${name}/${method.name}`,
    requestStream: method.requestStream === true,
    replyStream: method.responseStream === true,
    request: codecOf(method.resolvedRequestType as Type),
    reply: codecOf(method.resolvedResponseType as Type),
  }));
}

function codecOf(type: Type): Codec {
  return {
    encode(message) {
      if (typeof message !== 'object' || message === null || Array.isArray(message)) {
        throw badValue(`A ${type.name} message`, message, 'an object');
      }
      return type.encode(type.fromObject(message)).finish() as Buffer;
    },
    decode: (bytes) => type.toObject(type.decode(bytes), AS_DATA),
  };
}
