// Checks of what users give, which also bring it into one form.
import { isIP } from 'node:net';
import { GopiError } from '../../src/index.js';
import { badValue, checkInteger, checkOptions, parsePeriod } from '../../src/internal.js';
import type { Addresses } from './backend.js';
import { fold, isValidName, LABEL_BYTES, type Domain } from './names.js';
import { HOST_TTL, normalIp6 } from './records.js';
import type { ServiceDescription, ServiceRecord } from './types.js';

/** The most addresses of one family for one host. */
export const MAX_ADDRESSES = 32;
/** The most seconds that a record lives. */
export const MAX_TTL = 24 * 3600;
/** More would not fit one Ethernet packet (RFC 6763, section 6.2). */
const MAX_TEXT_BYTES = 1300;
const FIELDS = ['name', 'service', 'subtype', 'host', 'port', 'text', 'ip4', 'ip6', 'ttl'];

/** Turns `http`, `_http._tcp` or `_http._tcp.local.` into `_http._tcp`. */
export function checkService(service: unknown, domain: Domain): string {
  const text = typeof service === 'string' ? fold(service).replace(/\.$/, '') : '';
  const bare = domain.includes(text) ? text.slice(0, -domain.name.length - 1) : text;
  const [, word, protocol = 'tcp'] = /^_?([a-z\d][\w-]{0,61})(?:\._?(tcp|udp))?$/.exec(bare) ?? [];
  if (word === undefined) throw badValue('A service type', service, 'one such as "_http._tcp", "_osc._udp" or "http"');
  return `_${word}._${protocol}`;
}

/** Returns a subtype without its underscore. */
export function checkSubtype(subtype: unknown = ''): string {
  return subtype === ''
    ? ''
    : checkLabel('A subtype', typeof subtype === 'string' ? subtype.replace(/^_/, '') : subtype, 62);
}

/** Returns one label of a name. */
export function checkLabel(what: string, label: unknown, bytes = LABEL_BYTES): string {
  if (typeof label === 'string' && !label.includes('.') && isValidName(label) && Buffer.byteLength(label) <= bytes)
    return label;
  throw badValue(what, label, `1 to ${bytes} bytes of text, with no dots or control characters`);
}

/** Returns the strings of a TXT record. */
export function checkText(text: unknown = []): readonly string[] {
  if (!Array.isArray(text)) throw badValue('text', text, 'a list such as ["path=/status"]');
  let bytes = 0;
  for (const [index, each] of (text as unknown[]).entries()) {
    if (typeof each !== 'string' || !/^[ -<>-~]+(=|$)/.test(each) || Buffer.byteLength(each) > 255) {
      throw badValue(`text[${index}]`, each, '"key=value" or "key", with a key in ASCII and at most 255 bytes in all');
    }
    bytes += Buffer.byteLength(each) + 1;
  }
  if (bytes <= MAX_TEXT_BYTES) return Object.freeze([...(text as string[])]);
  throw new GopiError(
    'BadParameter',
    `text has ${bytes} bytes. Keep it to ${MAX_TEXT_BYTES}, so that it fits a packet.`,
  );
}

/** Returns the addresses, without repeats or interface names. */
export function checkAddresses(given: Pick<ServiceDescription, 'ip4' | 'ip6'>): Addresses {
  const check = (family: 4 | 6, list: unknown = []): string[] => {
    const isAddress = (each: unknown): each is string => typeof each === 'string' && isIP(each) === family;
    if (!Array.isArray(list) || list.length > MAX_ADDRESSES || !list.every(isAddress)) {
      throw badValue(`ip${family}`, list, `a list of at most ${MAX_ADDRESSES} IPv${family} addresses`);
    }
    return [...new Set(list.map((each) => (family === 4 ? each : normalIp6(each.replace(/%.*/, '')))))];
  };
  return { ip4: check(4, given.ip4), ip6: check(6, given.ip6) };
}

/** Returns a whole record, in which `host` is `''` for this machine. */
export function checkDescription(description: ServiceDescription, domain: Domain, hostName: string): ServiceRecord {
  checkOptions('register', description, FIELDS);
  const service = checkService(description.service, domain);
  const { name = hostName, ttl = HOST_TTL * 1000 } = description;
  const full = typeof name === 'string' ? domain.instance(name.normalize(), service) : '';
  if (!isValidName(full) || domain.parse(full)?.instance === undefined) {
    throw badValue('The name of a service', name, `1 to ${LABEL_BYTES} bytes of text, with no control characters`);
  }
  const seconds = Math.ceil(parsePeriod(ttl, 'ttl') / 1000);
  if (seconds < 2 || seconds > MAX_TTL) throw badValue('ttl', ttl, 'a time from "2s" to "24h"');
  const host = checkHost(description.host, domain);
  const addresses = checkAddresses(description);
  if (addresses.ip4.length + addresses.ip6.length > 0 && !domain.includes(host)) {
    const fix = `Give host too, as a name in .${domain.name}, or leave them out to announce this machine's.`;
    throw new GopiError('BadParameter', `ip4 and ip6 are the addresses of another machine. ${fix}`);
  }
  return {
    name: name.normalize(),
    service,
    subtype: checkSubtype(description.subtype),
    host,
    port: checkInteger('port', description.port, 0, 65535),
    text: checkText(description.text),
    ...addresses,
    ttl: seconds * 1000,
  };
}

function checkHost(host: unknown, domain: Domain): string {
  if (host === undefined || host === '') return '';
  const name = typeof host === 'string' ? host.replace(/\.$/, '') : '';
  if (!isValidName(name) || name.length > 190 || isIP(name) !== 0) {
    throw badValue('host', host, `a name such as "printer.${domain.name}", and put addresses in ip4 and ip6`);
  }
  return name.includes('.') ? name : `${name}.${domain.name}`;
}
