import { createWriteStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { formatDuration, GopiError } from 'gopi';
import { describeRecording, toVcd } from 'gopi/recorder';
import { defineCommand, listingFlags } from '../command.js';
import { formatTable, printJson } from '../output.js';

const ENDINGS = { stopped: 'The app stopped', failed: 'The app failed', cut: 'The file was cut off' };

/** `gopi recording info` */
export const info = defineCommand({
  modules: [],
  flags: listingFlags,
  args: { min: 1, max: 1 },
  async main({ flags, args: [path = ''] }) {
    const recording = await describeRecording(path);
    const rows = [
      ['Program', recording.program],
      ['Date', recording.date],
      ['Board', recording.board ?? 'None'],
      ['Length', formatDuration(Math.round(recording.duration))],
      ['Inputs', `${recording.inputs}${recording.keysHidden ? ', without the typed keys' : ''}`],
      ['Outputs', String(recording.outputs)],
      ['Ending', ENDINGS[recording.ending]],
    ];
    if (flags.json) printJson(recording);
    else console.log('%s', formatTable(rows));
  },
});

const isRecording = async (path: string): Promise<boolean> =>
  statSync(path, { throwIfNoEntry: false })?.isFile() === true &&
  describeRecording(path).then(
    () => true,
    () => false,
  );

/** `gopi recording vcd` */
export const vcd = defineCommand({
  modules: [],
  flags: {},
  args: { min: 1, max: 2 },
  details: 'Without OUTPUT, it is printed.',
  async main({ args: [path = '', output] }, { signal }) {
    const pieces = await toVcd(path);
    if (output === undefined) {
      await pipeline(pieces, process.stdout, { signal, end: false });
      return;
    }
    if (/\.jsonl$/i.test(output) || (await isRecording(output))) {
      throw new GopiError('BadParameter', `The export would replace the recording ${output}. Name a .vcd file.`);
    }
    // As private as the recording, since it can hold typed keys.
    await pipeline(pieces, createWriteStream(output, { mode: 0o600 }), { signal }).catch((cause: unknown) => {
      signal.throwIfAborted();
      throw new GopiError('IoError', `Cannot write ${output}: ${(cause as Error).message}. Pick another.`, { cause });
    });
  },
});
