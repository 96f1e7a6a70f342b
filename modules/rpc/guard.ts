// Decides what protects a server, and refuses to open one to the network without it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { GopiError, type ModuleContext } from '../../src/index.js';
import { toError } from '../../src/internal.js';
import { isLoopback } from './address.js';
import { checkToken, environmentToken, pairingFolder, readSecretFile, SERVER_FILES } from './secrets.js';

/** The flags that bear on it. */
export type GuardFlags = Readonly<
  Record<`rpc.${'host' | 'sslcert' | 'sslkey' | 'tokenfile'}`, string> & { 'rpc.insecure': boolean }
>;

/** A server's protection. */
export interface Guard {
  readonly tls: { readonly cert: string; readonly key: string } | undefined;
  readonly token: string | undefined;
}

/** Reads the files that the flags name. A server on the network that is given none takes those of `gopi pair`. */
export function loadGuard(flags: GuardFlags, env: ModuleContext['env']): Guard {
  const mustProtect = !flags['rpc.insecure'] && !isLoopback(flags['rpc.host']);
  const paired = (name: string): string => {
    const path = mustProtect && join(pairingFolder(env), name);
    return path && existsSync(path) ? path : '';
  };
  if (!flags['rpc.sslcert'] !== !flags['rpc.sslkey']) {
    throw new GopiError('BadParameter', '-rpc.sslcert and -rpc.sslkey go together. Give both or neither.');
  }
  const certPath = flags['rpc.sslcert'] || paired(SERVER_FILES.certificate);
  const keyPath = flags['rpc.sslkey'] || paired(SERVER_FILES.key);
  const tls = certPath && keyPath ? readIdentity(certPath, keyPath) : undefined;
  const tokenIn = (path: string): string | undefined => (path ? checkToken(path, readSecretFile(path)) : undefined);
  const token = tokenIn(flags['rpc.tokenfile']) ?? environmentToken(env) ?? tokenIn(paired(SERVER_FILES.token));
  if (!mustProtect || (tls && token !== undefined)) return { tls, token };
  const lacking = [!tls && 'certificate', token === undefined && 'token'].filter(Boolean).join(' or ');
  const problem = `Listening on ${flags['rpc.host']} needs TLS and a token, and there is no ${lacking}.`;
  const fix = 'Run "gopi pair" as this user, or let everybody on the network in with -rpc.insecure.';
  throw new GopiError('PermissionDenied', `${problem} ${fix}`);
}

function readIdentity(certPath: string, keyPath: string): Guard['tls'] {
  const identity = { cert: readSecretFile(certPath), key: readSecretFile(keyPath) };
  try {
    // Node takes an empty one for none.
    createSecureContext({ cert: identity.cert || '-', key: identity.key || '-' });
    return identity;
  } catch (cause) {
    const problem = `${certPath} and ${keyPath} are not a certificate and its key in PEM (${toError(cause).message}).`;
    throw new GopiError('BadParameter', `${problem} "gopi pair" makes a matching pair.`, { cause });
  }
}
