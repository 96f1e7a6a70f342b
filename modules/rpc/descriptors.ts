// Describes files as protoc does. protobufjs's own descriptors lack imports and misname maps, which other languages refuse.
import type { Enum, FieldBase, MapField, ReflectionObject, Service, Type } from 'protobufjs';
import { loadFileDescriptorType, loadProtobuf } from './peers.js';
import type { SchemaFile } from './schema.js';

/** Encodes a `FileDescriptorProto`, without its options and extensions. */
export function describeFile(name: string, { imports, members }: SchemaFile): Uint8Array {
  const type = loadFileDescriptorType();
  const services = members.filter((member) => member instanceof loadProtobuf().Service);
  const { nestedType: messageType, enumType } = describeMembers(members);
  const file = {
    name,
    package: members[0]?.parent?.fullName.slice(1),
    dependency: imports,
    messageType,
    enumType,
    service: services.map(describeService),
    syntax: members.some((member) => editionOf(member) === 'proto2') ? 'proto2' : 'proto3',
  };
  return type.encode(type.fromObject(file)).finish();
}

const editionOf = (member: ReflectionObject): unknown => (member as { _edition?: unknown })._edition;

function describeMembers(members: readonly ReflectionObject[]): { nestedType: object[]; enumType: object[] } {
  const { Type, Enum } = loadProtobuf();
  return {
    nestedType: members.filter((member) => member instanceof Type).map(describeMessage),
    enumType: members.filter((member) => member instanceof Enum).map(describeEnum),
  };
}

function describeEnum({ name, values }: Enum): object {
  const value = Object.entries(values).map(([word, number]) => ({ name: word, number }));
  const hasAliases = new Set(Object.values(values)).size < value.length;
  return { name, value, options: hasAliases ? { allowAlias: true } : undefined };
}

function describeService({ name, methodsArray }: Service): object {
  const method = methodsArray.map((each) => ({
    name: each.name,
    inputType: each.resolvedRequestType?.fullName,
    outputType: each.resolvedResponseType?.fullName,
    clientStreaming: each.requestStream,
    serverStreaming: each.responseStream,
  }));
  return { name, method };
}

function describeMessage({ name, fullName, fieldsArray, oneofsArray, nestedArray }: Type): object {
  const { nestedType, enumType } = describeMembers(nestedArray);
  // The oneofs that stand for optional fields must come last.
  const isOptional = (field: FieldBase | undefined): boolean => field?.options?.proto3_optional === true;
  const oneofs = oneofsArray.toSorted((a, b) => +isOptional(a.fieldsArray[0]) - +isOptional(b.fieldsArray[0]));
  const field = fieldsArray
    .filter(({ declaringField }) => !declaringField)
    .map((each) => {
      const identity = { name: each.name, number: each.id };
      if (!each.map) {
        const label = each.repeated ? 'LABEL_REPEATED' : each.required ? 'LABEL_REQUIRED' : 'LABEL_OPTIONAL';
        const oneofIndex = each.partOf ? oneofs.indexOf(each.partOf) : undefined;
        return { ...identity, label, ...typeOf(each), oneofIndex, proto3Optional: isOptional(each) || undefined };
      }
      const entry = `${each.name.replace(/(?:^|_+)(.?)/g, (_, letter: string) => letter.toUpperCase())}Entry`;
      const key = { name: 'key', number: 1, type: `TYPE_${(each as unknown as MapField).keyType.toUpperCase()}` };
      const parts = [key, { name: 'value', number: 2, ...typeOf(each) }];
      const fields = parts.map((part) => ({ ...part, label: 'LABEL_OPTIONAL' }));
      nestedType.push({ name: entry, field: fields, options: { mapEntry: true } });
      return { ...identity, label: 'LABEL_REPEATED', type: 'TYPE_MESSAGE', typeName: `${fullName}.${entry}` };
    });
  return { name, field, nestedType, enumType, oneofDecl: oneofs.map((oneof) => ({ name: oneof.name })) };
}

function typeOf({ type, resolvedType }: FieldBase): { type: string; typeName?: string } {
  if (!resolvedType) return { type: `TYPE_${type.toUpperCase()}` };
  return { type: 'values' in resolvedType ? 'TYPE_ENUM' : 'TYPE_MESSAGE', typeName: resolvedType.fullName };
}
