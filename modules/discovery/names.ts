// The names of DNS-SD. They are dotted text with no escapes: only an instance's label can hold a dot, and it is first.

/** The most bytes in one label. */
export const LABEL_BYTES = 63;
const NAME_BYTES = 253;
const SERVICE_NAME = /^(?:(.+)\.)?(_[^.]+\._(?:tcp|udp))\.(.+)$/is;
/** Printable ASCII with no empty label, as most names are. */
const SHORT_AND_PLAIN = /^[ -\-/-~]+(\.[ -\-/-~]+)*$/;
const SUBTYPE = /^_?(.+)\._sub$/is;

/** What a name in the domain stands for. With neither `instance` nor `subtype`, it is the type itself. */
export interface ServiceName {
  readonly service: string;
  readonly instance?: string;
  readonly subtype?: string;
}

/** DNS ignores the case of ASCII letters, and of no others. */
export function fold(name: string): string {
  return /[^ -~]/.test(name) ? name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : name.toLowerCase();
}

/** Splits a name into its labels. */
export function labelsOf(name: string): string[] {
  const first = SERVICE_NAME.exec(name)?.[1];
  if (first === undefined || SUBTYPE.test(first)) return name.split('.');
  return [first, ...name.slice(first.length + 1).split('.')];
}

/** Whether a name can go on the wire. U+FFFD is what decoding leaves of bytes that were not UTF-8. */
export function isValidName(name: string): boolean {
  if (name.length <= LABEL_BYTES && SHORT_AND_PLAIN.test(name)) return true;
  if (/[\p{Cc}\p{Cs}\u2028\u2029\uFFFD]/u.test(name) || Buffer.byteLength(name) > NAME_BYTES) return false;
  return labelsOf(name).every((label) => label !== '' && Buffer.byteLength(label) <= LABEL_BYTES);
}

/** The name to try after a clash: `Lamp (2)` for an instance, and `pi-2` for a host, as Avahi does. */
export function nextLabel(label: string, kind: 'instance' | 'host'): string {
  const [, stem = label, number = '1'] =
    (kind === 'host' ? /^(.+)-(\d{1,9})$/ : /^(.+) \((\d{1,9})\)$/).exec(label) ?? [];
  const suffix = kind === 'host' ? `-${Number(number) + 1}` : ` (${Number(number) + 1})`;
  const characters = Array.from(stem);
  while (Buffer.byteLength(characters.join('') + suffix) > LABEL_BYTES) characters.pop();
  return characters.join('') + suffix;
}

/** Makes and reads the names in one domain, such as `local`. */
export class Domain {
  /** The name whose records list the types. */
  readonly types: string;

  constructor(readonly name: string) {
    this.types = `_services._dns-sd._udp.${name}`;
  }

  /** The name whose records list the instances of a type or subtype. */
  type(service: string, subtype = ''): string {
    return `${subtype && `_${subtype}._sub.`}${service}.${this.name}`;
  }

  instance(label: string, service: string): string {
    return `${label}.${service}.${this.name}`;
  }

  includes(name: string): boolean {
    return fold(name).endsWith(`.${this.name}`);
  }

  /** Returns nothing for a name that is not a service's, or is in another domain. */
  parse(name: string): ServiceName | undefined {
    const [, first, type, domain = ''] = SERVICE_NAME.exec(name) ?? [];
    if (type === undefined || fold(domain) !== this.name) return undefined;
    const service = fold(type);
    if (first === undefined) return { service };
    const subtype = SUBTYPE.exec(first)?.[1];
    return subtype === undefined ? { service, instance: first } : { service, subtype };
  }
}
