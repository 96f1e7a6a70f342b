import { GopiError, type Logger } from '../../src/index.js';
import { checkChoice, checkOptions, show, toError } from '../../src/internal.js';
import type { Level } from '../gpio/index.js';
import { appearance, checkSource, type Device } from './device.js';
import { checkName } from './topics.js';
import type { Entity, EntityOptions, LevelSource, LevelTarget, MqttMessage, OutputEntity } from './types.js';

// No toggle: a message can arrive twice, so a command must be safe to repeat.
const COMMAND = /^\s*(?:(on|1|true)|off|0|false)\s*$/i;

const LEVELS = [0, 1, false, true] as const;

const stateOf = (level: Level | boolean): string => (level ? 'ON' : 'OFF');

// A promise, or the text "OFF", would be published as ON for ever.
function firstLevel(pin: Pick<LevelSource, 'read'>): Level | boolean {
  return checkChoice('What read() returns', pin.read(), LEVELS);
}

/** Publishes an input's level, now and at each change. */
export function shareInput(device: Device, name: string, source: LevelSource, options: EntityOptions): Entity {
  checkName("An input's name", name);
  checkSource('An MQTT input', source, ['read', 'listen'], 'a pin from app.gpio.input()');
  checkOptions('an MQTT input', options, ['label', 'deviceClass']);
  return device.add('input', name, appearance(name, options), (entity) => {
    const report = (level: Level | boolean): void => device.session.outbox.change(entity.topic, stateOf(level));
    const first = firstLevel(source);
    const cancel = source.listen(({ level }) => report(level), { onClose: () => entity.close() });
    report(first);
    return cancel;
  });
}

/** Publishes an output's level, and switches it on command. */
export function shareOutput(
  device: Device,
  logger: Logger,
  name: string,
  target: LevelTarget,
  options: EntityOptions,
): OutputEntity {
  checkName("An output's name", name);
  checkSource('An MQTT output', target, ['read', 'write'], 'a pin from app.gpio.output()');
  checkOptions('an MQTT output', options, ['label', 'deviceClass']);
  const topic = device.topicOf('output', name);
  const commandTopic = `${topic}/set`;
  let isOpen = true;

  const written = (isCommand: boolean): void => {
    if (isOpen) device.session.outbox.change(topic, stateOf(target.read()));
    if (isCommand) complaints.clear();
  };
  const write = (level: Level | boolean, isCommand: boolean): void => {
    if (!isOpen) throw new GopiError('OutOfOrder', `The MQTT output ${show(name)} is closed. Write to the pin itself.`);
    // TypeScript lets an async function pass for one that returns nothing, and a command must not end the app.
    const writer: { write(level: Level): unknown } = target;
    const result = writer.write(checkChoice('A level', level, LEVELS) ? 1 : 0);
    if (result instanceof Promise) result.then(() => written(isCommand)).catch(failed);
    else written(isCommand);
  };

  // Each kind is logged once until a command works, so that a stream of bad ones cannot fill the log.
  const complaints = new Set<string>();
  const complain = (kind: string, text: string): void => {
    if (!complaints.has(kind)) logger.warn('mqtt: %s: %s', commandTopic, text);
    complaints.add(kind);
  };
  const failed = (error: unknown): void => complain('failed', `the command failed: ${toError(error).message}`);
  const obey = ({ text, retained }: MqttMessage): void => {
    // An empty message is how a retained one is deleted.
    if (text === '') return;
    if (retained) {
      complain('retained', 'ignored a retained command. Publish commands without retain.');
      return;
    }
    const command = COMMAND.exec(text);
    if (!command) {
      complain('malformed', `ignored the command ${show(text)}. Send ON or OFF.`);
      return;
    }
    try {
      write(command[1] !== undefined, true);
    } catch (error) {
      failed(error);
    }
  };

  const entity = device.add('output', name, { ...appearance(name, options), command_topic: commandTopic }, () => {
    const first = firstLevel(target);
    // A bridge between brokers passes on old retained commands as live ones, each time that it connects.
    const cancel = device.session.inbox.add(commandTopic, obey, { retainAsPublished: true });
    device.session.outbox.change(topic, stateOf(first));
    return () => {
      isOpen = false;
      cancel();
    };
  });
  return { ...entity, write: (level) => write(level, false) };
}
