import type { AbortOptions, Duration } from '../../src/index.js';

/** One instance of a service: frozen, plain data. */
export interface ServiceRecord {
  /** The instance's name as people read it, such as `Kitchen lamp`. */
  readonly name: string;
  /** Its type, such as `_gopi._tcp`. */
  readonly service: string;
  /** Its subtype without the leading underscore, or `''`. */
  readonly subtype: string;
  /** Such as `raspberrypi.local`, with no final dot. */
  readonly host: string;
  readonly port: number;
  /** The strings of its TXT record, by custom `key=value`. */
  readonly text: readonly string[];
  readonly ip4: readonly string[];
  /** A link-local address comes after the others, and has its interface: `fe80::1%eth0`. */
  readonly ip6: readonly string[];
  /** How many milliseconds the record lives unless it is refreshed. */
  readonly ttl: number;
}

/** What to announce. A {@link ServiceRecord} will do. */
export interface ServiceDescription {
  /** Up to 63 bytes of any text. The default is the host's name. */
  readonly name?: string | undefined;
  /** Such as `_http._tcp`, or `http` for short. */
  readonly service: string;
  readonly subtype?: string | undefined;
  readonly port: number;
  readonly text?: readonly string[] | undefined;
  /** For a service that runs on another machine. */
  readonly host?: string | undefined;
  /** The addresses of that other machine, if it does not answer for its own name. */
  readonly ip4?: readonly string[] | undefined;
  readonly ip6?: readonly string[] | undefined;
  /** How long others keep the record after this machine falls silent. The default is 2 minutes. */
  readonly ttl?: Duration | undefined;
}

/** An instance appeared, changed, said goodbye (`removed`), or fell silent or out of reach (`expired`). */
export interface ServiceEvent {
  readonly type: 'added' | 'updated' | 'removed' | 'expired';
  readonly service: string;
  readonly record: ServiceRecord;
  readonly timestamp: number;
}

/** A type of service was seen that was not known. */
export interface ServiceNameEvent {
  readonly type: 'name';
  readonly service: string;
  readonly timestamp: number;
}

/** A change in what is known of the network. */
export type DiscoveryEvent = ServiceEvent | ServiceNameEvent;

/** A registered service lost its name to another, and took a new one. */
export interface RenameEvent {
  readonly type: 'renamed';
  readonly previous: string;
  readonly name: string;
  readonly timestamp: number;
}

/** Options of `instances`. */
export interface InstanceFilter {
  /** Only the instances of this subtype. */
  readonly subtype?: string | undefined;
}

/** Options of `browse`. */
export interface BrowseOptions extends InstanceFilter, AbortOptions {}

/** Options of `enumerate`. */
export interface EnumerateOptions extends AbortOptions {
  /** How long to collect answers. The default is 2 s. */
  readonly timeout?: Duration | undefined;
}

/** Options of `lookup`. */
export interface LookupOptions extends InstanceFilter, EnumerateOptions {
  /** Only the instance of this name, in any case. The lookup ends as soon as that is found. */
  readonly name?: string | undefined;
  /** End as soon as this many are found. */
  readonly max?: number | undefined;
}
