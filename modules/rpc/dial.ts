// Decides how a client reaches a server. The result is plain data, which another thread can use too.
import { existsSync, readdirSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { GopiError, type ModuleContext } from '../../src/index.js';
import { formatEndpoint, isLoopback, type Endpoint } from './address.js';
import { MAX_MESSAGE_BYTES } from './methods.js';
import { environmentToken, pairingFolder, readPairing, type Pairing } from './secrets.js';
import { isWrongCertificate } from './status.js';

/** One way to a server. `host` is what is dialled, and `name` is what its certificate must be for. */
export interface Route extends Endpoint {
  readonly name: string;
  /** Whether `host` and `name` are only what somebody on the network said. */
  readonly discovered?: boolean;
}

/** What the user has said about trust. */
export interface Trust {
  /** The path of a pairing file, or empty to look for one. */
  readonly pairing: string;
  readonly plaintext: boolean;
  readonly env: ModuleContext['env'];
  /** The first word of the flags that set these. */
  readonly flagPrefix: string;
}

/** All that grpc-js needs for a channel. */
export interface Dial {
  readonly address: string;
  readonly target: string;
  readonly options: Readonly<Record<string, string | number>>;
  /** A server passes if its certificate has the fingerprint, or is one for `name` that `roots` vouch for. */
  readonly tls: { readonly roots?: string; readonly fingerprint?: string; readonly name: string } | undefined;
  readonly token: string | undefined;
}

/** Connects with each pairing for the host, until one has the server's certificate. Only that one's token is sent. */
export async function dialRoute<T>(route: Route, trust: Trust, attempt: (dial: Dial) => Promise<T>): Promise<T> {
  const refusals: unknown[] = [];
  for (const dial of planDials(route, trust)) {
    try {
      return await attempt(dial);
    } catch (error) {
      if (!isWrongCertificate(error)) throw error;
      refusals.push(error);
    }
  }
  throw refusals[0];
}

/** Plans one connection or more. Only loopback goes without TLS unasked: nothing that a server says can turn it off. */
export function planDials(route: Route, trust: Trust): Dial[] {
  const { host, name } = route;
  const { flagPrefix: prefix, env, plaintext } = trust;
  if (plaintext && trust.pairing) {
    throw new GopiError(
      'BadParameter',
      `-${prefix}.plaintext turns off the TLS that -${prefix}.pairing asks for. Give one.`,
    );
  }
  const plain = plaintext || (!trust.pairing && !route.discovered && isLoopback(host));
  const pairings = plain ? [] : trust.pairing ? [readPairing(trust.pairing)] : findPairings(route, pairingFolder(env));
  // Anybody can announce a name for which they have a public certificate, and would be sent the token.
  if (!plain && pairings.length === 0 && (environmentToken(env) === undefined || route.discovered)) {
    const fix = `Run "gopi pair" there, and copy its .pairing file into ${pairingFolder(env)} or name it with -${prefix}.pairing.`;
    const other = `For a server that has no TLS, use -${prefix}.plaintext.`;
    throw new GopiError('PermissionDenied', `This machine is not paired with ${name}. ${fix} ${other}`);
  }
  const address = formatEndpoint(route);
  const options = {
    'grpc.enable_channelz': 0,
    'grpc.enable_retries': 0,
    'grpc.enable_http_proxy': 0,
    'grpc.service_config_disable_resolution': 1,
    'grpc.use_local_subchannel_pool': 1,
    'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
    'grpc.max_send_message_length': MAX_MESSAGE_BYTES,
    // TLS forbids an address as the server's name.
    ...(!plain && { 'grpc.ssl_target_name_override': isIP(name) ? 'gopi.invalid' : name }),
  };
  const target = `${isIP(host) ? `ipv${isIP(host)}` : 'dns'}:${address}`;
  return (pairings.length > 0 ? pairings : [undefined]).map((pairing) => {
    const tls = plain ? undefined : { roots: pairing?.certificates, fingerprint: pairing?.first.fingerprint256, name };
    return { address, target, options, tls, token: pairing?.token ?? environmentToken(env) };
  });
}

function findPairings({ name, host }: Route, folder: string): Pairing[] {
  const files = existsSync(folder) ? readdirSync(folder).filter((file) => file.endsWith('.pairing')) : [];
  const failures: unknown[] = [];
  const pairings = files.sort().flatMap((file) => {
    try {
      return readPairing(join(folder, file));
    } catch (error) {
      failures.push(error);
      return [];
    }
  });
  const covering = (word: string): Pairing[] =>
    pairings.filter(({ first }) => (isIP(word) ? first.checkIP(word.replace(/%.*/, '')) : first.checkHost(word)));
  const named = covering(name);
  const found = named.length > 0 ? named : covering(host);
  // A damaged file matters only if it could be this server's.
  if (found.length === 0 && failures.length > 0) throw failures[0];
  return found;
}
