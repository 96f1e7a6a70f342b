import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkOptions, show } from '../../src/internal.js';
import type { Outgoing } from './backend.js';
import { checkTopic } from './topics.js';
import type { MqttMessage, Payload, PublishOptions } from './types.js';

/** The largest payload, in either direction. */
export const MAX_PAYLOAD_BYTES = 256 * 1024;

/** Checks a user's message, and copies it so that later changes do not reach the queue. */
export function toOutgoing(topic: string, payload: Payload, options: PublishOptions): Outgoing {
  checkTopic('A topic', topic);
  checkOptions('publish', options, ['qos', 'retain']);
  if (typeof payload !== 'string' && Object.prototype.toString.call(payload) !== '[object Uint8Array]')
    throw badValue('A payload', payload, 'text or a Uint8Array, such as the result of JSON.stringify');
  const size = Buffer.byteLength(payload);
  if (size > MAX_PAYLOAD_BYTES) {
    const problem = `The message for ${show(topic)} has ${size} bytes, and the limit is ${MAX_PAYLOAD_BYTES}.`;
    throw new GopiError('BadParameter', `${problem} Send it in parts.`);
  }
  return {
    topic,
    payload: typeof payload === 'string' ? encode(payload) : new Uint8Array(payload),
    qos: checkChoice('qos', options.qos ?? 1, [0, 1]),
    retain: checkChoice('retain', options.retain ?? false, [true, false]),
  };
}

/** A message that the broker keeps. */
export function retained(topic: string, text: string): Outgoing {
  return { topic, payload: encode(text), qos: 1, retain: true };
}

/** Makes the event that users see, with bytes of its own. */
export function toMessage(topic: string, bytes: Uint8Array, isRetained: boolean, timestamp: number): MqttMessage {
  const payload = new Uint8Array(bytes);
  return {
    type: 'message',
    topic,
    payload,
    get text() {
      return Buffer.from(payload.buffer).toString();
    },
    retained: isRetained,
    timestamp,
  };
}

// A Buffer would be a slice of a pool, and keep all of it alive while queued.
function encode(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}
