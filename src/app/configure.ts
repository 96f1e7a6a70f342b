// The stages before anything opens: resolve the modules, declare the flags, and read their values.
import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';
import { checkInteger } from '../checks.js';
import { systemClock } from '../clock.js';
import { parseDelay } from '../duration.js';
import { GopiError, show, toError } from '../errors.js';
import { parseCommandLine, type CommandLine } from '../flags/command-line.js';
import { readConfigFile, type ConfigRequest } from '../flags/config-file.js';
import { readEnvironment, type Environment } from '../flags/environment.js';
import { FlagSet } from '../flags/flag-set.js';
import { flag } from '../flags/flag.js';
import type { AppOptions } from './options.js';
import { formatParams, makeParams, type Params } from './params.js';
import { Registry } from './registry.js';
import type { TimeLimits } from './time-limit.js';

/** Everything that is settled before the first module opens. */
export interface Configuration {
  readonly name: string;
  readonly registry: Registry;
  readonly flagSet: FlagSet;
  readonly args: readonly string[];
  readonly params: Params;
  readonly env: Environment;
  readonly limits: TimeLimits;
  readonly jobLimit: number;
  /** Reads the program's section of the file of flags, if there is one. */
  readonly readFile: (onMistake: ConfigRequest['onMistake']) => Promise<ReadonlyMap<string, unknown> | undefined>;
}

/** A mistake on the command line, which is shown together with the help text. */
export class UsageError extends GopiError {
  readonly usage: string;

  constructor(message: string, usage: string) {
    super('BadParameter', message);
    this.usage = usage;
  }
}

const coreFlags = {
  debug: flag.bool(false, 'Log debugging lines, and show where errors came from'),
  verbose: flag.bool(false, 'Log more'),
  version: flag.bool(false, 'Print version information and exit'),
};

/** For `-help` and `-version`, throws a Help error whose message is the text to print. */
export async function configure(options: AppOptions): Promise<Configuration> {
  const { name = parse(process.argv[1] ?? 'gopi').name, env = process.env, clock = systemClock } = options;
  const limits = {
    clock,
    startTimeout: parseDelay(options.startTimeout ?? 15_000, 'startTimeout'),
    stopTimeout: parseDelay(options.stopTimeout ?? 5000, 'stopTimeout'),
  };
  const params = makeParams(name, clock, { VERSION: options.version, ...options.params });
  const registry = new Registry(options.modules);
  const flagSet = new FlagSet(name, options.usage);
  flagSet.declare('gopi', coreFlags);
  for (const module of registry.modules) flagSet.declare(`the module ${show(module.name)}`, module.flags);
  flagSet.declare('the app', options.flags ?? {});

  const { values, positionals, wantsHelp } = readCommandLine(options, flagSet);
  if (wantsHelp) throw new GopiError('Help', flagSet.usage());
  if (values.get('version') === true) throw new GopiError('Help', formatParams(params));
  flagSet.supply('command-line', values);

  // GOPI_VERSION is a likely name in a build script, and must not turn every run into a version report.
  const declared = new Map(flagSet.declared);
  declared.delete('version');
  flagSet.supply('environment', readEnvironment(env, declared));

  const path = options.configFile ?? (await defaultConfigFile(env));
  const { otherFlags = () => [] } = options;
  const readFile: Configuration['readFile'] = async (onMistake) =>
    path && existsSync(path) ? readConfigFile({ path, program: name, declared, otherFlags, onMistake }) : undefined;
  const refuse = (error: Error): never => {
    throw error;
  };
  flagSet.supply('file', (await readFile(refuse)) ?? new Map());
  const jobLimit =
    options.jobLimit === Infinity ? Infinity : checkInteger('jobLimit', options.jobLimit ?? 4, 1, 2 ** 32);
  return { name, registry, flagSet, args: Object.freeze(positionals), params, env, limits, jobLimit, readFile };
}

function readCommandLine({ args = [], flagsAfterArgs = false }: AppOptions, flagSet: FlagSet): CommandLine {
  try {
    return parseCommandLine(args, flagSet.declared, flagsAfterArgs);
  } catch (error) {
    throw new UsageError(toError(error).message, flagSet.usage());
  }
}

async function defaultConfigFile(env: Environment): Promise<string | undefined> {
  try {
    return join(env.HOME || (await import('node:os')).homedir(), '.gopi.json');
  } catch {
    return undefined; // An account can have no home.
  }
}
