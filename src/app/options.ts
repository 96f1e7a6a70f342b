import type { Clock } from '../clock.js';
import type { Duration } from '../duration.js';
import type { Environment } from '../flags/environment.js';
import type { UsageFunction } from '../flags/flag-set.js';
import type { FlagDeclarations } from '../flags/flag.js';
import type { Module } from './module.js';

/** What an app is made of. */
export interface AppOptions<
  Modules extends readonly Module[] = readonly Module[],
  Flags extends FlagDeclarations = FlagDeclarations,
> {
  /** The name in help, in logs and in `~/.gopi.json`. The default is the script's, without its extension. */
  readonly name?: string;
  /** The modules to open, with whatever they require. Each replaces the default module of its type. */
  readonly modules?: Modules;
  /** The app's own flags. */
  readonly flags?: Flags;
  /** The command line. The default is the process's for `commandLineTool`, and none for `AppInstance.open`. */
  readonly args?: readonly string[];
  /** Where `GOPI_*` variables and `HOME` are read. The default is `process.env`. */
  readonly env?: Environment;
  /** The file of flag values, or false for none. The default is `~/.gopi.json`. */
  readonly configFile?: string | false;
  /** For a program with subcommands: lists the flags of the others, which its section of the file may also hold. */
  readonly otherFlags?: () => Iterable<string> | Promise<Iterable<string>>;
  /** Lets flags follow positional arguments. */
  readonly flagsAfterArgs?: boolean;
  readonly usage?: UsageFunction;
  /** The program's version, as the parameter VERSION. */
  readonly version?: string;
  /** More parameters for `app.params` and `-version`, such as GITHASH. */
  readonly params?: Readonly<Record<string, string | undefined>>;
  readonly clock?: Clock;
  /** Stops the app, also while it opens. */
  readonly signal?: AbortSignal;
  /** How long each module may take to open, and the background tasks to start. The default is 15 s. */
  readonly startTimeout?: Duration;
  /** How long the tasks may take to stop, and each module to close. The default is 5 s. */
  readonly stopTimeout?: Duration;
  /** How many jobs of the app and its modules run at once. The default is 4. */
  readonly jobLimit?: number;
}

/** @internal */
export const APP_OPTIONS: readonly (keyof AppOptions)[] = [
  'name',
  'modules',
  'flags',
  'args',
  'env',
  'configFile',
  'otherFlags',
  'flagsAfterArgs',
  'usage',
  'version',
  'params',
  'clock',
  'signal',
  'startTimeout',
  'stopTimeout',
  'jobLimit',
];
