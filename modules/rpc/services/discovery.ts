import { GopiError, Publisher } from '../../../src/index.js';
import { noop, onAbort } from '../../../src/internal.js';
import type { Discovery, DiscoveryEvent, Registration, ServiceRecord } from '../../discovery/index.js';
import { defineService } from '../modules.js';
import { defineProtocol } from '../protocol.js';
import type { Empty, Outgoing, WireDuration } from '../types.js';
import { millisecondsOf, PREAMBLE, wireDuration, withKeepAlives } from './wire.js';

const KEEPALIVE_MS = 1000;
const MAX_REGISTRATIONS = 64;
const EVENT_TYPES = {
  added: 'EVENT_ADD',
  updated: 'EVENT_CHANGE',
  expired: 'EVENT_EXPIRE',
  removed: 'EVENT_REMOVE',
  name: 'EVENT_NAME',
} as const;

/** A service record as `gopi.Discovery` sends it. */
export interface RecordMessage {
  name: string;
  service: string;
  subtype: string;
  port: number;
  host: string;
  txt: string[];
  ip4: string[];
  ip6: string[];
  ttl: WireDuration | null;
}

/** `DISCOVERY_DB` reads the cache. The others ask the network. */
type Source = 'DISCOVERY_NONE' | 'DISCOVERY_DNS' | 'DISCOVERY_DB';

interface EventMessage {
  type: `EVENT_${'NONE' | 'ADD' | 'CHANGE' | 'EXPIRE' | 'REMOVE' | 'NAME'}`;
  service: RecordMessage | null;
}

/** The methods of `gopi.Discovery`. An event whose type is `EVENT_NONE` only keeps the stream alive. */
export interface DiscoveryMethods {
  ping(request: Empty): Empty;
  register(request: RecordMessage): Empty;
  enumerate(request: { type: Source }): { service: string[] };
  lookup(request: { type: Source; service: string }): { service: RecordMessage[] };
  streamEvents(request: { service: string }): AsyncIterable<EventMessage>;
}

/** The original's service for discovery by proxy. */
export const discoveryProtocol = defineProtocol<DiscoveryMethods>('gopi.Discovery', {
  'gopi/discovery.proto': `${PREAMBLE}
    service Discovery {
      rpc Ping(google.protobuf.Empty) returns (google.protobuf.Empty);
      rpc Register(ServiceRecord) returns (google.protobuf.Empty);
      rpc Enumerate(EnumerateRequest) returns (EnumerateReply);
      rpc Lookup(LookupRequest) returns (LookupReply);
      rpc StreamEvents(StreamEventsRequest) returns (stream Event);
    }
    enum DiscoveryType { DISCOVERY_NONE = 0; DISCOVERY_DNS = 1; DISCOVERY_DB = 2; }
    enum EventType { EVENT_NONE = 0; EVENT_ADD = 1; EVENT_CHANGE = 2; EVENT_EXPIRE = 3; EVENT_REMOVE = 4; EVENT_NAME = 5; }
    message ServiceRecord {
      string name = 1; string service = 2; string subtype = 3; uint32 port = 4; string host = 5;
      repeated string txt = 6; repeated string ip4 = 7; repeated string ip6 = 8; google.protobuf.Duration ttl = 9;
    }
    message EnumerateRequest { DiscoveryType type = 1; }
    message EnumerateReply { repeated string service = 2; }
    message LookupRequest { DiscoveryType type = 1; string service = 2; }
    message LookupReply { repeated ServiceRecord service = 2; }
    message StreamEventsRequest { string service = 1; }
    message Event { EventType type = 1; ServiceRecord service = 2; }`,
});

/** Announces and finds services for clients that cannot use multicast. The app must list `discovery`. */
export const discoveryService = defineService({
  name: 'rpc/discovery',
  protocol: discoveryProtocol,
  requires: ['discovery'],
  open(context) {
    const { clock, logger } = context;
    const discovery = context.discovery as Discovery;
    const registrations = new Map<string, Promise<Registration>>();
    const withdraw = async (key: string): Promise<void> =>
      registrations
        .get(key)
        ?.then((old) => old.close())
        .catch(noop);
    onAbort(context.signal, () => {
      for (const key of registrations.keys()) void withdraw(key);
    });
    return {
      ping: () => ({}),
      // To register a name again replaces it, where discovery itself would see a clash.
      async register({ name, host, txt: text, ttl, ...rest }) {
        const key = JSON.stringify([name, rest.service]);
        if (!registrations.has(key) && registrations.size >= MAX_REGISTRATIONS) {
          throw new GopiError(
            'Busy',
            `Clients have registered ${MAX_REGISTRATIONS} services. Restart the server to clear them.`,
          );
        }
        const description = {
          ...rest,
          text,
          name: name || undefined,
          host: host || undefined,
          ttl: (ttl && millisecondsOf(ttl)) || undefined,
        };
        const registering = withdraw(key).then(() => discovery.register(description, { signal: context.signal }));
        registrations.set(key, registering);
        await registering.catch((error: unknown) => {
          if (registrations.get(key) === registering) registrations.delete(key);
          throw error;
        });
        return {};
      },
      enumerate: async ({ type }, { signal }) => ({
        service: type === 'DISCOVERY_DB' ? discovery.services() : await discovery.enumerate({ signal }),
      }),
      async lookup({ type, service }, { signal }) {
        const records =
          type === 'DISCOVERY_DB' ? discovery.instances(service) : await discovery.lookup(service, { signal });
        return { service: records.map(messageOf) };
      },
      streamEvents({ service }, { signal, peer }) {
        const messages = new Publisher<Outgoing<EventMessage>>({ name: `gopi.Discovery for ${peer}`, logger });
        const changes = discovery.browse(service || undefined, { signal });
        const stream = withKeepAlives({ clock, signal, everyMs: KEEPALIVE_MS }, messages);
        const send = (event: DiscoveryEvent): void =>
          messages.emit({
            type: EVENT_TYPES[event.type],
            service: event.type === 'name' ? { service: event.service } : messageOf(event.record),
          });
        if (!service) discovery.listen((event) => event.type === 'name' && send(event), { signal });
        const forward = async (): Promise<void> => {
          for await (const change of changes) send(change);
        };
        forward().then(
          () => messages.close(),
          (error: unknown) => messages.close(error as Error),
        );
        return stream;
      },
    };
  },
});

function messageOf({ text, ttl, ...rest }: ServiceRecord): Outgoing<RecordMessage> {
  return { ...rest, txt: text, ttl: wireDuration(ttl) };
}
