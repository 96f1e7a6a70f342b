import { GopiError, show } from '../errors.js';
import { didYouMean } from '../suggest.js';
import type { Flag } from './flag.js';

/** What a command line holds. */
export interface CommandLine {
  readonly values: Map<string, unknown>;
  readonly positionals: string[];
  readonly wantsHelp: boolean;
}

/** Parses Go's flag syntax. Flags end at `--`, and at the first positional unless `flagsAfterArgs` is on. */
export function parseCommandLine(
  args: readonly string[],
  declared: ReadonlyMap<string, Flag<unknown>>,
  flagsAfterArgs: boolean,
): CommandLine {
  const values = new Map<string, unknown>();
  const positionals: string[] = [];
  const rest = args.values();
  for (const arg of rest) {
    if (arg === '--' || !/^-[^\d.]/.test(arg)) {
      if (arg !== '--') positionals.push(arg);
      if (arg === '--' || !flagsAfterArgs) for (const remaining of rest) positionals.push(remaining);
      continue;
    }
    const [, name, inline] = /^--?([^-=][^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name === undefined) throw badFlag(`bad flag syntax: ${arg}`);
    const flag = declared.get(name);
    if (!flag) {
      if (name === 'help' || name === 'h') return { values, positionals, wantsHelp: true };
      if (arg.startsWith('-test.')) continue;
      const suggestion = didYouMean(name, [...declared.keys(), 'help'], '-');
      throw badFlag(`flag provided but not defined: -${name}${suggestion && `\n${suggestion.trim()}`}`);
    }
    const text = inline ?? (flag.type === 'bool' ? 'true' : rest.next().value);
    if (text === undefined) throw badFlag(`flag needs an argument: -${name}`);
    const value = flag.parse(text);
    if (value === undefined) {
      const octal = flag.type.endsWith('int') && /^0\d+$/.test(text) ? '; a leading 0 means octal' : '';
      throw badFlag(`invalid value ${show(text)} for flag -${name}: use ${flag.expected}${octal}`);
    }
    values.set(name, value);
  }
  return { values, positionals, wantsHelp: false };
}

function badFlag(message: string): GopiError {
  return new GopiError('BadParameter', message);
}
