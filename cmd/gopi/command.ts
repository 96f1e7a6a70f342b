import { commandLineTool, flag, GopiError, type App, type FlagDeclarations, type Module, type TaskContext } from 'gopi';
import { buildParams } from '../common/build-params.js';

/** What the dispatcher tells a command. */
export interface Invocation {
  /** Such as `gopi gpio get PIN...`. */
  readonly synopsis: string;
  readonly summary: string;
  readonly args: readonly string[];
  readonly otherFlags: () => Promise<Iterable<string>>;
}

/** A command of the gopi tool. */
export interface Command {
  readonly modules: readonly Module[];
  readonly flags: FlagDeclarations;
  run(invocation: Invocation): Promise<number>;
}

/** The flag of every listing. */
export const listingFlags = { json: flag.bool(false, 'Print JSON') };

/** The flags of every stream. */
export const streamFlags = {
  json: flag.bool(false, 'Print one JSON object a line'),
  count: flag.uint(0, 'Stop after this many events'),
};

/** Defines a command as an app of its own, so that it opens only the modules that it needs. */
export function defineCommand<const Modules extends readonly Module[], Flags extends FlagDeclarations>(definition: {
  readonly modules: Modules;
  readonly flags: Flags;
  /** How many positional arguments it takes. The default is none. */
  readonly args?: { readonly min: number; readonly max?: number };
  /** Lines for `-help`, after the summary. */
  readonly details?: string;
  /** Flags to put before the user's own, which can override them. */
  readonly presets?: readonly string[];
  readonly main: (app: App<Modules, Flags>, context: TaskContext) => unknown;
}): Command {
  const { modules, flags, details, presets = [], main } = definition;
  const { min, max = Infinity } = definition.args ?? { min: 0, max: 0 };
  const run = ({ synopsis, summary, args, otherFlags }: Invocation): Promise<number> =>
    commandLineTool({
      name: 'gopi',
      params: buildParams,
      modules,
      flags,
      args: [...presets, ...args],
      otherFlags,
      flagsAfterArgs: true,
      usage: (flagList) => `Usage: ${synopsis} [flags]\n\n${summary}.\n${details ? `${details}\n` : ''}\n${flagList}`,
      main(app, context) {
        if (app.args.length >= min && app.args.length <= max) return main(app, context);
        const problem =
          app.args.length < min ? 'An argument is missing' : `Unexpected argument "${app.args[max] ?? ''}"`;
        throw new GopiError('BadParameter', `${problem}. Usage: ${synopsis} [flags]`);
      },
    });
  return { modules, flags, run };
}
