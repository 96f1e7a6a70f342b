// Decides who may ask. A browser lets any site send requests to this machine, and can be tricked into reading the answers.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { GopiError } from '../../../src/index.js';
import { isLoopback } from '../../common/loopback.js';

/** Why a request is turned away. */
export interface Refusal {
  readonly status: 401 | 403;
  readonly reason: string;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Checks a request's Host, Origin and token. */
export class Guard {
  readonly token: string;
  readonly #listenHost: string;

  /** Without a token, it makes one. */
  constructor(listenHost: string, token: string) {
    if (token && !/^[\w-]{16,256}$/.test(token)) {
      const fix = 'Use 16 to 256 letters, digits, "-" or "_", as "openssl rand -hex 16" makes.';
      throw new GopiError('BadParameter', `-inspect.token is too short, too long or not plain. ${fix}`);
    }
    this.token = token || randomBytes(16).toString('hex');
    this.#listenHost = listenHost.toLowerCase();
  }

  check(headers: IncomingHttpHeaders, query: URLSearchParams): Refusal | undefined {
    const { host = '', origin, authorization = '' } = headers;
    if (!this.#isOwnName(host.toLowerCase())) {
      return { status: 403, reason: 'The inspector does not go by that name. Use the address that the app printed.' };
    }
    if (
      origin !== undefined &&
      !['http', 'https'].some((scheme) => origin.toLowerCase() === `${scheme}://${host.toLowerCase()}`)
    ) {
      return { status: 403, reason: 'The inspector answers only its own page.' };
    }
    const given = query.get('token') ?? /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '';
    if (timingSafeEqual(digest(given), digest(this.token))) return undefined;
    return {
      status: 401,
      reason: 'The token is missing or wrong. Open the address that the app printed as it started.',
    };
  }

  // Any port will do, for a tunnel. Another site can point its own name at this machine, but cannot be an address.
  #isOwnName(hostHeader: string): boolean {
    const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/.exec(hostHeader) ?? [];
    const name = bracketed ?? plain;
    if (name === undefined) return false;
    if (isLoopback(name)) return true;
    if (isLoopback(this.#listenHost)) return false;
    const own = hostname().toLowerCase();
    return isIP(name) !== 0 || [this.#listenHost, own, `${own}.local`].includes(name);
  }
}
