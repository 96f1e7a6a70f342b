import { defineService } from '../modules.js';
import { defineProtocol } from '../protocol.js';
import type { Empty } from '../types.js';

/** The methods of `gopi.Greeter`. */
export interface GreeterMethods {
  ping(request: Empty): Empty;
  sayHello(request: { name: string }): { message: string };
}

/** The original's example service. */
export const greeterProtocol = defineProtocol<GreeterMethods>('gopi.Greeter', {
  'gopi/greeter.proto': `syntax = "proto3";
    package gopi;
    import "google/protobuf/empty.proto";
    service Greeter {
      rpc Ping(google.protobuf.Empty) returns (google.protobuf.Empty);
      rpc SayHello(HelloRequest) returns (HelloReply);
    }
    message HelloRequest { string name = 1; }
    message HelloReply { string message = 1; }`,
});

/** Says hello. */
export const greeterService = defineService({
  name: 'rpc/greeter',
  protocol: greeterProtocol,
  open: () => ({ ping: () => ({}), sayHello: ({ name }) => ({ message: `Hello, ${name || 'World'}` }) }),
});
