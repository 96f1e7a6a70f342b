import { GopiError, type Logger } from '../../src/index.js';
import { checkChoice, checkOptions, show, toError } from '../../src/internal.js';
import type { Level } from '../gpio/index.js';
import { appearance, checkSource, type Device } from './device.js';
import { checkName } from './topics.js';
import type { Entity, EntityOptions, LevelSource, LevelTarget, MqttMessage, OutputEntity } from './types.js';

// No toggle: a message can arrive twice, so a command must be safe to repeat.
const COMMAND = /^\s*(?:(on|1|true)|off|0|false)\s*$/i;

const stateOf = (level: Level | boolean): string => (level ? 'ON' : 'OFF');

/** Publishes an input's level, now and at each change. */
export function shareInput(device: Device, name: string, source: LevelSource, options: EntityOptions): Entity {
  checkName("An input's name", name);
  checkSource('An MQTT input', source, ['read', 'listen'], 'a pin from app.gpio.input()');
  checkOptions('an MQTT input', options, ['label', 'deviceClass']);
  return device.add('input', name, appearance(name, options), (entity) => {
    const report = (level: Level | boolean): void => device.session.outbox.change(entity.topic, stateOf(level));
    const first = source.read();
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

  const report = (): void => device.session.outbox.change(topic, stateOf(target.read()));
  const write = (level: Level | boolean): void => {
    if (!isOpen) throw new GopiError('OutOfOrder', `The MQTT output ${show(name)} is closed. Write to the pin itself.`);
    target.write(checkChoice('A level', level, [0, 1, false, true]) ? 1 : 0);
    report();
  };

  // Each kind is logged once until a command works, so that a stream of bad ones cannot fill the log.
  const complaints = new Set<string>();
  const complain = (kind: string, text: string): void => {
    if (!complaints.has(kind)) logger.warn('mqtt: %s: %s', commandTopic, text);
    complaints.add(kind);
  };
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
      write(command[1] !== undefined);
      complaints.clear();
    } catch (error) {
      complain('failed', `the command failed: ${toError(error).message}`);
    }
  };

  const entity = device.add('output', name, { ...appearance(name, options), command_topic: commandTopic }, () => {
    const first = target.read();
    const cancel = device.session.inbox.add(commandTopic, obey);
    device.session.outbox.change(topic, stateOf(first));
    return () => {
      isOpen = false;
      cancel();
    };
  });
  return { ...entity, write };
}
