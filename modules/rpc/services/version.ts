import { hostname, uptime } from 'node:os';
import { defineService } from '../modules.js';
import { defineProtocol } from '../protocol.js';
import type { Empty, WireDuration } from '../types.js';
import { PREAMBLE, wireDuration } from './wire.js';

/** The methods of `gopi.Version`. */
export interface VersionMethods {
  ping(request: Empty): Empty;
  version(request: Empty): {
    hostname: string;
    hostUptime: WireDuration | null;
    serviceUptime: WireDuration | null;
    /** The app's params, with their names in lower case. */
    param: Record<string, string>;
  };
}

/** The original's service that describes a program. */
export const versionProtocol = defineProtocol<VersionMethods>('gopi.Version', {
  'gopi/version.proto': `${PREAMBLE}
    service Version {
      rpc Ping(google.protobuf.Empty) returns (google.protobuf.Empty);
      rpc Version(google.protobuf.Empty) returns (VersionReply);
    }
    message VersionReply {
      string hostname = 1; google.protobuf.Duration host_uptime = 2; google.protobuf.Duration service_uptime = 3;
      map<string, string> param = 4;
    }`,
});

/** Tells the machine's name, the uptimes and what `-version` prints. */
export const versionService = defineService({
  name: 'rpc/version',
  protocol: versionProtocol,
  open({ params, clock, startTime }) {
    const entries = Object.entries(params).flatMap(([name, value]) =>
      value ? [[name.toLowerCase(), value] as const] : [],
    );
    return {
      ping: () => ({}),
      version: () => ({
        hostname: hostname(),
        hostUptime: wireDuration(uptime() * 1000),
        serviceUptime: wireDuration(clock.now() - startTime),
        param: Object.fromEntries(entries),
      }),
    };
  },
});
