import type { Clock, Subscribable } from '../../src/index.js';
import { badValue, checkChoice, checkOptions } from '../../src/internal.js';
import type { InputEvent } from '../input/index.js';
import { appearance, checkSource, type Device } from './device.js';
import { toOutgoing } from './messages.js';
import { checkName } from './topics.js';
import type { Entity, EventsOptions } from './types.js';

// prettier-ignore
const TYPES: readonly InputEvent['type'][] = [
  'keypress', 'keyrelease', 'keyrepeat', 'relposition', 'absposition', 'touchpress', 'touchrelease', 'touchposition',
];

/** Publishes the chosen events of input devices, in the form of Home Assistant's event entities. */
export function shareEvents(
  device: Device,
  clock: Clock,
  name: string,
  source: Subscribable<InputEvent>,
  options: EventsOptions,
): Entity {
  checkName('The name of MQTT events', name);
  checkSource('The source of MQTT events', source, ['listen'], 'app.input, or one of its devices');
  checkOptions('MQTT events', options, ['keys', 'types', 'label', 'deviceClass']);
  const isChosen = keyFilter(options.keys);
  const types = checkTypes(options.types ?? ['keypress', 'keyrelease']);

  return device.add('event', name, { ...appearance(name, options), event_types: types }, (entity) => {
    const publish = (event: InputEvent): void => {
      if (!types.includes(event.type) || !isChosen(event)) return;
      const { type, key, keyCode, relative, axes, slot } = event;
      const position = key === undefined ? event.position : undefined;
      // The message may wait in the queue, so it says when it happened.
      const time = new Date(clock.date().getTime() - (clock.now() - event.timestamp));
      const text = JSON.stringify({ event_type: type, key, keyCode, position, relative, axes, slot, time });
      device.session.outbox.push(toOutgoing(entity.topic, text, {}));
    };
    return source.listen(publish, { onClose: () => entity.close() });
  });
}

function checkTypes(types: unknown): InputEvent['type'][] {
  if (!Array.isArray(types) || types.length === 0) throw badValue('types', types, 'a list, such as ["keypress"]');
  return [...new Set(types.map((type) => checkChoice("An event's type", type, TYPES)))];
}

function keyFilter(keys: unknown): (event: InputEvent) => boolean {
  if (keys === 'all') return () => true;
  const isKey = (key: unknown): boolean =>
    typeof key === 'string' ? /^(KEY|BTN)_\w+$/.test(key) : Number.isInteger(key);
  if (!Array.isArray(keys) || !keys.every(isKey))
    throw badValue('keys', keys, 'a list such as ["KEY_PLAY"], or "all" if nobody types a password on these devices');
  const chosen = new Set<unknown>(keys);
  return ({ key, keyCode }) => key === undefined || chosen.has(key) || chosen.has(keyCode);
}
