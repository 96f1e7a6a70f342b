import { badValue } from '../../src/internal.js';

declare const methodTypes: unique symbol;

/** The path of a `.proto` file, or the texts of one and of those that it imports, by their names. */
export type ProtoSource = string | { readonly href: string } | Readonly<Record<`${string}.proto`, string>>;

/** One service of a `.proto` file. `Methods` has a function for each method, with `AsyncIterable` for a stream. */
export interface Protocol<Methods = unknown> {
  /** With its package, such as `gopi.Greeter`. */
  readonly name: string;
  readonly source: ProtoSource;
  /** Carries the types. It has no value. */
  readonly [methodTypes]?: Methods;
}

/** Names a service for servers and clients. Nothing is read until one of them uses it. */
export function defineProtocol<Methods>(name: string, source: ProtoSource): Protocol<Methods> {
  return Object.freeze(checkProtocol<Methods>({ name, source }));
}

/** @internal */
export function checkProtocol<Methods>(protocol: Protocol<Methods>): Protocol<Methods> {
  const { name, source } = Object(protocol) as Record<string, unknown>;
  if (typeof name !== 'string' || !/^\w+(\.\w+)*$/.test(name)) {
    throw badValue("A protocol's name", name, 'the package and the service, such as "acme.Thermostat"');
  }
  const isTexts = source instanceof Object && Object.values(source).every((text) => typeof text === 'string');
  if (typeof source === 'string' || isTexts) return protocol;
  throw badValue(`The source of ${name}`, source, 'a path, a URL, or texts by file name');
}
