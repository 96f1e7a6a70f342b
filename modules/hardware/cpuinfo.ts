import { GopiError } from '../../src/index.js';
import { readTextFile, show } from '../../src/internal.js';
import { decodeRevision, parseRevision, type Board } from './revision.js';

const MAX_BYTES = 4 * 1024 * 1024;

/** The lines of /proc/cpuinfo that tell boards apart. "Hardware" is not one: every Pi says BCM2835 there. @internal */
export interface CpuinfoFields {
  readonly revision: string | undefined;
  readonly serial: string | undefined;
  readonly model: string | undefined;
}

/** @internal */
export function parseCpuinfo(text: string): CpuinfoFields {
  const fields = new Map<string, string>();
  for (const line of text.split('\n')) {
    const colon = line.indexOf(':');
    if (colon > 0) fields.set(line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1).trim());
  }
  // A PC has a numeric "model" for each core.
  const model = fields.get('model')?.replace(/^\d+$/, '');
  return { revision: fields.get('revision'), serial: fields.get('serial') || undefined, model: model || undefined };
}

/** Describes the Pi that a saved copy of /proc/cpuinfo came from. */
export function boardFromCpuinfo(path: string): Board {
  const { revision, serial, model } = parseCpuinfo(readTextFile(path, { maxBytes: MAX_BYTES, allowLatin1: true }));
  const code = parseRevision(revision ?? '');
  const board = code === undefined ? undefined : decodeRevision(code);
  if (board) return { ...board, model: model ?? board.model, serial: serial ?? null };
  const problem =
    revision === undefined ? 'has no Revision line' : `has the Revision ${show(revision)}, which no Pi has`;
  throw new GopiError('BadParameter', `${path}: ${problem}. Give a copy of a Raspberry Pi's /proc/cpuinfo.`);
}
