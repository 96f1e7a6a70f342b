// The five kinds of DNS record that DNS-SD needs, in the shape that multicast-dns gives them.
import { fold, labelsOf } from './names.js';

/** Seconds to live for a record that names a host or an address (RFC 6762, section 10). */
export const HOST_TTL = 120;
/** Seconds to live for any other record. */
export const OTHER_TTL = 4500;

/** A resource record. `flush` marks one that has a single owner, and replaces what was known. */
export type DnsRecord = { readonly name: string; readonly ttl: number; readonly flush: boolean } & (
  | { readonly type: 'A' | 'AAAA' | 'PTR'; readonly data: string }
  | { readonly type: 'TXT'; readonly data: readonly Buffer[] }
  | { readonly type: 'SRV'; readonly data: { priority: number; weight: number; port: number; target: string } }
);

export type RecordType = DnsRecord['type'];

export interface Question {
  readonly name: string;
  readonly type: RecordType | 'ANY';
}

/** A query or a response. */
export interface Message {
  readonly type: 'query' | 'response';
  readonly id?: number;
  /** More known answers follow. */
  readonly truncated?: boolean;
  readonly questions?: readonly Question[];
  readonly answers?: readonly DnsRecord[];
  readonly authorities?: readonly DnsRecord[];
  readonly additionals?: readonly DnsRecord[];
}

export const TYPE_CODES = { A: 1, PTR: 12, TXT: 16, AAAA: 28, SRV: 33 } as const;

/** The same for a question and all the records that answer it. */
export function keyOf({ name, type }: Question): string {
  return `${type} ${fold(name)}`;
}

/** The same for records that differ at most in case and time to live. */
export function idOf(record: DnsRecord): string {
  const key = keyOf(record);
  if (record.type === 'SRV') return `${key}\n${record.data.port} ${fold(record.data.target)}`;
  if (record.type !== 'TXT') return `${key}\n${fold(record.data)}`;
  return `${key}\n${record.data.map((bytes) => `${bytes.length} ${bytes.toString('latin1')}`).join('')}`;
}

/** The one spelling of an IPv6 address. */
export function normalIp6(address: string): string {
  return new URL(`http://[${address}]`).hostname.slice(1, -1);
}

/** The bytes that a record or question takes in a packet. */
export function sizeOf(item: DnsRecord | Question): number {
  const question = Buffer.byteLength(item.name) + 6;
  if (!('data' in item)) return question;
  const header = question + 6;
  if (item.type === 'TXT') return item.data.reduce((sum, bytes) => sum + 1 + bytes.length, header);
  if (item.type === 'SRV') return header + 8 + Buffer.byteLength(item.data.target);
  return header + (item.type === 'PTR' ? 2 + Buffer.byteLength(item.data) : item.type === 'A' ? 4 : 16);
}

/** Orders two hosts' claims to a name. The greater keeps it (RFC 6762, section 8.2). */
export function compareClaims(ours: readonly DnsRecord[], theirs: readonly DnsRecord[]): number {
  const sorted = (records: readonly DnsRecord[]): Buffer[] =>
    records
      .map((record) => Buffer.concat([Buffer.of(TYPE_CODES[record.type]), dataOf(record)]))
      .sort((a, b) => a.compare(b));
  const others = sorted(theirs);
  for (const [index, bytes] of sorted(ours).entries()) {
    const order = bytes.compare(others[index] ?? Buffer.of());
    if (order !== 0) return order;
  }
  return ours.length - theirs.length;
}

/** A name as it is on the wire, without compression. */
export function nameBytes(name: string): Buffer {
  return counted([...labelsOf(name), ''].map((label) => Buffer.from(label)));
}

function counted(strings: readonly Buffer[]): Buffer {
  return Buffer.concat(strings.flatMap((bytes) => [Buffer.of(bytes.length), bytes]));
}

function words(values: readonly number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
}

function dataOf(record: DnsRecord): Buffer {
  switch (record.type) {
    case 'A':
      return Buffer.from(record.data.split('.').map(Number));
    case 'AAAA': {
      const [head = [], tail = []] = record.data.split('::').map((half) => half.split(':').filter(Boolean));
      const zeros = Array<string>(8 - head.length - tail.length).fill('0');
      return words([...head, ...zeros, ...tail].map((group) => parseInt(group, 16)));
    }
    case 'PTR':
      return nameBytes(record.data);
    case 'TXT':
      return counted(record.data);
    case 'SRV': {
      const { priority, weight, port, target } = record.data;
      return Buffer.concat([words([priority, weight, port]), nameBytes(target)]);
    }
  }
}
