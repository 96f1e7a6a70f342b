import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type * as MqttJs from 'mqtt';
import type { ModuleContext } from '../../src/index.js';
import { noop, systemCode } from '../../src/internal.js';
import { asBuffer } from '../common/bytes.js';
import { loadPeer } from '../common/peers.js';
import type { Answer, Backend, Link, LinkEvents, Outgoing, Request } from './backend.js';
import { MAX_PAYLOAD_BYTES } from './messages.js';
import { explainError, explainReason, explainRefusal } from './reasons.js';
import { readSettings, type Flags, type Settings } from './settings.js';
import { MAX_TOPIC_BYTES } from './topics.js';

const CONNECT_TIMEOUT_MS = 10_000;
const MALFORMED = 0x81;
const MAX_IN_FLIGHT = 20;
const MAX_PACKET_BYTES = MAX_PAYLOAD_BYTES + 2 * MAX_TOPIC_BYTES;

/** A real broker, through mqtt.js. */
export function networkBackend(flags: Flags, env: ModuleContext['env'], clientId: string): Backend {
  const settings = readSettings(flags, env);
  const { MqttClient } = loadPeer('mqtt', 'gopi/mqtt') as typeof MqttJs;
  const { address, username, password, keepaliveSeconds } = settings;
  return {
    address,
    connect(will, events) {
      const socket = openSocket(settings);
      const client = new MqttClient(() => socket, {
        protocolVersion: 5,
        clientId,
        clean: true,
        keepalive: keepaliveSeconds,
        connectTimeout: CONNECT_TIMEOUT_MS,
        // Its own reconnection has no backoff, and its queue no bound.
        reconnectPeriod: 0,
        resubscribe: false,
        queueQoSZero: false,
        // The cache is 65,536 buffers.
        writeCache: false,
        // With DEBUG set, it prints its packets and every string that it writes. So the password is bytes, too.
        log: noop,
        ...(username && { username }),
        ...(password && { password }),
        will: { ...will, payload: asBuffer(will.payload) },
        properties: { maximumPacketSize: MAX_PACKET_BYTES },
      });
      return new NetworkLink(client, socket, events);
    },
  };
}

function openSocket({ host, port, tls }: Settings): Socket {
  if (!tls) return connectTcp({ host, port, noDelay: true });
  // Saying so outright overrides NODE_TLS_REJECT_UNAUTHORIZED.
  const options = { host, port, secureContext: tls, rejectUnauthorized: true };
  return connectTls(isIP(host) ? options : { ...options, servername: host }).setNoDelay();
}

class NetworkLink implements Link {
  readonly #client: MqttJs.MqttClient;
  readonly #socket: Socket;
  #events: LinkEvents | undefined;
  #hasIds = true;
  #isDestroyed = false;

  constructor(client: MqttJs.MqttClient, socket: Socket, events: LinkEvents) {
    this.#client = client;
    this.#socket = socket;
    this.#events = events;
    let hangUp = 'It hung up before answering. Check the port, whether it needs mqtts://, and that it speaks MQTT 5.';
    client.on('connect', ({ properties }) => {
      hangUp = 'It hung up. If that keeps happening, check that no other app has the same -mqtt.id.';
      this.#hasIds = properties?.subscriptionIdentifiersAvailable !== false;
      // A limit of 0, or two limits, would leave a connection on which nothing is ever sent.
      this.#events?.connected(Math.min(MAX_IN_FLIGHT, properties?.receiveMaximum ?? Infinity) || 1);
    });
    client.on('message', (topic, payload, { retain, properties }) => {
      const id = properties?.subscriptionIdentifier;
      this.#events?.message({ topic, payload, retained: retain, ids: id === undefined ? id : [id].flat() });
    });
    // One message a turn lets subscribers keep up with a burst.
    client.handleMessage = (_, next) => void setImmediate(next);
    client.on('disconnect', ({ reasonCode }) => this.#lose(reasonCode ? explainReason(reasonCode) : hangUp));
    client.on('error', (error) => this.#lose(systemCode(error) === 'ECONNRESET' ? hangUp : explainError(error)));
    // The reason may be in a packet that is still waiting to be handled.
    client.on('close', () => setImmediate(() => this.#lose(hangUp)));

    // mqtt.js delivers a message that comes before the broker has let us in. It also throws, where nothing can catch it,
    // on a packet that ends before its id, and on some that it handles after the client has ended.
    let isEarly = true;
    client.on('packetreceive', (packet) => {
      if ((isEarly && packet.cmd === 'publish') || packet.messageId === -1) this.#lose(explainReason(MALFORMED));
      isEarly &&= packet.cmd !== 'connack';
      // It passes over a kind of packet that only clients send.
      if (this.#isDestroyed) packet.cmd = 'pingreq';
    });

    // mqtt.js checks a packet's size only once it holds all of it.
    let unparsed = 0;
    client.on('packetreceive', () => (unparsed = 0));
    socket.on('data', (chunk: Buffer) => {
      unparsed += chunk.length;
      if (unparsed > 2 * MAX_PACKET_BYTES) this.#lose(`It sent a packet over the limit of ${MAX_PACKET_BYTES} bytes.`);
    });
  }

  publish({ topic, payload, qos, retain }: Outgoing, answer: Answer): void {
    this.#client.publish(topic, asBuffer(payload), { qos, retain }, (error) => {
      // An error may only mean that the link is going, which mqtt.js acts on just after this call.
      queueMicrotask(() => {
        if (!this.#events) return;
        if (!error) answer();
        else if (!this.#socket.destroyed) answer(explainRefusal(error));
      });
    });
  }

  subscribe({ filter, id, retainAsPublished }: Request, answer: Answer): void {
    const properties = this.#hasIds ? { subscriptionIdentifier: id } : {};
    // A clean session gains nothing from QoS 1, at which mosquitto 2.0.11 stops delivering after oversized messages.
    this.#client.subscribe([filter], { qos: 0, rap: retainAsPublished, properties }, (_error, _granted, packet) => {
      const code = packet?.granted[0];
      if (this.#events && typeof code === 'number') answer(code < 0x80 ? undefined : explainReason(code));
    });
  }

  unsubscribe(filter: string): void {
    this.#client.unsubscribe(filter, noop);
  }

  end(done: () => void): void {
    this.#events = undefined;
    this.#socket.once('close', done);
    this.#client.end();
  }

  destroy(): void {
    this.#events = undefined;
    this.#isDestroyed = true;
    this.#client.end(true);
    this.#socket.destroy();
  }

  #lose(reason: string): void {
    if (this.#isDestroyed) return;
    const events = this.#events;
    this.destroy();
    events?.lost(reason);
  }
}
