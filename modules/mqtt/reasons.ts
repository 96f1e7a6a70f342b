import { systemCode } from '../../src/internal.js';

const NEEDS_MQTT_5 = 'It does not speak MQTT 5. Use a broker that does, such as mosquitto 1.6 or later.';

// By MQTT 5's reason codes. An older broker answers 1.
const REASONS: Readonly<Record<number, string>> = {
  0x01: NEEDS_MQTT_5,
  0x81: 'What came was not valid MQTT. Check the port in -mqtt.url.',
  0x84: NEEDS_MQTT_5,
  0x85: 'It does not accept the client id. Change -mqtt.id.',
  0x86: 'The user name or password is wrong. Check -mqtt.username and the password.',
  0x87: "Not authorized. Check -mqtt.username, the password and the broker's access rules.",
  0x8b: 'It is shutting down.',
  0x8e: 'Another client took its place. Give each app its own -mqtt.id.',
  0x95: "The message is over the broker's size limit. Send less, or raise that limit.",
  0x9a: 'It does not retain messages, which availability needs. Turn that on in the broker.',
  0x9b: 'It does not allow QoS 1. Turn that on in the broker.',
};

/** Puts a broker's reason code in words. */
export function explainReason(code: number): string {
  return REASONS[code] ?? `It gave the MQTT reason code ${code}. See the broker's log.`;
}

/** Says why a message was refused: by the broker, or by mqtt.js for breaking a limit that the broker stated. */
export function explainRefusal(error: Error): string {
  return /Maximum Packet Size/.test(error.message) ? explainReason(0x95) : explainError(error);
}

/** Says why a connection failed, and what to check. */
export function explainError(error: Error): string {
  const reason = (error as { code?: unknown }).code;
  if (typeof reason === 'number') return explainReason(reason);
  const code = systemCode(error);
  if (code === undefined) {
    return /timeout/i.test(error.message) ? 'It does not answer. Check the network.' : `${error.message}.`;
  }
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO')
    return `TLS failed (${code}). Check that the port is for TLS, and whether it needs -mqtt.cert.`;
  if (/CERT|UNABLE_TO|INVALID_CA/.test(code))
    return `Its certificate is not trusted (${code}). Check -mqtt.ca, the host's name in -mqtt.url, and the date.`;
  return `${code}. Check -mqtt.url and the network, and that the broker is running.`;
}
