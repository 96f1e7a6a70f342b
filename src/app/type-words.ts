import { badValue } from '../checks.js';
import { GopiError, show } from '../errors.js';

const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

/** The types that gopi's own modules have. None can be the name of a module of another type. */
const STANDARD_TYPES = words(
  'logger hardware display graphics sprites fonts vector opengl layout gpio i2c spi pwm input timer lirc service ' +
    'client clientpool discovery keymap',
);

/** Members of the app and of a module's context, with room for more, which a driver's property would hide. */
const TAKEN_MEMBERS = words(
  'args clock close debug env fail flags flagSet health jobs lifecycle module modules name params registry reload ' +
    'failures logStatus logUnreported reloads restartModule run runWith signal sleepMode start startModule startTime state status stop stopModule tasks ' +
    'then toldToStop use atEnd hasStarted verbose waitForSignal workers',
);

/** Maps the original's short word for the hardware to ours. */
export function typeWord(word: string): string {
  return word === 'hw' ? 'hardware' : word;
}

/** Whether an app has at most one module of this type, so that the word stands for it. */
export function isSingleType(type: string | undefined): type is string {
  return type !== undefined && type !== 'service' && type !== 'client';
}

/** Throws unless a module can have this name and type. */
export function checkNames(name: unknown, type: unknown): void {
  if (typeof name !== 'string' || !/^[!-~]{1,100}$/.test(name)) {
    throw badValue("A module's name", name, 'up to 100 ASCII characters without spaces, such as "acme/thermostat"');
  }
  if (type !== undefined && (typeof type !== 'string' || !/^[a-z][a-zA-Z\d]*$/.test(type))) {
    throw badValue(`The type of ${show(name)}`, type, 'a word in camelCase, such as "thermostat"');
  }
  if (type !== undefined && (TAKEN_MEMBERS.has(type) || type in Object.prototype)) {
    throw new GopiError('BadParameter', `The type of ${show(name)} would hide app.${type}. Pick another word.`);
  }
  if (STANDARD_TYPES.has(typeWord(name)) && typeWord(name) !== typeWord(type ?? '')) {
    throw new GopiError('BadParameter', `${show(name)} is a reserved type word. Name the module "app/${name}".`);
  }
}
