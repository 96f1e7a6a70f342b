// Where certificates and tokens are kept, and how they are read. No message here may show a secret.
import { createHash, timingSafeEqual, X509Certificate } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { GopiError, type ModuleContext } from '../../src/index.js';
import { readTextFile } from '../../src/internal.js';

type Environment = ModuleContext['env'];

/** The names of a server's files in the pairing folder. */
export const SERVER_FILES = { certificate: 'server.crt', key: 'server.key', token: 'server.token' } as const;

/** What a client needs to trust one server and be let in. */
export interface Pairing {
  /** In PEM. */
  readonly certificates: string;
  readonly first: X509Certificate;
  readonly token: string | undefined;
}

/** Where `gopi pair` writes, and where servers and clients look. */
export function pairingFolder(env: Environment): string {
  return join(env.XDG_CONFIG_HOME || join(env.HOME || homedir(), '.config'), 'gopi', 'rpc');
}

/** Reads a key, certificate or token, as text. */
export function readSecretFile(path: string): string {
  return readTextFile(path, { maxBytes: 2 ** 20, allowLatin1: true });
}

/** Returns a token without the white space around it, unless it is too weak or unfit for a header. */
export function checkToken(source: string, text: string): string {
  const token = text.trim();
  if (/^[!-~]{16,1024}$/.test(token)) return token;
  const rule = 'A token is 16 to 1024 ASCII characters without spaces';
  throw new GopiError('BadParameter', `${source} holds no usable token. ${rule}; "gopi pair" makes one.`);
}

/** The token in GOPI_RPC_TOKEN, if that is set. */
export function environmentToken({ GOPI_RPC_TOKEN: text }: Environment): string | undefined {
  return text ? checkToken('GOPI_RPC_TOKEN', text) : undefined;
}

/** Returns a test for an `authorization` header, whose time tells nothing about the token. */
export function tokenMatcher(token: string): (header: string) => boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const expected = digest(`Bearer ${token}`);
  return (header) => timingSafeEqual(digest(header), expected);
}

/** Wraps Base64 in the lines of a PEM block. */
export function pemBlock(label: string, base64: string): string {
  return `-----BEGIN ${label}-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
}

/** Reads PEM certificates and at most one token. Indentation and text around the blocks do no harm. */
export function readPairing(path: string): Pairing {
  const text = readSecretFile(path);
  const blocks = (label: string): string[] =>
    [...text.matchAll(new RegExp(`-----BEGIN ${label}-----([^]*?)-----END ${label}-----`, 'g'))].map(([, body = '']) =>
      body.replace(/\s/g, ''),
    );
  const certificates = blocks('CERTIFICATE').map((body) => pemBlock('CERTIFICATE', body));
  const [token] = blocks('GOPI TOKEN');
  try {
    const first = new X509Certificate(certificates[0] ?? '');
    return { certificates: certificates.join(''), first, token: token && checkToken(path, token) };
  } catch (cause) {
    if (cause instanceof GopiError) throw cause;
    const fix = 'Copy the file that "gopi pair" made again.';
    throw new GopiError('BadParameter', `${path} holds no whole certificate. ${fix}`, { cause });
  }
}
