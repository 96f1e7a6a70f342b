// Reads .proto files into protobufjs's types.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { NamespaceBase, ReflectionObject, Root, Service } from 'protobufjs';
import { GopiError } from '../../src/index.js';
import { didYouMean, readTextFile, toError } from '../../src/internal.js';
import { loadProtobuf } from './peers.js';
import type { ProtoSource } from './protocol.js';

const MAX_FILE_BYTES = 2 ** 22;
const MAX_FILES = 1000;

/** One parsed file. Google's own have no text. */
export interface SchemaFile {
  readonly text?: string;
  readonly imports: readonly string[];
  /** The messages, enums and services at its top level. */
  readonly members: readonly ReflectionObject[];
}

/** A file and all that it imports. */
export interface Schema {
  readonly root: Root;
  readonly files: ReadonlyMap<string, SchemaFile>;
}

/** Parses a source. Fields are in camelCase unless `keepCase`. */
export function loadSchema(source: ProtoSource, keepCase = false): Schema {
  const protobuf = loadProtobuf();
  const { names, read } = readerOf(source);
  const root = new protobuf.Root();
  const files = new Map<string, SchemaFile>();
  const seen = new Set<ReflectionObject>();
  const wanted = new Set(names);
  const added = (): ReflectionObject[] => membersOf(root).filter((member) => !seen.has(member) && seen.add(member));
  for (const name of wanted) {
    if (wanted.size > MAX_FILES) throw new GopiError('BadParameter', `${name}: over ${MAX_FILES} files are imported.`);
    const builtIn = name.startsWith('google/protobuf/') && protobuf.common.get(name);
    if (builtIn) {
      root.addJSON(builtIn.nested ?? {});
      files.set(name, { imports: [], members: added() });
      continue;
    }
    const text = read(name);
    const { imports = [] } = explaining(name, () => protobuf.parse(text, root, { keepCase }));
    files.set(name, { text, imports, members: added() });
    for (const other of imports) wanted.add(other);
  }
  explaining(names.join(', '), () => root.resolveAll());
  return { root, files };
}

/** Lists a schema's services. */
export function servicesOf({ root }: Schema): Service[] {
  return membersOf(root).filter((member) => member instanceof loadProtobuf().Service);
}

/** Finds a service by its full name. */
export function findService(schema: Schema, name: string): Service {
  const services = servicesOf(schema);
  const service = services.find(({ fullName }) => fullName === `.${name}`);
  if (service) return service;
  const names = services.map(({ fullName }) => fullName.slice(1));
  const advice = didYouMean(name, names) || ` It has ${names.join(', ') || 'none'}.`;
  throw new GopiError('NotFound', `${[...schema.files.keys()][0] ?? 'The source'} has no service ${name}.${advice}`);
}

/** A method's name in code: `SayHello` is `sayHello`. */
export function memberName(method: string): string {
  return method.charAt(0).toLowerCase() + method.slice(1);
}

function membersOf(space: NamespaceBase): ReflectionObject[] {
  const { Namespace } = loadProtobuf();
  return space.nestedArray.flatMap((each) => (each.constructor === Namespace ? membersOf(each) : each));
}

function readerOf(source: ProtoSource): { names: string[]; read: (name: string) => string } {
  if (typeof source !== 'string' && !(source instanceof URL)) {
    const texts = new Map(Object.entries(source as Record<string, string>));
    const read = (name: string): string => {
      const text = texts.get(name);
      if (text !== undefined) return text;
      throw new GopiError('NotFound', `${name} is imported, but is not among the protocol's texts. Add it.`);
    };
    return { names: [...texts.keys()], read };
  }
  const path = typeof source === 'string' ? source : fileURLToPath(source);
  // Imports are often written from the top of a tree of packages, which is some folder above.
  const find = (name: string): string => {
    for (let folder = dirname(path), up = 0; up < 8 && name !== basename(path); folder = join(folder, '..'), up++) {
      if (existsSync(join(folder, name))) return join(folder, name);
    }
    return join(dirname(path), name);
  };
  const options = { maxBytes: MAX_FILE_BYTES, allowLatin1: true };
  return { names: [basename(path)], read: (name) => readTextFile(find(name), options) };
}

function explaining<T>(name: string, step: () => T): T {
  try {
    return step();
  } catch (cause) {
    throw new GopiError('BadParameter', `${name}: ${toError(cause).message}. Correct the file.`, { cause });
  }
}
