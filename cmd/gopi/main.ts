#!/usr/bin/env node
// Finds the command that the arguments name, and runs it.
import { commandLineTool, GopiError, Registry } from 'gopi';
import { buildParams } from '../common/build-params.js';
import { catalogue, type CatalogueEntry } from './catalogue.js';
import { formatTable } from './output.js';

const synopsisOf = ({ name, args }: CatalogueEntry): string => `gopi ${name}${args ? ` ${args}` : ''}`;
const firstWord = ({ name }: CatalogueEntry): string => name.split(' ')[0] ?? name;

/** Takes the first of `words` out of `args`. Flags can come before it, but another positional argument cannot. */
function takeWord(args: string[], words: readonly string[]): string | undefined {
  for (const [index, arg] of args.entries()) {
    if (words.includes(arg)) return args.splice(index, 1)[0];
    const couldBeFlagValue = /^-[^=]*$/.test(args[index - 1] ?? '');
    if (!arg.startsWith('-') && !couldBeFlagValue) break;
  }
  return undefined;
}

// All commands share one section of ~/.gopi.json.
async function flagsOfAllCommands(): Promise<string[]> {
  const commands = await Promise.all(catalogue.map(({ load }) => load()));
  const declarers = commands.flatMap((command) => [command, ...new Registry(command.modules).modules]);
  return declarers.flatMap(({ flags }) => Object.keys(flags));
}

function overview(entries: readonly CatalogueEntry[]): string {
  const table = formatTable(entries.map((entry) => [`  ${synopsisOf(entry)}`, entry.summary]));
  return `Usage:\n${table}\n\nAdd -help to a command for its flags, or -sim to try it on a simulated board.`;
}

async function runWithoutCommand(args: readonly string[], entries: readonly CatalogueEntry[]): Promise<void> {
  const unknown = args.find((arg) => !arg.startsWith('-') && arg !== 'help');
  await commandLineTool({
    name: 'gopi',
    params: buildParams,
    args: args.filter((arg) => /^--?(version|h|help)$/.test(arg)),
    configFile: false,
    usage: () => overview(entries),
    main() {
      if (unknown === undefined) throw new GopiError('Help');
      throw new GopiError('BadParameter', `There is no command "${unknown}".\n${overview(entries)}`);
    },
  });
}

// A reader such as `head` going away is a normal end. Exiting runs the halt hooks, which close the pins.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  console.error('Cannot write the output: %s', error.message);
  process.exit(255);
});

const args = process.argv.slice(2).map((arg, index) => (index === 0 && arg === 'help' ? '-help' : arg));
const group = takeWord(args, catalogue.map(firstWord));
const entries = catalogue.filter((entry) => group === undefined || firstWord(entry) === group);
const verbs = entries.flatMap(({ name }) => name.split(' ').slice(1));
const wanted = [group, group && takeWord(args, verbs)].filter(Boolean).join(' ');
const entry = entries.find(({ name }) => name === wanted);
if (entry) {
  const command = await entry.load();
  await command.run({ synopsis: synopsisOf(entry), summary: entry.summary, args, otherFlags: flagsOfAllCommands });
} else {
  await runWithoutCommand(args, entries);
}
