import { GopiError, type Cancel } from '../../src/index.js';
import { badValue, show } from '../../src/internal.js';
import type { Session } from './session.js';
import type { Entity, EntityOptions } from './types.js';

const MAX_ENTITIES = 3000;
const MAX_LABEL_LENGTH = 200;
const COMPONENTS = { input: 'binary_sensor', output: 'switch', event: 'event', metric: 'sensor', health: 'sensor' };

/** Who the app is, at the broker and to Home Assistant. */
export interface Identity {
  readonly id: string;
  /** What its topics start with. */
  readonly base: string;
  /** Home Assistant's prefix, or nothing to announce nothing. */
  readonly discovery: string;
  readonly model: string;
  readonly gopiVersion: string;
}

type Kind = keyof typeof COMPONENTS;

/** The app as Home Assistant sees it: one device, with entities. */
export class Device {
  readonly session: Session;
  readonly #identity: Identity;
  readonly #open = new Map<string, Entity>();
  readonly #stops = new WeakMap<Entity, Cancel>();

  constructor(session: Session, identity: Identity) {
    this.session = session;
    this.#identity = identity;
    if (!identity.discovery) return;
    session.inbox.add(`${identity.discovery}/status`, ({ text, retained }) => {
      // A retained one comes with a new connection, which has repeated everything already.
      if (text === 'online' && !retained) session.outbox.repeat(session.statusTopic);
    });
  }

  /** The topic of an entity. Health has no name, since there is only one. */
  topicOf(kind: Kind, name: string): string {
    return `${this.#identity.base}/${kind}${name && `/${name}`}`;
  }

  /** Announces an entity, with `fields` in its configuration. `start` begins publishing, and returns what stops that. */
  add(kind: Kind, name: string, fields: object, start: (entity: Entity) => Cancel): Entity {
    const { outbox } = this.session;
    const { id, discovery } = this.#identity;
    const topic = this.topicOf(kind, name);
    if (this.#open.has(topic))
      throw new GopiError('Busy', `There is an MQTT ${kind} named ${show(name)}. Close it, or pick another name.`);
    if (this.#open.size >= MAX_ENTITIES)
      throw new GopiError('BadParameter', `${show(name)} is over the limit of ${MAX_ENTITIES} entities. Close some.`);

    const objectId = name ? `${kind}_${name}` : kind;
    const configTopic = discovery && `${discovery}/${COMPONENTS[kind]}/${id}/${objectId}/config`;
    const topics = configTopic ? [configTopic, topic] : [topic];
    let isRemoved = false;
    const close = (): void => {
      if (this.#open.get(topic) !== entity) return;
      this.#open.delete(topic);
      this.#stops.get(entity)?.();
      for (const each of topics) outbox.forget(each);
    };
    const remove = (): void => {
      close();
      // A newer entity may have the name by now.
      if (isRemoved || this.#open.has(topic)) return;
      isRemoved = true;
      for (const each of topics) outbox.set(each, '');
    };
    const entity: Entity = { topic, close, remove, [Symbol.dispose]: close };
    this.#open.set(topic, entity);
    try {
      this.#stops.set(entity, start(entity));
    } catch (error) {
      close();
      throw error;
    }
    if (configTopic && this.#open.has(topic)) outbox.set(configTopic, this.#configuration(objectId, topic, fields));
    return entity;
  }

  /** Stops every entity. Their last states stay due, for the session to send as it closes. */
  stop(): void {
    const open = [...this.#open.values()];
    this.#open.clear();
    for (const entity of open) this.#stops.get(entity)?.();
  }

  #configuration(objectId: string, topic: string, fields: object): string {
    const { id, model, gopiVersion } = this.#identity;
    return JSON.stringify({
      ...fields,
      unique_id: `gopi:${id}:${objectId}`,
      state_topic: topic,
      availability_topic: this.session.statusTopic,
      device: { identifiers: [`gopi:${id}`], name: id, model },
      origin: { name: 'gopi', sw_version: gopiVersion },
    });
  }
}

/** Checks the options that all entities have, and returns their fields in a configuration. */
export function appearance(name: string, { label = name, deviceClass }: EntityOptions): object {
  if (typeof label !== 'string' || label === '' || label.length > MAX_LABEL_LENGTH)
    throw badValue('label', label, `text of 1 to ${MAX_LABEL_LENGTH} characters`);
  if (deviceClass !== undefined && !(typeof deviceClass === 'string' && /^[a-z\d_]{1,64}$/.test(deviceClass)))
    throw badValue('deviceClass', deviceClass, 'one of Home Assistant\'s, such as "door"');
  return { name: label, device_class: deviceClass };
}

/** Throws unless `source` has these methods. */
export function checkSource(what: string, source: unknown, methods: readonly string[], expected: string): void {
  const has = (method: string): boolean =>
    typeof (source as Record<string, unknown> | null | undefined)?.[method] === 'function';
  if (!methods.every(has)) throw badValue(what, source, expected);
}
