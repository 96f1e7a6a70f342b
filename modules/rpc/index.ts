export type { Connection } from './connection.js';
export { protoToTypeScript } from './generate.js';
export { healthProtocol } from './health.js';
export { clientpool, defineService, rpcServer, type ServiceDefinition } from './modules.js';
export { createPairing, type PairingFiles, type PairingOptions } from './pair.js';
export type { ClientPool, ConnectionEvent, ConnectOptions } from './pool.js';
export { defineProtocol, type Protocol, type ProtoSource } from './protocol.js';
export type { RpcServer, Service } from './server.js';
export {
  discoveryProtocol,
  discoveryService,
  type DiscoveryMethods,
  type RecordMessage,
} from './services/discovery.js';
export { greeterProtocol, greeterService, type GreeterMethods } from './services/greeter.js';
export { inputProtocol, inputService, type InputMessage, type InputMethods } from './services/input.js';
export { versionProtocol, versionService, type VersionMethods } from './services/version.js';
export { RpcError, type Status } from './status.js';
export type * from './types.js';
