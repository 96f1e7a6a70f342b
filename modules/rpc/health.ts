// The standard health service, grpc.health.v1.
import type { AppHealth } from '../../src/index.js';
import { defineProtocol } from './protocol.js';
import type { RpcServer } from './server.js';
import { RpcError } from './status.js';

interface Query {
  service: string;
}

interface Verdict {
  status: 'UNKNOWN' | 'SERVING' | 'NOT_SERVING' | 'SERVICE_UNKNOWN';
}

/** The standard health service. */
export const healthProtocol = defineProtocol<{
  check(request: Query): Verdict;
  watch(request: Query): AsyncIterable<Verdict>;
}>('grpc.health.v1.Health', {
  'grpc/health/v1/health.proto': `
    syntax = "proto3";
    package grpc.health.v1;
    service Health {
      rpc Check(HealthCheckRequest) returns (HealthCheckResponse);
      rpc Watch(HealthCheckRequest) returns (stream HealthCheckResponse);
    }
    message HealthCheckRequest { string service = 1; }
    message HealthCheckResponse {
      enum ServingStatus { UNKNOWN = 0; SERVING = 1; NOT_SERVING = 2; SERVICE_UNKNOWN = 3; }
      ServingStatus status = 1;
    }`,
});

/** Reports the server, and each of its services, as serving unless the app's health is `error`. @internal */
export function addHealth(server: RpcServer, health: AppHealth): void {
  const statusOf = (service: string): Verdict['status'] => {
    if (service !== '' && !server.protocols.some(({ name }) => name === service)) return 'SERVICE_UNKNOWN';
    return health.level === 'error' ? 'NOT_SERVING' : 'SERVING';
  };
  server.add(healthProtocol, {
    check({ service }) {
      const status = statusOf(service);
      if (status === 'SERVICE_UNKNOWN') throw new RpcError('NOT_FOUND', 'The server has no such service');
      return { status };
    },
    async *watch({ service }, { signal }) {
      // Services come and go with their modules, which are health events too.
      using changes = health.subscribe({ signal });
      let last: Verdict['status'] | undefined;
      do {
        const status = statusOf(service);
        if (status !== last) yield { status };
        last = status;
      } while (!(await changes.next()).done);
    },
  });
}
