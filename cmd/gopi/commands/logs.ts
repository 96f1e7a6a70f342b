import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { flag, GopiError } from 'gopi';
import { defineCommand, streamFlags } from '../command.js';
import { parseEntry, type LogEntry } from '../deploy/journal.js';
import { nameFlag, serviceFor } from '../deploy/project.js';
import { Ssh } from '../deploy/ssh.js';
import { checkDeployed, LIST_APPS } from '../deploy/target.js';
import { printStream } from '../output.js';

// Without the right to the system's journal, journalctl shows the login's own entries, and succeeds.
const AS_READER = `sudo=; [ -n "$(journalctl --system --quiet --lines=1 2>/dev/null)" ] || sudo='sudo -n'`;

async function* entriesOf(input: Readable | null): AsyncGenerator<LogEntry> {
  for await (const line of input ? createInterface({ input }) : []) {
    const entry = parseEntry(line);
    if (entry) yield entry;
  }
}

/** `gopi logs` */
export const logs = defineCommand({
  modules: [],
  flags: {
    ...nameFlag,
    ...streamFlags,
    lines: flag.uint(50, 'How many earlier lines to show', { max: 2 ** 31 - 1 }),
    follow: flag.bool(false, 'Go on printing new lines'),
  },
  args: { min: 1, max: 1 },
  async main({ flags, args: [destination = ''] }, { signal }) {
    const service = serviceFor(flags.name);
    await using ssh = new Ssh(destination, signal);
    checkDeployed(await ssh.read(LIST_APPS), service, destination);

    const fields = '--output=json --all --output-fields=MESSAGE,PRIORITY,SYSLOG_IDENTIFIER';
    const range = `--unit=${service.unit} --lines=${flags.lines}${flags.follow ? ' --follow' : ''}`;
    const script = `${AS_READER}; exec $sudo journalctl --quiet ${fields} ${range}`;
    const running = ssh.start(script, ['ignore', 'pipe', 'inherit']);
    let printed = 0;
    const describe = ({ time, source, message }: LogEntry): string => `${time} ${source}: ${message}`;
    async function* counted(): AsyncGenerator<LogEntry> {
      for await (const entry of entriesOf(running.stdout)) yield (printed++, entry);
    }
    await printStream(counted(), flags, describe, signal);
    if ((flags.count > 0 && printed === flags.count) || (await ssh.wait(running)) === 0) return;
    const fix = 'If it lacks permission, run "sudo usermod -aG systemd-journal $USER" there.';
    throw new GopiError('IoError', `${destination} could not read the journal, for the reason above. ${fix}`);
  },
});
