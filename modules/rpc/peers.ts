import { createRequire } from 'node:module';
import type * as Grpc from '@grpc/grpc-js';
import type * as Protobuf from 'protobufjs';
import { loadPeer } from '../common/peers.js';

let protobuf: typeof Protobuf | undefined;

/** Loads grpc-js. */
export function loadGrpc(): typeof Grpc {
  return loadPeer('@grpc/grpc-js', 'gRPC') as typeof Grpc;
}

/** Returns the path of grpc-js for another thread to load, or throws how to install it. */
export function grpcPath(): string {
  try {
    return createRequire(import.meta.url).resolve('@grpc/grpc-js');
  } catch (error) {
    loadGrpc();
    throw error;
  }
}

/** Loads proto-loader's protobufjs, which unlike proto-loader itself can parse text that is in no file. */
export function loadProtobuf(): typeof Protobuf {
  return (protobuf ??= besideLoader('protobufjs') as typeof Protobuf);
}

/** Loads the message type that describes a `.proto` file. */
export function loadFileDescriptorType(): Protobuf.Type {
  return (besideLoader('protobufjs/ext/descriptor') as { FileDescriptorProto: Protobuf.Type }).FileDescriptorProto;
}

function besideLoader(name: string): unknown {
  loadPeer('@grpc/proto-loader', 'gRPC');
  return createRequire(createRequire(import.meta.url).resolve('@grpc/proto-loader'))(name);
}
