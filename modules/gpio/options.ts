// Turns what users pass into what a back end takes, before any pin is touched.
import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkOptions, parseDelay } from '../../src/internal.js';
import type { Hardware, Pin } from '../hardware/index.js';
import type { GpioBackend, LineConfig } from './backend.js';
import type { ClosePolicy, Edge, InputOptions, Level, OutputGroupOptions, PinOptions, Pull } from './types.js';

const PIN_OPTIONS = ['pull', 'activeLow', 'owner'];
const MAX_DEBOUNCE_MS = 3_600_000;

/** Returns the number of a pin that the chip has. */
export function checkPin(hardware: Hardware, { lineCount }: GpioBackend, pin: Pin): number {
  const number = hardware.pinNumber(pin);
  if (number < lineCount) return number;
  const advice = `Use a BCM number from 0 to ${lineCount - 1}${number >= 512 ? ', not a number from sysfs' : ''}.`;
  throw new GopiError('BadParameter', `There is no GPIO${number}. ${advice}`);
}

/** Returns 0 or 1 for a number or a boolean. */
export function checkLevel(what: string, level: unknown): Level {
  if (level === 1 || level === true) return 1;
  if (level === 0 || level === false) return 0;
  throw badValue(what, level, '0, 1, false or true');
}

/** Returns a valid pull. */
export function checkPull(pull: unknown): Pull {
  return checkChoice('pull', pull, ['up', 'down', 'off']);
}

/** Returns a valid choice of edges. */
export function checkEdge(edge: unknown): Edge {
  return checkChoice('edge', edge, ['rising', 'falling', 'both', 'none']);
}

/** Packs one level for each pin into a word. */
export function packLevels(what: string, levels: unknown, count: number): number {
  return forEachPin(what, levels, count).reduce<number>(
    (bits, level, index) => bits | (checkLevel(what, level) << index),
    0,
  );
}

/** The reverse of {@link packLevels}. */
export function unpackLevels(bits: number, count: number): Level[] {
  return Array.from({ length: count }, (_, index) => ((bits >>> index) & 1) as Level);
}

/** Checks an input's options. */
export function inputConfig(options: InputOptions): LineConfig {
  checkOptions('an input', options, [...PIN_OPTIONS, 'edge', 'debounce']);
  const debounceMs = parseDelay(options.debounce ?? 0, 'debounce');
  if (debounceMs > MAX_DEBOUNCE_MS) throw badValue('debounce', options.debounce, 'an hour or less');
  return { direction: 'input', ...commonConfig(options), edge: checkEdge(options.edge ?? 'none'), debounceMs };
}

/** Checks the options of `count` outputs. */
export function outputConfig(options: OutputGroupOptions, count: number): LineConfig {
  checkOptions('an output', options, [...PIN_OPTIONS, 'initial', 'drive', 'onClose']);
  const drive = checkChoice('drive', options.drive ?? 'push-pull', ['push-pull', 'open-drain', 'open-source']);
  return {
    direction: 'output',
    ...commonConfig(options),
    drive,
    bits: packLevels('initial', options.initial ?? 0, count),
  };
}

/** Returns one valid policy for each pin. */
export function closePolicies(onClose: unknown, count: number): ClosePolicy[] {
  const choices = ['release', 'keep', 'low', 'high', 0, 1] as const;
  return forEachPin('onClose', onClose, count).map((policy) => checkChoice('onClose', policy, choices));
}

function commonConfig({ pull, activeLow = false, owner }: PinOptions): Pick<LineConfig, 'pull' | 'activeLow'> {
  if (owner !== undefined && (typeof owner !== 'string' || !/^[^\p{C}]+$/u.test(owner))) {
    throw badValue('owner', owner, 'a name on one line');
  }
  return {
    pull: pull === undefined ? undefined : checkPull(pull),
    activeLow: checkChoice('activeLow', activeLow, [false, true]),
  };
}

function forEachPin(what: string, value: unknown, count: number): unknown[] {
  if (!Array.isArray(value)) return new Array<unknown>(count).fill(value);
  if (value.length === count) return Array.from(value as unknown[]);
  throw badValue(what, value, `one entry for each of the ${count} pins`);
}
