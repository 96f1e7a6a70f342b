// Messages to bytes and back, by multicast-dns. It gets a stand-in for a socket, because its own handling of sockets
// knows one interface, never leaves a group, and wakes on a timer of its own.
import { EventEmitter } from 'node:events';
import type { Socket } from 'node:dgram';
import { isIPv4, isIPv6 } from 'node:net';
import type multicastDns from 'multicast-dns';
import { asBuffer } from '../common/bytes.js';
import { loadPeer } from '../common/peers.js';
import { isValidName, labelsOf } from './names.js';
import { nameBytes, normalIp6, TYPE_CODES, type DnsRecord, type Message, type Question } from './records.js';

/** The largest packet that RFC 6762 allows. */
const MAX_PACKET_BYTES = 9000;
const AUTHORITATIVE = 1 << 10;
const TRUNCATED = 1 << 9;
const OPCODE_AND_RCODE = 0x780f;
/** IN and ANY, and the same with the bit that asks for a unicast reply, which the package leaves in the class. */
const QUESTION_CLASSES = ['IN', 'ANY', 'UNKNOWN_32769', 'UNKNOWN_33023'];

type Decoded = Required<Omit<Message, 'truncated'>> & { readonly flags: number };

/** @internal */
export class Codec {
  readonly #socket = new EventEmitter();
  readonly #mdns: multicastDns.MulticastDNS;

  constructor() {
    const open = loadPeer('multicast-dns', 'gopi/discovery') as typeof multicastDns;
    const send = (bytes: Buffer, ...rest: unknown[]): void => (rest.at(-1) as (result: Buffer) => void)(bytes);
    const socket = Object.assign(this.#socket, { send }) as unknown as Socket;
    this.#mdns = open({ socket, bind: false, multicast: false });
  }

  /** Returns nothing for a malformed packet, and leaves out the records that are of no use or not sound. */
  decode(bytes: Uint8Array): Required<Message> | undefined {
    if (bytes.length > MAX_PACKET_BYTES) return undefined;
    const packets: Decoded[] = [];
    this.#mdns.once('packet', (packet: unknown) => packets.push(packet as Decoded));
    this.#socket.emit('message', asBuffer(bytes));
    (this.#mdns as EventEmitter).removeAllListeners('packet');
    const [packet] = packets;
    if (!packet || packet.flags & OPCODE_AND_RCODE) return undefined;
    return {
      type: packet.type,
      id: packet.id,
      truncated: (packet.flags & TRUNCATED) !== 0,
      questions: packet.questions.filter(isSoundQuestion).map(({ name, type }) => ({ name, type })),
      answers: packet.answers.flatMap(soundRecord),
      authorities: packet.authorities.flatMap(soundRecord),
      additionals: packet.additionals.flatMap(soundRecord),
    };
  }

  async encode(message: Message): Promise<Buffer> {
    // The package cuts a name at every dot. So those inside a label go through it as NULs, and are put back after.
    const dotted = new Map<string, string>();
    const hide = (name: string): string => {
      const hidden = labelsOf(name)
        .map((label) => label.replaceAll('.', '\0'))
        .join('.');
      if (hidden !== name) dotted.set(name, hidden);
      return hidden;
    };
    const prepare = (record: DnsRecord): object => {
      const name = hide(record.name);
      if (record.type === 'SRV') return { ...record, name, data: { ...record.data, target: hide(record.data.target) } };
      return { ...record, name, data: record.type === 'PTR' ? hide(record.data) : record.data };
    };
    const packet = {
      type: message.type,
      id: message.id ?? 0,
      flags: (message.type === 'response' ? AUTHORITATIVE : 0) | (message.truncated ? TRUNCATED : 0),
      questions: message.questions?.map(({ name, type }) => ({ name: hide(name), type })),
      answers: message.answers?.map(prepare),
      authorities: message.authorities?.map(prepare),
      additionals: message.additionals?.map(prepare),
    };
    const mdns = this.#mdns as unknown as { send(packet: object, done: (bytes: Buffer) => void): void };
    const bytes = await new Promise<Buffer>((resolve) => mdns.send(packet, resolve));
    for (const [name, hidden] of dotted) {
      const sought = nameBytes(hidden);
      for (let at = bytes.indexOf(sought); at >= 0; at = bytes.indexOf(sought, at + 1)) nameBytes(name).copy(bytes, at);
    }
    return bytes;
  }
}

function isSoundQuestion(question: Question & { readonly class?: string }): boolean {
  const { name, type } = question;
  return (type === 'ANY' || type in TYPE_CODES) && QUESTION_CLASSES.includes(question.class ?? '') && isValidName(name);
}

function soundRecord(record: DnsRecord & { readonly class?: string }): DnsRecord[] {
  if (record.class !== 'IN' || !isValidName(record.name)) return [];
  switch (record.type) {
    case 'A':
      return isIPv4(record.data) ? [record] : [];
    case 'AAAA':
      return isIPv6(record.data) ? [{ ...record, data: normalIp6(record.data) }] : [];
    case 'PTR':
      return isValidName(record.data) ? [record] : [];
    case 'SRV':
      return isValidName(record.data.target) ? [record] : [];
    case 'TXT': {
      // Copies, so that the cache does not hold whole packets. No strings means one empty one (RFC 6763, section 6.1).
      const data = record.data.map((bytes) => Buffer.from(new Uint8Array(bytes).buffer));
      return [{ ...record, data: data.length > 0 ? data : [Buffer.of()] }];
    }
    default:
      return [];
  }
}
