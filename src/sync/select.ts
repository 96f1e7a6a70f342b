import { badValue } from '../checks.js';
import { GopiError, show } from '../errors.js';
import { Sending } from './channel.js';
import { readClock, readLimits, WAIT_OPTIONS, type ClockOptions, type WaitOptions } from './options.js';
import type { Pipe } from './pipe.js';
import { Receiver } from './receiver.js';
import { Waiter } from './waiter.js';

/** The cases of a select by name: a channel to receive from, `channel.sending(value)`, or `undefined` for neither. */
export type SelectCases = Readonly<Record<string, Receiver<unknown> | Sending | undefined>>;

type Outcome<Name, Case> =
  Case extends Receiver<infer T>
    ? { name: Name; value: T; done: false } | { name: Name; value: undefined; done: true }
    : Case extends Sending
      ? { name: Name }
      : never;

/** The case that a select chose, by `name`. A receive also has `value` and `done`. */
export type Selected<Cases extends SelectCases> = {
  [Name in keyof Cases & (string | number)]: Outcome<`${Name}`, Cases[Name]>;
}[keyof Cases & (string | number)];

interface Case {
  readonly name: string;
  readonly pipe: Pipe<unknown>;
  readonly sends: boolean;
  readonly value: unknown;
}

const SELECT_OPTIONS = [...WAIT_OPTIONS, 'clock'];

/**
 * Waits until one of several sends and receives can happen, and does that one alone.
 * The default clock is that of the first case.
 */
export async function select<Cases extends SelectCases>(
  cases: Cases,
  options?: WaitOptions & ClockOptions,
): Promise<Selected<Cases>> {
  const list = readCases(cases);
  const limits = readLimits('select', options, SELECT_OPTIONS);
  const clock = readClock({ clock: options?.clock ?? list[0]?.pipe.clock });
  if (list.length === 0 && !limits.signal && limits.timeout === Infinity) {
    throw new GopiError('BadParameter', 'This select would never end. Give it a case, a signal or a timeout.');
  }
  const chosen = choose(list);
  if (chosen) return chosen as Selected<Cases>;
  const waiter = new Waiter<unknown>();
  for (const each of list) {
    if (each.sends) waiter.join(each.pipe.senders, each);
    else waiter.join(each.pipe.receivers, each);
  }
  return (await waiter.wait(limits, clock)) as Selected<Cases>;
}

/** Like {@link select}, but returns nothing where that would wait. */
export function trySelect<Cases extends SelectCases>(cases: Cases): Selected<Cases> | undefined {
  return choose(readCases(cases)) as Selected<Cases> | undefined;
}

function readCases(cases: unknown): Case[] {
  if (typeof cases !== 'object' || cases === null || cases instanceof Receiver || cases instanceof Sending) {
    throw badValue('The cases of a select', cases, 'an object with a name for each');
  }
  const list: Case[] = [];
  for (const [name, each] of Object.entries(cases as Record<string, unknown>)) {
    if (each instanceof Sending) list.push({ name, pipe: each.pipe, sends: true, value: each.value });
    else if (each instanceof Receiver) list.push({ name, pipe: each.pipe, sends: false, value: undefined });
    else if (each !== undefined) throw badValue(`The case ${show(name)}`, each, 'a channel or channel.sending(value)');
  }
  return list;
}

const endOf = ({ pipe, sends }: Case): { turn: number } => (sends ? pipe.senders : pipe.receivers);

// Ready cases take turns. That starves none, and unlike a random choice it is the same in every run of a test.
function choose(list: readonly Case[]): object | undefined {
  let chosen: Case | undefined;
  let latest = 0;
  for (const each of list) {
    const { turn } = endOf(each);
    latest = Math.max(latest, turn);
    if (chosen && endOf(chosen).turn <= turn) continue;
    if (each.sends ? each.pipe.canSend() : each.pipe.canReceive()) chosen = each;
  }
  if (!chosen) return undefined;
  endOf(chosen).turn = latest + 1;
  const { name, pipe, sends, value } = chosen;
  if (!sends) return { name, ...pipe.tryReceive() };
  pipe.trySend(value);
  return { name };
}
