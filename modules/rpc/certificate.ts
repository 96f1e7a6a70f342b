// Makes a self-signed X.509 certificate (RFC 5280). Node can read them but not write them, and a Pi may lack openssl.
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isIP, isIPv4 } from 'node:net';
import { pemBlock } from './secrets.js';

const TAG = { integer: 2, bits: 3, octets: 4, oid: 6, utf8: 12, utcTime: 23, time: 24, sequence: 48, set: 49 };
const OID = {
  commonName: '550403',
  ecdsaWithSha256: '2a8648ce3d040302',
  basicConstraints: '551d13',
  alternativeNames: '551d11',
  extendedKeyUsage: '551d25',
  serverAuth: '2b06010505070301',
};

function der(tag: number, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

const sequence = (...parts: Uint8Array[]): Buffer => der(TAG.sequence, ...parts);
const oid = (hex: string): Buffer => der(TAG.oid, Buffer.from(hex, 'hex'));
const extension = (id: string, value: Buffer): Buffer => sequence(oid(id), der(TAG.octets, value));

function addressBytes(address: string): Buffer {
  if (isIPv4(address)) return Buffer.from(address.split('.').map(Number));
  // A URL spells every IPv6 address in hexadecimal groups alone.
  const halves = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1).split('::');
  const [head = '', tail = ''] = halves.map((half) =>
    half
      .split(':')
      .map((group) => group && group.padStart(4, '0'))
      .join(''),
  );
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}

/** Returns a new P-256 key and a server's certificate for `hosts`, both in PEM. */
export function makeCertificate(hosts: readonly string[]): { key: string; certificate: string } {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const serial = randomBytes(15);
  const commonName = der(TAG.utf8, Buffer.from(`gopi ${serial.toString('hex', 0, 8)}`));
  const name = sequence(der(TAG.set, sequence(oid(OID.commonName), commonName)));
  const algorithm = sequence(oid(OID.ecdsaWithSha256));
  const names = hosts.map((host) => (isIP(host) ? der(0x87, addressBytes(host)) : der(0x82, Buffer.from(host))));
  const extensions = sequence(
    // Empty constraints: it can vouch for no other certificate.
    extension(OID.basicConstraints, sequence()),
    extension(OID.extendedKeyUsage, sequence(oid(OID.serverAuth))),
    extension(OID.alternativeNames, sequence(...names)),
  );
  const body = sequence(
    der(0xa0, der(TAG.integer, Buffer.of(2))),
    der(TAG.integer, Buffer.of(1), serial),
    algorithm,
    name,
    // Valid at any date, since a Pi has no clock until it finds a network.
    sequence(der(TAG.utcTime, Buffer.from('700101000000Z')), der(TAG.time, Buffer.from('99991231235959Z'))),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, extensions),
  );
  const signed = sequence(body, algorithm, der(TAG.bits, Buffer.of(0), sign('sha256', body, privateKey)));
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  return { key, certificate: pemBlock('CERTIFICATE', signed.toString('base64')) };
}
