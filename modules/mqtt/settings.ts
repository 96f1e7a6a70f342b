import { X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { formatDuration, GopiError, type FlagValues, type ModuleContext } from '../../src/index.js';
import { badValue, readTextFile, toError } from '../../src/internal.js';
import { isLoopback } from '../common/loopback.js';
import type { flags } from './flags.js';

/** The values of the module's flags. */
export type Flags = FlagValues<typeof flags>;

const PASSWORD_VARIABLE = 'GOPI_MQTT_PASSWORD';
const MAX_CREDENTIAL_BYTES = 65535;
const MAX_PEM_BYTES = 1 << 20;

/** How to reach a real broker. */
export interface Settings {
  readonly address: string;
  readonly host: string;
  readonly port: number;
  readonly tls: SecureContext | undefined;
  readonly username: string | undefined;
  readonly password: Buffer | undefined;
  readonly keepaliveSeconds: number;
}

/** Checks the flags and reads the files that they name. It opens no connection. */
export function readSettings(flags: Flags, env: ModuleContext['env']): Settings {
  const url = parseUrl(flags['mqtt.url']);
  const secure = url.protocol === 'mqtts:';
  const host = url.hostname.replace(/^\[|\]$/g, '').toLowerCase();
  const port = Number(url.port || (secure ? 8883 : 1883));
  const address = `${url.protocol}//${url.hostname}:${port}`;

  const username = flags['mqtt.username'] || undefined;
  const password = readPassword(flags['mqtt.password-file'], env[PASSWORD_VARIABLE]);
  if (password && !username) throw refuse('There is an MQTT password but no user name. Add -mqtt.username.');
  if (Math.max(Buffer.byteLength(username ?? ''), password?.length ?? 0) > MAX_CREDENTIAL_BYTES)
    throw refuse(`An MQTT user name or password has at most ${MAX_CREDENTIAL_BYTES} bytes. Use a shorter one.`);
  if (password && !secure && !isLoopback(host) && !flags['mqtt.insecure'])
    throw refuse(`The password would go to ${address} in the clear. Use mqtts://, or allow it with -mqtt.insecure.`);
  if (!secure && (flags['mqtt.ca'] || flags['mqtt.cert'] || flags['mqtt.key']))
    throw refuse('-mqtt.ca, -mqtt.cert and -mqtt.key are for TLS. Start -mqtt.url with mqtts://.');

  const keepaliveSeconds = flags['mqtt.keepalive'] / 1000;
  if (!Number.isInteger(keepaliveSeconds) || keepaliveSeconds < 1 || keepaliveSeconds > 65535)
    throw badValue('-mqtt.keepalive', formatDuration(flags['mqtt.keepalive']), 'whole seconds, from 1s to 65535s');
  return { address, host, port, tls: secure ? readTls(flags) : undefined, username, password, keepaliveSeconds };
}

function refuse(message: string): GopiError {
  return new GopiError('BadParameter', message);
}

// No error here repeats the text, which may have a password in it.
function parseUrl(text: string): URL {
  const example = 'mqtts://HOST or mqtt://HOST, with :PORT if need be';
  if (text === '') throw refuse(`No MQTT broker is named. Set -mqtt.url to ${example}, or simulate one with -sim.`);
  if (text.includes('@')) {
    const fix = `Use -mqtt.username, and -mqtt.password-file or ${PASSWORD_VARIABLE}.`;
    throw refuse(`-mqtt.url cannot hold a user name or password. ${fix}`);
  }
  if (/^mqtts?:\/\/([\w.-]+|\[[\da-f:.]+\])(:[1-9]\d*)?\/?$/i.test(text) && URL.canParse(text)) return new URL(text);
  throw refuse(`-mqtt.url is not a broker's address. Use ${example}.`);
}

function readPassword(path: string, variable: string | undefined): Buffer | undefined {
  if (path === '') return variable ? Buffer.from(variable) : undefined;
  let text: string;
  try {
    text = readTextFile(path, { maxBytes: MAX_CREDENTIAL_BYTES });
  } catch (error) {
    // The password itself, given by mistake for the path, must not be repeated.
    const { code, message } = error as GopiError;
    throw new GopiError(code, `-mqtt.password-file${message.slice(path.length)}`);
  }
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  if (lines.length !== 1) throw refuse(`${path}: has ${lines.length} lines. Put the password alone on one line.`);
  return Buffer.from(lines.join(''));
}

function readTls({ 'mqtt.ca': ca, 'mqtt.cert': cert, 'mqtt.key': key }: Flags): SecureContext {
  if (!cert !== !key) throw refuse('-mqtt.cert and -mqtt.key go together. Give both.');
  const options = {
    ...(ca && { ca: readCertificates(ca) }),
    ...(cert && { cert: readCertificates(cert), key: readPem(key) }),
  };
  try {
    return createSecureContext(options);
  } catch (error) {
    const fix = "Give the certificate's own key, in PEM form and without a passphrase.";
    throw refuse(`${key}: cannot be used with ${cert} (${toError(error).message}). ${fix}`);
  }
}

function readPem(path: string): string {
  // OpenSSL does not find a block that was pasted with an indent.
  return readTextFile(path, { maxBytes: MAX_PEM_BYTES, allowLatin1: true }).replace(/^\s+|[^\S\n]+$/gm, '');
}

function readCertificates(path: string): string {
  const pem = readPem(path);
  try {
    // Node takes any text as a list of authorities, and then trusts nobody.
    new X509Certificate(pem);
  } catch {
    throw refuse(`${path}: holds no certificate. Give a PEM file, with a BEGIN CERTIFICATE line.`);
  }
  return pem;
}
