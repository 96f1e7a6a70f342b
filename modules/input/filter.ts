import { badValue, checkChoice, checkOptions, listChoices, show } from '../../src/internal.js';
import { label, type DeviceInfo } from './backend.js';
import { BUSES } from './names.js';
import type { DeviceFilter, DeviceType } from './types.js';

/** Every type of device. */
export const DEVICE_TYPES: readonly DeviceType[] = [
  'keyboard',
  'mouse',
  'touchscreen',
  'touchpad',
  'joystick',
  'remote',
  'other',
];

/** What a filter looks at. */
export type Candidate = Pick<DeviceInfo, 'name' | 'phys' | 'uniq' | 'path' | 'bus'> & {
  readonly types: readonly DeviceType[];
};

/** A checked filter. */
export interface Matcher {
  /** The filter in words, such as `type keyboard and bus usb`. It is empty when everything matches. */
  readonly text: string;
  matches(device: Candidate): boolean;
}

// Some devices pad their names with spaces.
const fold = (text: string): string => text.trim().toLowerCase();

/** Checks a filter once, for use on many devices. */
export function compileFilter(filter: DeviceFilter): Matcher {
  checkOptions('a device filter', filter, ['name', 'type', 'bus']);
  const { name = '' } = filter;
  if (typeof name !== 'string' && !(name instanceof RegExp)) throw badValue('name', name, 'text or a RegExp');
  const types = [filter.type ?? []].flat().map((type) => checkChoice('type', type, DEVICE_TYPES));
  const buses = [filter.bus ?? []].flat().map((bus) => checkChoice('bus', bus, BUSES));
  const isNamed = (text: string | null): boolean =>
    !!text && (typeof name === 'string' ? fold(text) === fold(name) : text.search(name) >= 0);
  const parts = [
    name && `name ${typeof name === 'string' ? show(name) : String(name)}`,
    types.length > 0 && `type ${listChoices(types)}`,
    buses.length > 0 && `bus ${listChoices(buses)}`,
  ];
  return {
    text: parts.filter(Boolean).join(' and '),
    matches: (device) =>
      (name === '' || [device.name, device.phys, device.uniq, device.path].some(isNamed)) &&
      (types.length === 0 || types.some((type) => device.types.includes(type))) &&
      (buses.length === 0 || buses.includes(device.bus)),
  };
}

/** Makes a filter of the flags' text, in which types and buses are lists with commas, and `any` is no limit. */
export function filterFromFlags(name: string, type: string, bus: string): DeviceFilter {
  const readList = <T extends string>(flag: string, text: string, choices: readonly T[]): T[] => {
    const words = text.split(',').map(fold).filter(Boolean);
    const checked = words.map((word) => checkChoice(flag, word, [...choices, 'any']));
    return checked.includes('any') ? [] : (checked as T[]);
  };
  return { name, type: readList('-input.type', type, DEVICE_TYPES), bus: readList('-input.bus', bus, BUSES) };
}

/** Says that a filter found nothing, and what there was to choose from. */
export function describeMiss({ text }: Matcher, others: readonly Candidate[]): string {
  const choices = others.map((device) => `${label(device)}: ${device.types.join(', ')} on ${device.bus}`);
  const problem = text ? `No input device has ${text}.` : 'There is no input device.';
  return choices.length > 0 ? `${problem} There is ${choices.join('; ')}.` : problem;
}
