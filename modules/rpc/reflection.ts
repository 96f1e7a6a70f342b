// The standard reflection service, in both of its versions.
import { describeFile } from './descriptors.js';
import { defineProtocol, type Protocol } from './protocol.js';
import { loadSchema, type Schema } from './schema.js';
import type { RpcServer } from './server.js';
import { wireStatus } from './status.js';
import type { Outgoing } from './types.js';

interface Question {
  host: string;
  fileByFilename?: string;
  fileContainingSymbol?: string;
  listServices?: string;
}

interface Answer {
  validHost: string;
  originalRequest: Question | null;
  fileDescriptorResponse?: { fileDescriptorProto: Uint8Array[] };
  listServicesResponse?: { service: { name: string }[] };
  errorResponse?: { errorCode: number; errorMessage: string };
}

interface Reflection {
  serverReflectionInfo(questions: AsyncIterable<Question>): AsyncIterable<Answer>;
}

/** The newer first. */
export const reflectionProtocols = ['v1', 'v1alpha'].map((version) =>
  defineProtocol<Reflection>(`grpc.reflection.${version}.ServerReflection`, {
    [`grpc/reflection/${version}/reflection.proto` as const]: `
      syntax = "proto3";
      package grpc.reflection.${version};
      service ServerReflection {
        rpc ServerReflectionInfo(stream ServerReflectionRequest) returns (stream ServerReflectionResponse);
      }
      message ServerReflectionRequest {
        string host = 1;
        oneof message_request {
          string file_by_filename = 3; string file_containing_symbol = 4; ExtensionRequest file_containing_extension = 5;
          string all_extension_numbers_of_type = 6; string list_services = 7;
        }
      }
      message ServerReflectionResponse {
        string valid_host = 1; ServerReflectionRequest original_request = 2;
        oneof message_response {
          FileDescriptorResponse file_descriptor_response = 4; ExtensionNumberResponse all_extension_numbers_response = 5;
          ListServiceResponse list_services_response = 6; ErrorResponse error_response = 7;
        }
      }
      message ExtensionRequest { string containing_type = 1; int32 extension_number = 2; }
      message FileDescriptorResponse { repeated bytes file_descriptor_proto = 1; }
      message ExtensionNumberResponse { string base_type_name = 1; repeated int32 extension_number = 2; }
      message ListServiceResponse { repeated ServiceResponse service = 1; }
      message ServiceResponse { string name = 1; }
      message ErrorResponse { int32 error_code = 1; string error_message = 2; }`,
  }),
);

/** Lets clients list a server's services and fetch their types. Files are described when first asked for. */
export function addReflection(server: RpcServer): void {
  const schemas = new WeakMap<Protocol, Schema>();
  const answer = (question: Question): Outgoing<Answer> => {
    const { protocols } = server;
    if (question.listServices !== undefined) {
      return { listServicesResponse: { service: protocols.map(({ name }) => ({ name })) } };
    }
    for (const protocol of protocols) {
      const schema = schemas.get(protocol) ?? loadSchema(protocol.source, true);
      schemas.set(protocol, schema);
      const name = question.fileByFilename ?? fileWith(schema, `.${question.fileContainingSymbol ?? ''}`);
      if (name === undefined || !schema.files.has(name)) continue;
      return { fileDescriptorResponse: { fileDescriptorProto: describeWithImports(schema, name) } };
    }
    const { code, details } = wireStatus('NOT_FOUND', 'The server has no such file, symbol or extension');
    return { errorResponse: { errorCode: code, errorMessage: details } };
  };
  for (const protocol of reflectionProtocols) {
    server.add(protocol, {
      async *serverReflectionInfo(questions) {
        for await (const each of questions) yield { validHost: each.host, originalRequest: each, ...answer(each) };
      },
    });
  }
}

function fileWith({ files }: Schema, symbol: string): string | undefined {
  const owns = ({ fullName }: { fullName: string }): boolean => `${symbol}.`.startsWith(`${fullName}.`);
  return [...files].find(([, { members }]) => members.some(owns))?.[0];
}

function describeWithImports({ files }: Schema, first: string): Uint8Array[] {
  const wanted = new Set([first]);
  const described = [];
  for (const name of wanted) {
    const file = files.get(name);
    if (!file) continue;
    described.push(describeFile(name, file));
    for (const other of file.imports) wanted.add(other);
  }
  return described;
}
