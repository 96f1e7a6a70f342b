// The names that this app wants for itself, and the records that go with them.
import { noop } from '../../src/internal.js';
import type { Addresses } from './backend.js';
import { nextLabel, type Domain } from './names.js';
import { HOST_TTL, OTHER_TTL, type DnsRecord } from './records.js';
import type { ServiceRecord } from './types.js';

export type Claim = HostClaim | ServiceClaim;

/** A host name: this machine's, or with `fixed` addresses another's. */
export class HostClaim {
  constructor(
    public name: string,
    readonly fixed?: Addresses,
  ) {}

  /** The records that nobody else may have under this name. */
  unique(link: Addresses): DnsRecord[] {
    const { ip4, ip6 } = this.fixed ?? link;
    const common = { name: this.name, ttl: HOST_TTL, flush: true };
    return [
      ...ip4.map((data) => ({ ...common, type: 'A' as const, data })),
      ...ip6.map((data) => ({ ...common, type: 'AAAA' as const, data })),
    ];
  }

  records(link: Addresses): DnsRecord[] {
    return this.unique(link);
  }

  rename(): void {
    this.name = this.name.replace(/^[^.]+/, (label) => nextLabel(label, 'host'));
  }
}

/** An instance name. Without a `host`, some other machine answers for the addresses. */
export class ServiceClaim {
  label: string;
  text: readonly string[];
  /** Called when it has won a name on every link: its first, or a new one after a clash. */
  onSettled = noop;
  readonly #domain: Domain;

  constructor(
    readonly description: ServiceRecord,
    readonly host: HostClaim | undefined,
    domain: Domain,
  ) {
    this.label = description.name;
    this.text = description.text;
    this.#domain = domain;
  }

  get name(): string {
    return this.#domain.instance(this.label, this.description.service);
  }

  get target(): string {
    return this.host?.name ?? this.description.host;
  }

  unique(): DnsRecord[] {
    const { name, target } = this;
    const { port, ttl } = this.description;
    const strings = (this.text.length > 0 ? this.text : ['']).map((each) => Buffer.from(each));
    return [
      { name, type: 'SRV', ttl: ttl / 1000, flush: true, data: { priority: 0, weight: 0, port, target } },
      { name, type: 'TXT', ttl: OTHER_TTL, flush: true, data: strings },
    ];
  }

  records(): DnsRecord[] {
    const { service, subtype } = this.description;
    const domain = this.#domain;
    const pointer = (name: string, data: string): DnsRecord => ({
      name,
      type: 'PTR',
      ttl: OTHER_TTL,
      flush: false,
      data,
    });
    return [
      pointer(domain.type(service), this.name),
      ...(subtype ? [pointer(domain.type(service, subtype), this.name)] : []),
      ...this.unique(),
      pointer(domain.types, domain.type(service)),
    ];
  }

  rename(): void {
    this.label = nextLabel(this.label, 'instance');
  }
}
