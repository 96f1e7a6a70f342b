import { randomBytes, X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { join, resolve } from 'node:path';
import { GopiError } from '../../src/index.js';
import { badValue, checkOptions, fileError } from '../../src/internal.js';
import { isHost } from './address.js';
import { makeCertificate } from './certificate.js';
import { pairingFolder, pemBlock, SERVER_FILES } from './secrets.js';

const MAX_HOSTS = 100;

/** Options of {@link createPairing}. */
export interface PairingOptions {
  /** The names and addresses that clients will use. The default is this machine's. */
  readonly hosts?: readonly string[] | undefined;
  /** The default is `~/.config/gopi/rpc`, where servers look. */
  readonly folder?: string | undefined;
  /** Replaces an earlier pairing, which locks its clients out. */
  readonly replace?: boolean | undefined;
}

/** What {@link createPairing} made: paths, and nothing secret. */
export interface PairingFiles {
  readonly hosts: readonly string[];
  /** The certificate's SHA-256. */
  readonly fingerprint: string;
  readonly certificate: string;
  readonly key: string;
  readonly token: string;
  /** The file for clients, with the certificate and the token. */
  readonly pairing: string;
}

/** Makes a server's key, certificate and token, and the file that lets a client in. Only their owner can read them. */
export function createPairing(options: PairingOptions = {}): PairingFiles {
  checkOptions('createPairing', options, ['hosts', 'folder', 'replace']);
  const hosts = checkHosts(options.hosts ?? ownHosts());
  const folder = resolve(options.folder ?? pairingFolder(process.env));
  const paths = {
    certificate: join(folder, SERVER_FILES.certificate),
    key: join(folder, SERVER_FILES.key),
    token: join(folder, SERVER_FILES.token),
    pairing: join(folder, `${(hosts[0] ?? '').replace(/[:%]/g, '-')}.pairing`),
  };
  const earlier = Object.values(paths).find((path) => existsSync(path));
  if (earlier !== undefined && options.replace !== true) {
    const fix = 'Go on using it, or replace it (gopi pair -replace), which locks out the clients that have it.';
    throw new GopiError('NotModified', `${earlier} is from an earlier pairing. ${fix}`);
  }
  const { key, certificate } = makeCertificate(hosts);
  const token = randomBytes(32).toString('hex');
  writeAll(folder, [
    [paths.key, key],
    [paths.certificate, certificate],
    [paths.token, `${token}\n`],
    [paths.pairing, certificate + pemBlock('GOPI TOKEN', token)],
  ]);
  return { hosts, fingerprint: new X509Certificate(certificate).fingerprint256, ...paths };
}

function ownHosts(): string[] {
  const name = hostname();
  const interfaces = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
  const addresses = interfaces.filter(({ internal, scopeid }) => !internal && !scopeid).map(({ address }) => address);
  return [name, `${name.split('.')[0] ?? name}.local`, 'localhost', ...addresses].filter(isHost).slice(0, MAX_HOSTS);
}

function checkHosts(hosts: unknown): string[] {
  if (!Array.isArray(hosts) || hosts.length === 0 || hosts.length > MAX_HOSTS) {
    throw badValue('hosts', hosts, `1 to ${MAX_HOSTS} names or addresses`);
  }
  const checked = hosts.map((host: unknown) => {
    if (typeof host === 'string' && isHost(host)) return host.replace(/\.$/, '');
    throw badValue('A host', host, 'a name or an IP address without a port, such as "shed.local"');
  });
  return [...new Set(checked)];
}

// All are written before any is renamed, so that a full disk leaves an earlier pairing whole.
function writeAll(folder: string, files: readonly (readonly [path: string, text: string])[]): void {
  const draft = (path: string): string => `${path}.${process.pid}.new`;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const [path, text] of files) writeFileSync(draft(path), text, { mode: 0o600, flag: 'wx' });
    for (const [path] of files) renameSync(draft(path), path);
  } catch (cause) {
    for (const [path] of files) if (existsSync(draft(path))) rmSync(draft(path));
    throw fileError(folder, cause);
  }
}
