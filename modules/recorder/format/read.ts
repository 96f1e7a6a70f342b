import { GopiError } from '../../../src/index.js';
import { readTextFile, show, toError } from '../../../src/internal.js';
import { MAX_MEGABYTES } from '../limits.js';
import type { RecordingInfo } from '../types.js';
import { checkEntry, FORMAT, header, isInput, isOutput, OPENING, VERSION, type Entry } from './entries.js';

/** A recording in memory. */
export interface Tape {
  readonly path: string;
  readonly info: RecordingInfo;
  readonly entries: readonly Entry[];
}

// Room for a Windows editor's line ends.
const MAX_BYTES = MAX_MEGABYTES * 2 ** 20;

/** Yields the lines that are not blank, and tells whether each may have been cut off. */
function* linesOf(whole: string): Generator<[text: string, line: number, mayBeCut: boolean]> {
  const text = whole.trimEnd();
  // An editor adds a line end to a cut. But a last line with both its brace and its line end was written whole.
  const endsWhole = /},?$/.test(text.slice(-2)) && whole.includes('\n', text.length);
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const content = text.slice(start, end).trim();
    if (content) yield [content, line, found < 0 && !endsWhole];
    start = end + 1;
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function checkHeader(parsed: unknown): Pick<RecordingInfo, 'version' | 'program' | 'date'> {
  const { format, version } = Object(parsed) as Record<string, unknown>;
  if (format !== FORMAT) throw new Error('This is not the first line of a recording. Name a file that -record wrote.');
  if (typeof version !== 'number' || version < 1)
    throw new Error(`"version" cannot be ${show(version)}. Use the number ${VERSION}.`);
  if (version !== VERSION) {
    throw new Error(`The format is version ${show(version)}, and this gopi reads version ${VERSION}. Update gopi.`);
  }
  const { program, date } = header(parsed, 'the header');
  if (Number.isNaN(Date.parse(date)))
    throw new Error(`"date" cannot be ${show(date)}. Use one like 2026-03-01T08:30:00Z.`);
  return { version, program, date };
}

function summarise(entries: readonly Entry[]): Omit<RecordingInfo, 'version' | 'program' | 'date'> {
  let [duration, inputs, outputs] = [0, 0, 0];
  for (const entry of entries) {
    duration = Math.max(duration, entry.t);
    if (isInput(entry)) inputs++;
    else if (isOutput(entry)) outputs++;
  }
  const failed = entries.some((entry) => entry.type === 'stop' && entry.cause === 'failed');
  return {
    board: entries.find((entry) => entry.type === 'board')?.model ?? null,
    duration,
    inputs,
    outputs,
    ending: failed ? 'failed' : entries.at(-1)?.type === 'end' ? 'stopped' : 'cut',
    keysHidden: entries.some(({ type }) => type === 'input.hidden'),
  };
}

/** Reads and checks a recording. One that was cut off is read up to its last whole line. */
export function readRecording(path: string): Tape {
  const whole = readTextFile(path, { maxBytes: MAX_BYTES, allowLatin1: true });
  // After a power loss, the blocks that did not reach the disk read as zeros.
  const hole = whole.indexOf('\0');
  const entries: Entry[] = [];
  let start: ReturnType<typeof checkHeader> | undefined;
  for (const [text, line, mayBeCut] of linesOf(hole < 0 ? whole : whole.slice(0, hole))) {
    const parsed = parse(text);
    if (parsed === undefined && mayBeCut && (start || OPENING.startsWith(text.slice(0, 20)))) break;
    try {
      if (!start) start = checkHeader(parsed);
      else if (parsed !== undefined) entries.push(checkEntry(parsed, line));
      else throw new Error('This line is not JSON. Mend it, or delete it and all after it to use what came before.');
    } catch (cause) {
      throw new GopiError('BadParameter', `${path}:${line}: ${toError(cause).message}`, { cause });
    }
  }
  if (!start)
    throw new GopiError('BadParameter', `${path}: it is empty, or was cut off in its first line. Record again.`);
  return { path, entries, info: { ...start, ...summarise(entries) } };
}
